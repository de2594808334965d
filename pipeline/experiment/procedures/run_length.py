"""Lengthens the runs until the intervals are narrow enough."""

import math
from dataclasses import dataclass

from ...analysis.estimators.differences import difference
from ...analysis.measures import Measure
from ...analysis.samples import Sample, sample_of
from ...analysis.scenario_runs import ScenarioRuns, Steps
from ...analysis.steady.convergence import Settling, round_up
from ...analysis.steady.warmup_curves import as_curve
from ...errors import StudyKeyError
from ...results.details import PrecisionPath
from ...results.tables import StudyWarning
from ...stats.intervals.interval import Interval
from ...stats.steady.growth import BLIND_STEP, grow_run, step_for_validity
from ...study.schema import PrecisionSpec, StudySpec
from ..output_checks import need_one_window
from ..precision_targets import PrecisionTarget, Pursued, aims_of, not_reached, outcome_of, teams_of
from .warmup_pilot import settle_warmup

HORIZONS = 1000  # the default limit, in first horizons
DRIFTING_LENGTHS = 3  # a measure that drifts at so many lengths in a row is given up on
_TELLING_SLICES = 100  # a shorter series may have the same length twice by chance


@dataclass(frozen=True)
class _Check:
    """One aim at one horizon. `wanted` is the horizon to try next, or None if a longer run would not help."""

    horizon: float
    interval: Interval | None
    met: bool
    drifts: bool
    wanted: float | None
    needed: float | None = None


def lengthen_runs(
    spec: StudySpec, precision: PrecisionSpec, arms: list[ScenarioRuns], measures: list[Measure]
) -> Steps[Pursued]:
    aims = aims_of(spec, precision, arms, measures)
    history: dict[PrecisionTarget, list[_Check]] = {aim: [] for aim in aims}
    simulated = [arm for arm in arms if not arm.data]
    together = simulated and need_one_window(spec, simulated)
    for members, own in [(simulated, aims)] if together else teams_of(arms, aims):
        while horizon := _next_horizon(spec, precision, members, {aim: history[aim] for aim in own}):
            unmet = [aim for aim in own if not history[aim][-1].met]
            before = {aim: _recorded_length(aim, _TELLING_SLICES) for aim in unmet}
            for arm in members:
                arm.set_window(horizon, _grown_warmup(spec, horizon))
            yield from settle_warmup(spec, members)
            yield dict.fromkeys(members, spec.first_stage)
            for aim, length in before.items():
                _check_grew(aim, length, horizon / history[aim][-1].horizon)
    return _report(precision, history)


def _check_grew(aim: PrecisionTarget, before: float, step: float) -> None:
    """Otherwise the growing warm-up would eat the run."""
    trimmed = any(aim.arm.runs[0].kinds.get(output) == "trimmed" for output in aim.measure.outputs)
    if step > 1.1 and not trimmed and 0 < _recorded_length(aim) < 1.01 * before:
        raise StudyKeyError(
            ("precision",),
            f"a longer horizon did not lengthen '{aim.measure.name}' in '{aim.arm.name}'. Make the model run "
            "until its horizon, or leave this measure out with precision.measures.",
        )


def _next_horizon(
    spec: StudySpec,
    precision: PrecisionSpec,
    members: list[ScenarioRuns],
    history: dict[PrecisionTarget, list[_Check]],
) -> float | None:
    settling = {arm: Settling(arm) for arm in members}
    for aim, checks in history.items():
        checks.append(_check(spec, precision, aim, settling))
    wanted = [
        checks[-1].wanted
        for checks in history.values()
        if checks[-1].wanted and sum(check.drifts for check in checks[-DRIFTING_LENGTHS:]) < DRIFTING_LENGTHS
    ]
    current, cycle = members[0].horizon, spec.steady.cycle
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
    spec: StudySpec, precision: PrecisionSpec, aim: PrecisionTarget, settling: dict[ScenarioRuns, Settling]
) -> _Check:
    samples = [sample_of(spec, arm, aim.measure, aim.confidence, settling[arm]) for arm in aim.arms]
    length = aim.arm.horizon or _recorded_length(aim) or 1  # a file has no horizon
    if any(output in arm.overloaded for arm in aim.arms for output in aim.measure.outputs):
        return _Check(length, None, met=False, drifts=True, wanted=None)
    interval, reference, estimates = _interval(aim, samples)
    if interval is None:
        drifts = any(sample.unstable for sample in samples)
        can_grow = samples[0].long_run or aim.measure.spec.of_means or len(samples[0].values) > 1
        return _Check(
            length, None, met=False, drifts=drifts, wanted=length * BLIND_STEP if can_grow else None
        )
    growth = grow_run(
        interval,
        length,
        relative=precision.relative,
        absolute=precision.absolute,
        reference=reference,
        guarded=not (aim.arm.data or samples[0].binary),
    )
    interval = growth.interval
    too_short = any(sample.unsettled and sample.unsettled.code == "run_too_short" for sample in samples)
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


def _interval(aim: PrecisionTarget, samples: list[Sample]) -> tuple[Interval | None, float, list[Interval]]:
    """The interval, what a relative target refers to, and the estimates whose batches must be sound."""
    estimates = [sample.interval for sample in samples if sample.interval]
    if aim.against is None:
        return samples[0].interval if samples[0].usable else None, samples[0].mean or 0, estimates
    against = samples[1] if isinstance(aim.against, ScenarioRuns) else aim.against
    found, series = difference(samples[0], against, aim.confidence, paired=aim.paired)
    reference = (against.mean or 0) if isinstance(against, Sample) else against
    return found, reference, [series] if series else estimates


def _recorded_length(aim: PrecisionTarget, fewest_slices: int = 0) -> float:
    """The time that the first run's series cover; 0 if it has none."""
    traces = [trace for output in aim.measure.outputs if (trace := aim.arm.runs[0].traces.get(output))]
    return max((len(t.sums) * t.width for t in traces if len(t.sums) >= fewest_slices), default=0)


def _report(precision: PrecisionSpec, history: dict[PrecisionTarget, list[_Check]]) -> Pursued:
    paths, cautions = [], []
    for aim, checks in history.items():
        last = checks[-1]
        if not last.met:
            remedy = "make a longer run" if aim.arm.data else "raise precision.max_horizon"
            advice = f"A length of about {last.needed:,} is likely needed: {remedy}." if last.needed else ""
            limit = f"at a length of {last.horizon:,.10g}"
            if aim.measure.is_binary(aim.arm.runs):
                message = "A run gives one true/false outcome however long it is. Run more replications."
                cautions.append(
                    StudyWarning("precision_not_reached", aim.arm.name, aim.measure.name, message)
                )
            else:
                cautions.append(not_reached(precision, aim, last.interval, limit, advice))
        if seen := [(check.horizon, i.estimate, i.low, i.high) for check in checks if (i := check.interval)]:
            curves = map(as_curve, zip(*seen, strict=True))
            paths.append(
                PrecisionPath(aim.measure.name, aim.arm.name, aim.label, last.met, last.needed, *curves)
            )
    outcome = outcome_of(precision, "horizon", paths, reached=not cautions)
    return Pursued(outcome, tuple(cautions), tuple(aim for aim in history if not aim.arm.data))
