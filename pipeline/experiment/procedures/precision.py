"""Adds replications until the intervals are narrow enough."""

import numpy as np
from numpy.typing import NDArray

from ...analysis.estimators.differences import check_target
from ...analysis.estimators.of_means import replication_values
from ...analysis.measures import Measure
from ...analysis.scenario_runs import ScenarioRuns, Steps
from ...analysis.steady.convergence import Settling
from ...analysis.steady.warmup_curves import as_curve
from ...recording.run import Floats
from ...results.details import PrecisionPath
from ...results.tables import StudyWarning
from ...stats.intervals.interval import Interval
from ...stats.stopping.rules import PrecisionPlan
from ...stats.stopping.targets import Target
from ...study.schema import PrecisionSpec, StudySpec
from ..output_checks import has_output
from ..precision_targets import PrecisionTarget, Pursued, aims_of, not_reached, outcome_of, teams_of


def add_replications(
    spec: StudySpec, precision: PrecisionSpec, arms: list[ScenarioRuns], measures: list[Measure]
) -> Steps[Pursued]:
    aims = aims_of(spec, precision, arms, measures)
    if aims[0].arm.data:
        # Nothing stopped these runs, so the plain interval is the right one to project from.
        textbook = precision.model_copy(update={"rule": "textbook"})
        return _report(textbook, PrecisionPlan("textbook", 2, 2), aims, set())
    plan = PrecisionPlan(precision.rule, spec.first_stage, precision.max_replications)
    hopeless = _unstable(spec, aims)
    teams = [
        (members, own, plan.start) for members, own in teams_of(arms, [a for a in aims if a not in hopeless])
    ]
    checked = dict.fromkeys(arms, 0)
    while teams:
        yield {arm: total for members, _, total in teams for arm in members}
        columns, growing = _Columns(), []
        for members, own, total in teams:
            targets = [_target(precision, aim, columns) for aim in own]
            wanted = plan.wanted(targets, checked[members[0]])
            # New runs change the earlier pseudo-values of a function of means, so a stop can appear in the past.
            if wanted < total and not all(map(plan.reached, targets)):
                wanted = min(total + 1, plan.max_replications)
            checked[members[0]] = total
            if wanted > total:
                growing.append((members, own, wanted))
        teams = growing
    # More replications can show a drift that the first stage did not.
    return _report(precision, plan, aims, _unstable(spec, aims))


class _Columns(dict[tuple[ScenarioRuns, str], tuple[Floats, bool]]):
    """Each arm's values of a measure, and whether they are true/false, gathered once a round."""

    def of(self, arm: ScenarioRuns, measure: Measure) -> tuple[Floats, bool]:
        if (arm, measure.name) not in self:
            self[arm, measure.name] = replication_values(measure, arm.runs), measure.is_binary(arm.runs)
        return self[arm, measure.name]


def _unstable(spec: StudySpec, aims: list[PrecisionTarget]) -> set[PrecisionTarget]:
    if not spec.is_steady:
        return set()
    settling = {arm: Settling(arm) for aim in aims for arm in aim.arms}
    return {aim for aim in aims if any(settling[arm].is_unstable(aim.measure) for arm in aim.arms)}


def _target(precision: PrecisionSpec, aim: PrecisionTarget, columns: _Columns) -> Target:
    values, binary = columns.of(aim.arm, aim.measure)
    against: Floats | float | None
    if isinstance(aim.against, ScenarioRuns):
        against, also_binary = columns.of(aim.against, aim.measure)
        binary = binary and also_binary
        if aim.arm.data:
            ids = np.union1d(aim.arm.replications, aim.against.replications)
            values, against = _by_number(values, aim.arm, ids), _by_number(against, aim.against, ids)
    else:
        against = aim.against
        if binary and against is not None:
            check_target(aim.measure.name, against)
    return Target(values, against, aim.paired, binary, precision.relative, precision.absolute, aim.confidence)


def _by_number(values: Floats, arm: ScenarioRuns, ids: NDArray[np.int64]) -> Floats:
    spread = np.full(len(ids), np.nan)
    spread[np.searchsorted(ids, arm.replications)] = values
    return spread


def _report(
    precision: PrecisionSpec, plan: PrecisionPlan, aims: list[PrecisionTarget], hopeless: set[PrecisionTarget]
) -> Pursued:
    columns, paths, cautions = _Columns(), [], []
    for aim in aims:
        if not all(has_output(arm, aim.measure) for arm in aim.arms):
            continue
        target = _target(precision, aim, columns)
        interval = None if aim in hopeless else _interval(target, plan)
        reached = interval is not None and plan.reached(target)
        needed = plan.needed(target) if interval and not reached else None
        if not reached:
            cautions.append(_caution(precision, aim, interval, len(target.values), needed))
        if interval:
            path = plan.path(target)
            curves = map(as_curve, (path.replications, path.estimate, path.low, path.high))
            paths.append(PrecisionPath(aim.measure.name, aim.arm.name, aim.label, reached, needed, *curves))
    outcome = outcome_of(precision, "replications", paths, reached=not cautions)
    return Pursued(outcome, tuple(cautions), tuple(aim for aim in aims if not aim.arm.data))


def _interval(target: Target, plan: PrecisionPlan) -> Interval | None:
    enough = target.history(plan.rule, np.array([len(target.values)])).n[0] >= 2
    return target.interval(plan.rule) if enough else None


def _caution(
    precision: PrecisionSpec, aim: PrecisionTarget, interval: Interval | None, runs: int, needed: int | None
) -> StudyWarning:
    advice = ""
    if needed and aim.arm.data:
        advice = f"Make about {needed - runs:,} more replications, {needed:,} in all."
    elif needed:
        advice = f"About {needed:,} are likely needed: raise precision.max_replications."
    return not_reached(precision, aim, interval, f"after {runs:,} replications", advice)
