"""Gives procedures the runs that they ask for, from the model or from files."""

from collections.abc import Iterable
from dataclasses import replace

from ..analysis.measures import statistics_to_record
from ..analysis.scenario_runs import ScenarioRuns
from ..simulate.run_spec import RunSpec
from ..simulate.simulator import Simulator
from ..study.schema import StudySpec
from .procedures.base import RunRequest


class RunScheduler:
    """`simulator` is None for a study of data files alone."""

    def __init__(self, spec: StudySpec, simulator: Simulator | None) -> None:
        self._spec, self._simulator = spec, simulator
        self._statistics = statistics_to_record(spec)
        self._run_specs: dict[tuple[ScenarioRuns, float | None, float], tuple[RunSpec, RunSpec]] = {}

    def serve(self, requests: Iterable[RunRequest]) -> None:
        for request in requests:
            self._fill(request)

    def run_spec(self, scenario: ScenarioRuns) -> RunSpec:
        """For the scenario's present horizon and warm-up."""
        spec = self._spec
        recording = spec.kind.recording(scenario.horizon, scenario.warmup, self._statistics)
        return RunSpec(scenario.name, scenario.params, spec.seed, spec.crn, recording, bool(spec.reseed))

    def _fill(self, request: RunRequest) -> None:
        scenarios, wanted = [], []
        traced = self._spec.kind.traced_replications
        for scenario, total in request.items():
            if scenario.data:
                scenario.runs = scenario.runs or scenario.data.runs(self.run_spec(scenario).recording)
                continue
            have = len(scenario.runs)
            spans = range(have + 1, min(total, traced) + 1), range(max(have, traced) + 1, total + 1)
            for run_spec, indices in zip(self._traced_and_untraced(scenario), spans, strict=True):
                if indices:
                    scenarios.append(scenario)
                    wanted.append((run_spec, indices))
        if self._simulator and wanted:
            for scenario, runs in zip(scenarios, self._simulator.runs(wanted), strict=True):
                scenario.runs.extend(runs)

    def _traced_and_untraced(self, scenario: ScenarioRuns) -> tuple[RunSpec, RunSpec]:
        """The same objects each time, so that the simulator need not work out their store keys again."""
        key = (scenario, scenario.horizon, scenario.warmup)
        if key not in self._run_specs:
            traced = self.run_spec(scenario)
            self._run_specs[key] = traced, replace(traced, recording=replace(traced.recording, trace=False))
        return self._run_specs[key]
