"""Runs the scenarios until a ranking-and-selection procedure can name the best."""

from collections.abc import Generator, Iterator

import numpy as np

from ...analysis.measures import Measure
from ...analysis.pairing import share_random_numbers
from ...analysis.scenario_runs import ScenarioRuns, simulated
from ...analysis.steady.convergence import ConvergenceChecks
from ...errors import StudyKeyError
from ...recording.run import Floats
from ...results.details import SelectionOutcome
from ...results.tables import Selection, StudyWarning, WarningCode
from ...stats.intervals.skewed import skewed_among
from ...stats.ranking import protocol
from ...stats.ranking.procedures import selection_steps
from ...stats.ranking.selection import select_from_samples
from .base import Procedure, RunRequest

_MOST_FIRST_STAGE = 20  # of runs read from files, as for a model by default


class SelectionOfTheBest(Procedure):
    def run(self) -> Iterator[RunRequest]:
        selection = self.spec.selection
        assert selection
        # Observations of the real system, beside a model, are no candidate.
        scenarios = simulated(self.scenarios) or self.scenarios
        measure = next(measure for measure in self.evidence.measures if measure.name == selection.measure)
        if selection.probability <= 1 / len(scenarios) < 1:
            problem = f"must be above 1/{len(scenarios)}, which a blind guess achieves."
            raise StudyKeyError(("selection", "probability"), problem)
        plan = protocol.SelectionPlan(
            selection.procedure,
            len(scenarios),
            "min" if measure.spec.goal == "min" else "max",
            None if selection.procedure == "subset" else selection.indifference,
            selection.probability,
            self.spec.first_stage,
            selection.max_replications,
            share_random_numbers(scenarios[0], scenarios[-1]),
        )
        if scenarios[0].observed:
            result, first_stage = _select_from_files(plan, scenarios, measure)
        else:
            result, first_stage = (yield from _simulate(plan, scenarios, measure)), plan.first_stage
        self._report(result, scenarios, measure, first_stage)
        if selection.procedure == "subset" and selection.indifference:
            self.evidence.notes.append(
                "Subset selection keeps the best however small its lead, so the indifference was not used."
            )

    def _report(
        self, result: protocol.Selection, scenarios: list[ScenarioRuns], measure: Measure, first_stage: int
    ) -> None:
        names, evidence = [scenario.name for scenario in scenarios], self.evidence
        drifts = any(ConvergenceChecks(scenarios[kept]).is_unstable(measure) for kept in result.survivors)
        guaranteed = result.reached and not drifts
        is_decided = guaranteed and (result.procedure != "subset" or len(result.survivors) == 1)
        evidence.selection = Selection(
            procedure=result.procedure,
            measure=measure.name,
            best=names[result.best] if is_decided else None,
            survivors=tuple(names[system] for system in result.survivors),
            probability=result.probability,
            indifference=result.indifference,
            replications=dict(zip(names, result.replications, strict=True)),
        )
        evidence.selection_outcome = SelectionOutcome(
            guaranteed=guaranteed,
            first_stage=first_stage,
            dropped_at={name: n for name, n in zip(names, result.dropped_at, strict=True) if n is not None},
            tied=tuple(names[system] for system in result.tied) if len(result.tied) > 1 else (),
            weighted_means=dict(zip(names, result.weighted_means or (), strict=False)),
        )
        for code, message in _warnings(result, scenarios, measure, drifts=drifts):
            evidence.warnings.append(StudyWarning(code, None, measure.name, message))
        if result.weighted_means:
            evidence.notes.append(
                "The procedure of Dudewicz and Dalal chooses by a weighted mean of its two stages, so its choice "
                "need not have the best of the plain means shown here."
            )


def _simulate(
    plan: protocol.SelectionPlan, scenarios: list[ScenarioRuns], measure: Measure
) -> Generator[RunRequest, None, protocol.Selection]:
    steps, used = selection_steps(plan), [0] * len(scenarios)
    wanted = next(steps)
    while True:
        yield {scenarios[system]: total for system, total in wanted.items()}
        new = {
            system: _values(scenarios[system], measure, used[system], total)
            for system, total in wanted.items()
        }
        for system, total in wanted.items():
            used[system] = total
        try:
            wanted = steps.send(new)
        except StopIteration as finished:
            result: protocol.Selection = finished.value
            return result


