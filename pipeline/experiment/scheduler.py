"""The one loop that serves every procedure with runs, from the model or from files."""

from dataclasses import replace
from typing import TypeVar

from ..analysis.scenario_runs import RunRequest, ScenarioRuns, Steps
from ..recording.run import Recording, StatisticRequest
from ..simulate.run_spec import RunSpec
from ..simulate.simulator import Simulator
from ..study.schema import StudySpec

TRACED = 100  # replications whose course over time is kept, for warm-up rules, checks and plots
_Result = TypeVar("_Result")


def recording_for(spec: StudySpec, statistics: tuple[StatisticRequest, ...], arm: ScenarioRuns) -> Recording:
    steady = spec.steady
    return Recording(
        horizon=arm.horizon,
        warmup=arm.warmup,
        cycle=steady.cycle,
        statistics=statistics,
        trace=spec.is_steady,
        fine=spec.is_single_run,
        batches=None if steady.batches == "auto" else steady.batches,
        regenerative=steady.method == "regenerative",
    )


def run_spec_for(spec: StudySpec, statistics: tuple[StatisticRequest, ...], arm: ScenarioRuns) -> RunSpec:
    recording = recording_for(spec, statistics, arm)
    return RunSpec(arm.name, arm.params, spec.seed, spec.crn, recording, bool(spec.reseed))


class RunScheduler:
    def __init__(
        self, spec: StudySpec, statistics: tuple[StatisticRequest, ...], simulator: Simulator | None
    ) -> None:
        self._spec, self._probes, self._simulator = spec, statistics, simulator
        self._settings: dict[tuple[ScenarioRuns, float | None, float], tuple[RunSpec, RunSpec]] = {}

    def serve(self, steps: Steps[_Result]) -> _Result:
        while True:
            try:
                demand = next(steps)
            except StopIteration as finished:
                result: _Result = finished.value
                return result
            self.fill(demand)

    def fill(self, demand: RunRequest) -> None:
        arms, wanted = [], []
        for arm, total in demand.items():
            if arm.data:
                arm.runs = arm.runs or arm.data.runs(recording_for(self._spec, self._probes, arm))
                continue
            have, traced = len(arm.runs), TRACED if self._spec.is_steady else 0
            spans = range(have + 1, min(total, traced) + 1), range(max(have, traced) + 1, total + 1)
            for setting, indices in zip(self._settings_of(arm), spans, strict=True):
                if indices:
                    arms.append(arm)
                    wanted.append((setting, indices))
        if self._simulator and wanted:
            for arm, runs in zip(arms, self._simulator.runs(wanted), strict=True):
                arm.runs.extend(runs)

    def _settings_of(self, arm: ScenarioRuns) -> tuple[RunSpec, RunSpec]:
        """For the traced replications, and for the rest."""
        key = (arm, arm.horizon, arm.warmup)
        if key not in self._settings:
            traced = run_spec_for(self._spec, self._probes, arm)
            self._settings[key] = traced, replace(traced, recording=replace(traced.recording, trace=False))
        return self._settings[key]
