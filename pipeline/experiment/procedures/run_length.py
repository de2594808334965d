"""Lengthens the runs until the intervals that `precision` names are narrow enough."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ...analysis.comparisons.difference import difference
from ...analysis.estimators.choice import estimate
from ...analysis.estimators.sample import Sample
from ...analysis.measures import need_equal_windows
from ...analysis.scenario_runs import ScenarioRuns, simulated
from ...analysis.steady.convergence import ConvergenceChecks, round_up
from ...analysis.steady.warmup_curves import as_curve
from ...errors import StudyKeyError
from ...results.details import PrecisionPath
from ...results.tables import StudyWarning
from ...stats.intervals.interval import Interval
from ...stats.steady.growth import BLIND_STEP, grow_run, step_for_validity
from ...study.schema import PrecisionSpec, StudySpec
from ..precision_targets import (
    PrecisionTarget,
    growing_together,
    not_reached,
    precision_targets,
    report_precision,
)
from .base import Procedure, RunRequest
from .warmup_pilot import choose_warmup

HORIZONS = 1000  # the default limit, in first horizons
DRIFTING_LENGTHS = 3  # a measure that drifts at so many lengths in a row is given up on
_TELLING_SLICES = 100  # a shorter series may have the same length twice by chance


@dataclass(frozen=True)
class _Check:
    """One target at one horizon. `wanted` is the horizon to try next, or None if a longer run would not help."""

    horizon: float
    interval: Interval | None
    met: bool
    drifts: bool
    wanted: float | None
    needed: float | None = None


_History = dict[PrecisionTarget, list[_Check]]


class RunLengthToPrecision(Procedure):
    def applies(self) -> bool:
        return self.spec.grows_horizon

    def run(self) -> Iterator[RunRequest]:
        spec, growing = self.spec, simulated(self.scenarios)
        assert spec.precision
        precision = spec.precision.model_copy(update={"grow": "horizon"})
        targets = precision_targets(spec, precision, self.evidence)
        history: _History = {target: [] for target in targets}
        all_at_once = growing and need_equal_windows(spec, growing)
        for members, own in (
            [(growing, targets)] if all_at_once else growing_together(self.scenarios, targets)
        ):
            yield from self._lengthen(precision, members, {target: history[target] for target in own})
        self._report(precision, history)

    def _lengthen(
        self, precision: PrecisionSpec, members: list[ScenarioRuns], history: _History
    ) -> Iterator[RunRequest]:
        while horizon := _next_horizon(self.spec, precision, members, history):
            unmet = [target for target, checks in history.items() if not checks[-1].met]
            before = {target: _recorded_length(target, _TELLING_SLICES) for target in unmet}
            for scenario in members:
                scenario.set_window(horizon, _grown_warmup(self.spec, horizon))
            yield from choose_warmup(self.spec, members)
            yield dict.fromkeys(members, self.spec.first_stage)
            for target, length in before.items():
                _check_grew(target, length, horizon / history[target][-1].horizon)

    def _report(self, precision: PrecisionSpec, history: _History) -> None:
        paths = [path for target, checks in history.items() if (path := _path(target, checks))]
        warnings = [
            _shortfall(precision, target, checks[-1])
            for target, checks in history.items()
            if not checks[-1].met
        ]
        report_precision(self.evidence, precision, history, paths, warnings)
        notes, first = self.evidence.notes, self.spec.horizon
        if self.evidence.stopped_on:
            notes.append(
                "The intervals that ended the run's growth are widened by 1 + 3/df, to allow for stopping on the data."
            )
        grew = first and any((scenario.horizon or 0) > first for scenario in self.scenarios)
        if grew and need_equal_windows(self.spec, self.scenarios):
            notes.append(
                "Any total, count or extreme refers to the final length of the runs, not to the horizon in the study."
            )


def _check_grew(target: PrecisionTarget, before: float, step: float) -> None:
    """Refuses a model that ignores its horizon, since the growing warm-up would then delete ever more of it."""
    trimmed = any(target.scenario.runs[0].kinds.get(output) == "trimmed" for output in target.measure.outputs)
    if step > 1.1 and not trimmed and 0 < _recorded_length(target) < 1.01 * before:
        raise StudyKeyError(
            ("precision",),
            f"a longer horizon did not lengthen '{target.measure.name}' in '{target.scenario.name}'. "
            "Make the model run until its horizon, or leave this measure out with precision.measures.",
        )


def _next_horizon(
    spec: StudySpec,
    precision: PrecisionSpec,
    members: list[ScenarioRuns],
    history: _History,
) -> float | None:
    """Checks each target at the present horizon, and gives a longer one unless the runs are to end."""
    convergence = {scenario: ConvergenceChecks(scenario) for scenario in members}
    for target, checks in history.items():
        checks.append(_check(spec, precision, target, convergence))
    wanted = [
        checks[-1].wanted
        for checks in history.values()
        if checks[-1].wanted and sum(check.drifts for check in checks[-DRIFTING_LENGTHS:]) < DRIFTING_LENGTHS
    ]
    current, cycle = members[0].horizon, spec.kind.cycle
    if not (wanted and spec.horizon and current) or members[0].data:
        return None
    longer = round_up(max(wanted), digits=3)
    if spec.horizon.is_integer():
        longer = math.ceil(longer)
    longest = precision.max_horizon or HORIZONS * spec.horizon
    if cycle:
        longer, longest = math.ceil(longer / cycle) * cycle, math.floor(longest / cycle + 1e-9) * cycle
    return min(longer, longest) if longest > current else None


def _grown_warmup(spec: StudySpec, horizon: float) -> float:
    if isinstance(spec.warmup, str) or not spec.horizon:
        return 0
    grown = float(f"{spec.warmup * horizon / spec.horizon:.12g}")
    # A model that counts its warm-up in steps needs a whole number still.
    return math.ceil(grown) if spec.warmup >= 1 and spec.warmup == int(spec.warmup) else grown


def _check(
    spec: StudySpec,
    precision: PrecisionSpec,
    target: PrecisionTarget,
    convergence: dict[ScenarioRuns, ConvergenceChecks],
) -> _Check:
    samples = [
        estimate(spec, scenario, target.measure, target.confidence, convergence[scenario])
        for scenario in target.scenarios
    ]
    length = target.scenario.horizon or _recorded_length(target) or 1  # a file has no horizon
    if any(
        output in scenario.overloaded for scenario in target.scenarios for output in target.measure.outputs
    ):
        return _Check(length, None, met=False, drifts=True, wanted=None)
    interval, reference, estimates = _interval(target, samples)
    if interval is None:
        drifts = any(sample.unstable for sample in samples)
        can_grow = samples[0].long_run or target.measure.spec.of_means or len(samples[0].values) > 1
        return _Check(
            length, None, met=False, drifts=drifts, wanted=length * BLIND_STEP if can_grow else None
        )
    growth = grow_run(
        interval,
        length,
        relative=precision.relative,
        absolute=precision.absolute,
        reference=reference,
        guarded=not (target.scenario.data or samples[0].binary),
    )
    interval = growth.interval
    too_short = any(
        sample.not_converged and sample.not_converged.code == "run_too_short" for sample in samples
    )
    step = max([2 if too_short else 1, *map(step_for_validity, estimates)])
    if growth.met and step == 1:
        return _Check(length, interval, met=True, drifts=False, wanted=None)
    if samples[0].binary:  # one outcome a run, however long
        return _Check(length, interval, met=False, drifts=False, wanted=None)
    wanted = max(growth.length, step * length)
    allowed = max((precision.relative or 0) * abs(reference), precision.absolute or 0)
    needed = (
        max(wanted, length * (interval.half_width / allowed) ** 2)
        if allowed and interval.half_width
        else None
    )
    return _Check(
        length, interval, met=False, drifts=False, wanted=wanted, needed=needed and round_up(needed)
    )


def _interval(
    target: PrecisionTarget, samples: list[Sample]
) -> tuple[Interval | None, float, list[Interval]]:
    """The interval, what a relative target refers to, and the estimates whose batches must be sound."""
    estimates = [sample.interval for sample in samples if sample.interval]
    if target.against is None:
        return samples[0].interval if samples[0].usable else None, samples[0].mean or 0, estimates
    against = samples[1] if isinstance(target.against, ScenarioRuns) else target.against
    found = difference(samples[0], against, target.confidence, paired=target.paired)
    reference = (against.mean or 0) if isinstance(against, Sample) else against
    return found.interval, reference, [found.series] if found.series else estimates


def _recorded_length(target: PrecisionTarget, fewest_slices: int = 0) -> float:
    """The time that the first run's series cover; 0 if it has none."""
    traces = [
        trace for output in target.measure.outputs if (trace := target.scenario.runs[0].traces.get(output))
    ]
    return max((len(t.sums) * t.width for t in traces if len(t.sums) >= fewest_slices), default=0)


def _shortfall(precision: PrecisionSpec, target: PrecisionTarget, last: _Check) -> StudyWarning:
    if target.measure.is_binary(target.scenario.runs):
        return target.warning("A run gives one true/false outcome however long it is. Run more replications.")
    remedy = "make a longer run" if target.scenario.observed else "raise precision.max_horizon"
    advice = f"A length of about {last.needed:,} is likely needed: {remedy}." if last.needed else ""
    return not_reached(precision, target, last.interval, f"at a length of {last.horizon:,.10g}", advice)


def _path(target: PrecisionTarget, checks: list[_Check]) -> PrecisionPath | None:
    """The interval at each horizon that had one."""
    points = [(c.horizon, c.interval.estimate, c.interval.low, c.interval.high) for c in checks if c.interval]
    if not points:
        return None
    names, last = (target.measure.name, target.scenario.name, target.label), checks[-1]
    return PrecisionPath(*names, last.met, last.needed, *map(as_curve, zip(*points, strict=True)))
