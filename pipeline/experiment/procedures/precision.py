"""Adds replications until the intervals that `precision` names are narrow enough."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...analysis.estimators.proportion import require_probability
from ...analysis.estimators.pseudo_values import replication_values
from ...analysis.measures import Measure
from ...analysis.scenario_runs import ScenarioRuns
from ...analysis.steady.convergence import ConvergenceChecks
from ...analysis.steady.warmup_curves import as_curve
from ...recording.run import Floats
from ...results.details import PrecisionPath
from ...stats.stopping.rules import PrecisionPlan
from ...stats.stopping.targets import Target
from ...study.schema import PrecisionSpec
from ..precision_targets import (
    PrecisionTarget,
    growing_together,
    not_reached,
    precision_targets,
    report_precision,
)
from .base import Procedure, RunRequest


class ReplicationsToPrecision(Procedure):
    def applies(self) -> bool:
        return self.spec.precision is not None and not self.spec.grows_horizon

    def run(self) -> Iterator[RunRequest]:
        assert self.spec.precision
        precision = self.spec.precision.model_copy(update={"grow": "replications"})
        targets = precision_targets(self.spec, precision, self.evidence)
        if targets[0].scenario.observed:
            # Nothing stopped these runs, so the plain interval is the right one to project from.
            textbook = precision.model_copy(update={"rule": "textbook"})
            self._report(textbook, PrecisionPlan("textbook", 2, 2), targets, unstable=set())
            return
        plan = PrecisionPlan(precision.rule, self.spec.first_stage, precision.max_replications)
        unstable = _unstable(targets)
        yield from self._grow(precision, plan, [target for target in targets if target not in unstable])
        # More replications can show a drift that the first stage did not.
        self._report(precision, plan, targets, _unstable(targets))
        if precision.rule == "guarded" and precision.comparisons:
            self.evidence.notes.append(
                "The differences that stopped the runs have the guarded rule's intervals, wider than plain t intervals."
            )

    def _grow(
        self, precision: PrecisionSpec, plan: PrecisionPlan, targets: list[PrecisionTarget]
    ) -> Iterator[RunRequest]:
        groups = [(members, own, plan.start) for members, own in growing_together(self.scenarios, targets)]
        judged = dict.fromkeys(self.scenarios, 0)
        while groups:
            yield {scenario: total for members, _, total in groups for scenario in members}
            values, growing = _Values(precision), []
            for members, own, total in groups:
                quantities = [values.of(target) for target in own]
                wanted = plan.wanted(quantities, judged[members[0]])
                # New runs change the earlier pseudo-values of a function of means, so a stop can appear in the past.
                if wanted < total and not all(map(plan.reached, quantities)):
                    wanted = min(total + 1, plan.max_replications)
                judged[members[0]] = total
                if wanted > total:
                    growing.append((members, own, wanted))
            groups = growing

    def _report(
        self,
        precision: PrecisionSpec,
        plan: PrecisionPlan,
        targets: list[PrecisionTarget],
        unstable: set[PrecisionTarget],
    ) -> None:
        values, paths, warnings = _Values(precision), [], []
        for target in targets:
            if not all(scenario.has_outputs(target.measure.outputs) for scenario in target.scenarios):
                continue
            quantity = values.of(target)
            runs = len(quantity.values)
            has_interval = target not in unstable and quantity.history(plan.rule, np.array([runs])).n[0] >= 2
            interval = quantity.interval(plan.rule) if has_interval else None
            reached = interval is not None and plan.reached(quantity)
            needed = plan.needed(quantity) if interval and not reached else None
            if not reached:
                advice = _advice(target, runs, needed) if needed else ""
                warnings.append(
                    not_reached(precision, target, interval, f"after {runs:,} replications", advice)
                )
            if interval:
                path = plan.path(quantity)
                curves = map(as_curve, (path.replications, path.estimate, path.low, path.high))
                names = (target.measure.name, target.scenario.name, target.label)
                paths.append(PrecisionPath(*names, reached, needed, *curves))
        report_precision(self.evidence, precision, targets, paths, warnings)


class _Values:
    """Gives each target its present values, gathering those of a scenario and measure only once."""

    def __init__(self, precision: PrecisionSpec) -> None:
        self._limits = precision.relative, precision.absolute
        self._columns: dict[tuple[ScenarioRuns, str], tuple[Floats, bool]] = {}

    def of(self, target: PrecisionTarget) -> Target:
        values, binary = self._column(target.scenario, target.measure)
        if not isinstance(target.against, ScenarioRuns):
            if binary and target.against is not None:
                require_probability(target.measure.name, target.against)
            return Target(values, target.against, target.paired, binary, *self._limits, target.confidence)
        others, also_binary = self._column(target.against, target.measure)
        if target.scenario.observed:
            ids = np.union1d(target.scenario.replications, target.against.replications)
            values, others = _by_number(values, target.scenario, ids), _by_number(others, target.against, ids)
        return Target(values, others, target.paired, binary and also_binary, *self._limits, target.confidence)

    def _column(self, scenario: ScenarioRuns, measure: Measure) -> tuple[Floats, bool]:
        """The values, and whether they are true/false."""
        key = (scenario, measure.name)
        if key not in self._columns:
            self._columns[key] = replication_values(measure, scenario.runs), measure.is_binary(scenario.runs)
        return self._columns[key]


def _unstable(targets: list[PrecisionTarget]) -> set[PrecisionTarget]:
    checks = {scenario: ConvergenceChecks(scenario) for target in targets for scenario in target.scenarios}
    return {
        target
        for target in targets
        if any(checks[one].is_unstable(target.measure) for one in target.scenarios)
    }


def _by_number(values: Floats, scenario: ScenarioRuns, ids: NDArray[np.int64]) -> Floats:
    """A value for each of `ids`, with NaN where the scenario's files lack that replication."""
    spread = np.full(len(ids), np.nan)
    spread[np.searchsorted(ids, scenario.replications)] = values
    return spread


def _advice(target: PrecisionTarget, runs: int, needed: int) -> str:
    if target.scenario.observed:
        return f"Make about {needed - runs:,} more replications, {needed:,} in all."
    return f"About {needed:,} are likely needed: raise precision.max_replications."
