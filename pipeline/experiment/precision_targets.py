"""The means and differences that `precision` names, and what is reported about them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.comparisons.plans import plans_of
from ..analysis.measures import Measure
from ..analysis.samples import Stopping, estimate_confidence
from ..analysis.scenario_runs import ScenarioRuns, linked
from ..errors import StudyKeyError
from ..results.details import PrecisionOutcome, PrecisionPath
from ..results.tables import StudyWarning
from ..stats.intervals.interval import Interval
from ..study.schema import PrecisionSpec, StudySpec

MOST_PATHS = 60


@dataclass(frozen=True, eq=False)
class PrecisionTarget:
    """One interval that is to become narrow enough."""

    measure: Measure
    arm: ScenarioRuns
    confidence: float
    against: ScenarioRuns | float | None = None
    comparison: str | None = None
    paired: bool = False

    @property
    def label(self) -> str | float | None:
        return self.against.name if isinstance(self.against, ScenarioRuns) else self.against

    @property
    def arms(self) -> list[ScenarioRuns]:
        return [self.arm, self.against] if isinstance(self.against, ScenarioRuns) else [self.arm]


@dataclass(frozen=True)
class Pursued:
    """What pursuing a precision came to. `stopped_on` are the aims whose intervals ended the runs."""

    outcome: PrecisionOutcome
    cautions: tuple[StudyWarning, ...]
    stopped_on: tuple[PrecisionTarget, ...]

    @property
    def stopping(self) -> Stopping:
        return "horizon" if self.outcome.grow == "horizon" else self.outcome.rule


def aims_of(
    spec: StudySpec, precision: PrecisionSpec, arms: list[ScenarioRuns], measures: list[Measure]
) -> list[PrecisionTarget]:
    named = {m.name: m for m in measures if not precision.measures or m.name in precision.measures}
    simulated = [arm for arm in arms if not arm.data]
    if not precision.comparisons:
        confidence = estimate_confidence(spec, len(measures))
        return [
            PrecisionTarget(measure, arm, confidence)
            for arm in simulated or arms
            for measure in named.values()
        ]
    by_name, aims = {arm.name: arm for arm in arms}, []
    for plan in plans_of(spec, list(by_name), {measure.name: measure.spec for measure in measures}):
        if plan.name not in precision.comparisons or plan.measure not in named:
            continue
        for method in plan.spec.method:
            for name, label in plan.pairs:
                arm, against = by_name[name], by_name[label] if isinstance(label, str) else label
                shared = (
                    isinstance(against, ScenarioRuns) and arm.group is not None and arm.group == against.group
                )
                paired = method == "paired_t" or (method == "auto" and shared)
                aims.append(
                    PrecisionTarget(named[plan.measure], arm, plan.confidence, against, plan.name, paired)
                )
    key = ("precision", "comparisons")
    if not aims:
        raise StudyKeyError(key, "these comparisons hold none of the measures that precision names.")
    if simulated and any(arm.data for aim in aims for arm in aim.arms):
        raise StudyKeyError(
            key, "more runs cannot narrow a comparison with data files. Use precision.measures."
        )
    return aims


def teams_of(
    arms: list[ScenarioRuns], aims: list[PrecisionTarget]
) -> list[tuple[list[ScenarioRuns], list[PrecisionTarget]]]:
    """The arms that grow together, with the aims that stop them."""
    links = [(aim.arm, aim.against) for aim in aims if isinstance(aim.against, ScenarioRuns)]
    teams = linked(arms, links)
    place = {arm: position for position, members in enumerate(teams) for arm in members}
    owned: dict[int, list[PrecisionTarget]] = {}
    for aim in aims:
        owned.setdefault(place[aim.arm], []).append(aim)
    return [(teams[position], team_aims) for position, team_aims in owned.items()]


def outcome_of(
    precision: PrecisionSpec, grow: str, paths: Sequence[PrecisionPath], *, reached: bool
) -> PrecisionOutcome:
    shown = {id(path) for path in sorted(paths, key=lambda path: path.reached)[:MOST_PATHS]}
    return PrecisionOutcome(
        rule=precision.rule,
        grow="horizon" if grow == "horizon" else "replications",
        relative=precision.relative,
        absolute=precision.absolute,
        reached=reached,
        paths=tuple(path for path in paths if id(path) in shown),
    )


def not_reached(
    precision: PrecisionSpec, aim: PrecisionTarget, interval: Interval | None, limit: str, advice: str
) -> StudyWarning:
    """`limit` says where the runs ended, and `advice` how far to go."""
    subject = "The interval" if aim.label is None else f"The interval for its difference from {aim.label}"
    if interval is None:
        message = f"There is no interval to narrow {limit}. See its other warnings."
    elif interval.standard_error == 0:
        message = (
            f"It had not varied {limit}, which proves no precision: a rare event may be unseen. "
            "If it is constant by nature, leave it out of precision.measures."
        )
    else:
        message = f"{subject} is ±{interval.half_width:.3g} {limit}, short of the precision asked for. {advice}".strip()
        if not precision.absolute and _refers_to_zero(aim, interval):
            subject = "The mean" if aim.label is None else "What it is compared with"
            message += (
                f" {subject} is close to zero, where a relative target cannot be met: set precision.absolute."
            )
    return StudyWarning("precision_not_reached", aim.arm.name, aim.measure.name, message)


def _refers_to_zero(aim: PrecisionTarget, interval: Interval) -> bool:
    reference = interval.estimate if aim.against is None else aim.against
    if isinstance(reference, ScenarioRuns):
        values = aim.measure.values(reference.runs)
        reference = float(np.nanmean(values)) if np.isfinite(values).any() else np.inf
    return abs(reference) < 2 * interval.half_width