def _values(scenario: ScenarioRuns, measure: Measure, start: int, stop: int) -> Floats:
    values = measure.values(scenario.runs[start:stop])
    if (missing := np.isnan(values)).any():
        raise StudyKeyError(
            ("selection", "measure"),
            f"replication {scenario.replications[start + int(missing.argmax())]} of '{scenario.name}' "
            f"has no value of '{measure.name}'. The guarantee needs a value from every run: "
            "choose a measure that always has one.",
        )
    return values


def _select_from_files(
    plan: protocol.SelectionPlan, scenarios: list[ScenarioRuns], measure: Measure
) -> tuple[protocol.Selection, int]:
    """Applies the procedure to the runs that the files hold. It also gives the first stage that was used."""
    if plan.paired and plan.procedure in ("rinott", "dudewicz_dalal"):
        problem = f"{plan.procedure} needs independent runs, but these are paired. Use kn."
        raise StudyKeyError(("selection", "procedure"), problem)
    samples = [_values(scenario, measure, 0, len(scenario.runs)) for scenario in scenarios]
    longest = max((scenario.replications for scenario in scenarios), key=len)
    if plan.paired and any(scenario.replications != longest[: len(scenario.runs)] for scenario in scenarios):
        shared = set(longest).intersection(*(scenario.replications for scenario in scenarios))
        samples = [
            values[[n in shared for n in scenario.replications]]
            for scenario, values in zip(scenarios, samples, strict=True)
        ]
    if min(map(len, samples)) < 2:
        raise StudyKeyError(
            ("selection",), "needs at least 2 replications of every scenario; 10 or more is better."
        )
    first_stage = min(_MOST_FIRST_STAGE, *map(len, samples))
    result = select_from_samples(
        samples,
        goal=plan.goal,
        indifference=plan.indifference,
        probability=plan.probability,
        procedure=plan.procedure,
        paired=plan.paired,
        first_stage=first_stage,
    )
    return result, first_stage


def _warnings(
    result: protocol.Selection, scenarios: list[ScenarioRuns], measure: Measure, *, drifts: bool
) -> Iterator[tuple[WarningCode, str]]:
    if not result.reached:
        yield "selection_not_reached", _shortfall(result, scenarios)
    if drifts:
        message = "A scenario that was kept has no steady state, so the guarantee does not hold. Remove it."
        yield "selection_not_reached", message
    if result.zero_variance:
        yield (
            "zero_variance",
            "Some scenarios, or their differences, did not vary in the first stage. The guarantee "
            "then rests on there being no unseen rare event; if there may be one, raise replications.",
        )
    if result.procedure in ("rinott", "dudewicz_dalal") and _any_skewed(scenarios, measure):
        yield (
            "skewed",
            "The outcomes are skewed, so the first stage tends to understate their variance, and this "
            "procedure is right less often than it promises. Use selection.procedure=kn.",
        )


def _any_skewed(scenarios: list[ScenarioRuns], measure: Measure) -> bool:
    """By the test for one run, not for a mean: later replications do not mend a first stage."""
    return any(
        skewed_among(measure.values(scenario.runs), len(scenarios), prediction=True) for scenario in scenarios
    )


def _shortfall(result: protocol.Selection, scenarios: list[ScenarioRuns]) -> str:
    bound = "up to " if result.procedure == "kn" else ""
    if not scenarios[0].data:
        return (
            "The limit on replications ended the selection early, so its guarantee does not hold. It needs "
            f"{bound}{max(result.needed):,} a scenario: raise selection.max_replications, or the indifference."
        )
    more = [
        f"{need - len(scenario.runs):,} of {scenario.name}"
        for scenario, need in zip(scenarios, result.needed, strict=True)
        if need > len(scenario.runs)
    ]
    listed = ", ".join(more[:12]) + (" and so on" if len(more) > 12 else "")
    return f"The files hold too few runs for the guarantee. Make more replications: {bound}{listed}."
