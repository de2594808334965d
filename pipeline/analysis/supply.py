"""The one loop that serves every procedure with runs, from the model or from files."""

from dataclasses import replace
from typing import TypeVar

from ..recording.run import Probe, Recording
from ..simulate.setting import Setting
from ..simulate.simulator import Simulator
from ..study.schema import StudySpec
from .arms import Arm, Demand, Steps

TRACED = 100  # replications whose course over time is kept, for warm-up rules, checks and plots
_Result = TypeVar("_Result")


def recording_for(spec: StudySpec, probes: tuple[Probe, ...], arm: Arm) -> Recording:
    steady = spec.steady
    return Recording(
        horizon=arm.horizon,
        warmup=arm.warmup,
        cycle=steady.cycle,
        probes=probes,
        trace=spec.is_steady,
        fine=spec.is_single_run,
        batches=None if steady.batches == "auto" else steady.batches,
        regenerative=steady.method == "regenerative",
    )


def setting_for(spec: StudySpec, probes: tuple[Probe, ...], arm: Arm) -> Setting:
    recording = recording_for(spec, probes, arm)
    return Setting(arm.name, arm.params, spec.seed, spec.crn, recording, bool(spec.reseed))


class Supply:
    def __init__(self, spec: StudySpec, probes: tuple[Probe, ...], simulator: Simulator | None) -> None:
        self._spec, self._probes, self._simulator = spec, probes, simulator
        self._settings: dict[tuple[Arm, float | None, float], tuple[Setting, Setting]] = {}

    def serve(self, steps: Steps[_Result]) -> _Result:
        while True:
            try:
                demand = next(steps)
            except StopIteration as finished:
                result: _Result = finished.value
                return result
            self.fill(demand)

    def fill(self, demand: Demand) -> None:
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

    def _settings_of(self, arm: Arm) -> tuple[Setting, Setting]:
        """For the traced replications, and for the rest."""
        key = (arm, arm.horizon, arm.warmup)
        if key not in self._settings:
            traced = setting_for(self._spec, self._probes, arm)
            self._settings[key] = traced, replace(traced, recording=replace(traced.recording, trace=False))
        return self._settings[key]
