"""The means and differences that `precision` names, and what is reported about them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.comparisons.plans import plans_of
from ..analysis.estimators.choice import estimate_confidence
from ..analysis.evidence import MOST_PRECISION_PATHS, Evidence, IntervalKey
from ..analysis.measures import Measure
from ..analysis.pairing import is_paired, paired_sets
from ..analysis.scenario_runs import ScenarioRuns, simulated
from ..errors import StudyKeyError
from ..results.details import PrecisionOutcome, PrecisionPath
from ..results.tables import StudyWarning
from ..stats.intervals.interval import Interval
from ..study.schema import PrecisionSpec, StudySpec


@dataclass(frozen=True, eq=False)
class PrecisionTarget:
    """One interval that is to become narrow enough: a scenario's mean, or its difference from `against`."""

    measure: Measure
    scenario: ScenarioRuns
    confidence: float
    against: ScenarioRuns | float | None = None
    comparison: str | None = None
    paired: bool = False

    @property
    def label(self) -> str | float | None:
        return self.against.name if isinstance(self.against, ScenarioRuns) else self.against

    @property
    def scenarios(self) -> list[ScenarioRuns]:
        return [self.scenario, self.against] if isinstance(self.against, ScenarioRuns) else [self.scenario]

    @property
    def key(self) -> IntervalKey:
        return IntervalKey(
            self.measure.name, None if self.comparison else self.scenario.name, self.comparison
        )

    def warning(self, message: str) -> StudyWarning:
        return StudyWarning("precision_not_reached", self.scenario.name, self.measure.name, message)


def precision_targets(spec: StudySpec, precision: PrecisionSpec, evidence: Evidence) -> list[PrecisionTarget]:
    scenarios, measures = evidence.scenarios, evidence.measures
    named = {m.name: m for m in measures if not precision.measures or m.name in precision.measures}
    if not precision.comparisons:
        confidence = estimate_confidence(spec, len(measures))
        growing = simulated(scenarios) or scenarios
        return [PrecisionTarget(measure, one, confidence) for one in growing for measure in named.values()]
    by_name, targets = {scenario.name: scenario for scenario in scenarios}, []
    for plan in plans_of(spec, list(by_name), {measure.name: measure.spec for measure in measures}):
        if plan.name not in precision.comparisons or plan.measure not in named:
            continue
        for method in plan.spec.method:
            for name, label in plan.pairs:
                one, against = by_name[name], by_name[label] if isinstance(label, str) else label
                paired = isinstance(against, ScenarioRuns) and is_paired(plan.name, method, one, against)
                targets.append(
                    PrecisionTarget(named[plan.measure], one, plan.confidence, against, plan.name, paired)
                )
    key = ("precision", "comparisons")
    if not targets:
        raise StudyKeyError(key, "these comparisons hold none of the measures that precision names.")
    if simulated(scenarios) and any(one.observed for target in targets for one in target.scenarios):
        raise StudyKeyError(
            key, "more runs cannot narrow a comparison with data files. Use precision.measures."
        )
    return targets


def growing_together(
    scenarios: list[ScenarioRuns], targets: list[PrecisionTarget]
) -> list[tuple[list[ScenarioRuns], list[PrecisionTarget]]]:
    """The sets of scenarios that are paired or compared with each other, each with the targets that stop it."""
    set_of = {scenario: members for members in paired_sets(scenarios) for scenario in members}
    for target in targets:
        kept, joined = set_of[target.scenario], set_of[target.scenarios[-1]]
        if kept is not joined:
            kept.extend(joined)
            set_of.update(dict.fromkeys(joined, kept))
    targets_of: dict[ScenarioRuns, list[PrecisionTarget]] = {}
    for target in targets:
        targets_of.setdefault(set_of[target.scenario][0], []).append(target)
    return [(set_of[first], own) for first, own in targets_of.items()]


def report_precision(
    evidence: Evidence,
    precision: PrecisionSpec,
    targets: Iterable[PrecisionTarget],
    paths: Sequence[PrecisionPath],
    warnings: Sequence[StudyWarning],
) -> None:
    """`precision.grow` must say what grew. Of too many paths, those that fell short are kept first."""
    assert precision.grow
    shown = {id(path) for path in sorted(paths, key=lambda path: path.reached)[:MOST_PRECISION_PATHS]}
    evidence.precision = PrecisionOutcome(
        rule=precision.rule,
        grow=precision.grow,
        relative=precision.relative,
        absolute=precision.absolute,
        reached=not warnings,
        paths=tuple(path for path in paths if id(path) in shown),
    )
    evidence.warnings += warnings
    for target in targets:
        if not target.scenario.observed:
            evidence.stopped_on[target.key] = "horizon" if precision.grow == "horizon" else precision.rule


def not_reached(
    precision: PrecisionSpec, target: PrecisionTarget, interval: Interval | None, limit: str, advice: str
) -> StudyWarning:
    """`limit` says where the runs ended, and `advice` how far to go."""
    if interval is None:
        return target.warning(f"There is no interval to narrow {limit}. See its other warnings.")
    if interval.standard_error == 0:
        return target.warning(
            f"It had not varied {limit}, which proves no precision: a rare event may be unseen. "
            "If it is constant by nature, leave it out of precision.measures."
        )
    subject = (
        "The interval" if target.label is None else f"The interval for its difference from {target.label}"
    )
    message = (
        f"{subject} is ±{interval.half_width:.3g} {limit}, short of the precision asked for. {advice}".strip()
    )
    if not precision.absolute and _refers_to_zero(target, interval):
        subject = "The mean" if target.label is None else "What it is compared with"
        message += (
            f" {subject} is close to zero, where a relative target cannot be met: set precision.absolute."
        )
    return target.warning(message)


def _refers_to_zero(target: PrecisionTarget, interval: Interval) -> bool:
    reference = interval.estimate if target.against is None else target.against
    if isinstance(reference, ScenarioRuns):
        values = target.measure.values(reference.runs)
        reference = float(np.nanmean(values)) if np.isfinite(values).any() else np.inf
    return abs(reference) < 2 * interval.half_width
