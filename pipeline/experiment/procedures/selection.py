"""Runs a selection procedure over the scenarios."""

from dataclasses import dataclass

import numpy as np

from ...analysis.measures import Measure
from ...analysis.scenario_runs import ScenarioRuns, Steps
from ...analysis.steady.convergence import Settling
from ...errors import StudyKeyError
from ...recording.run import Floats
from ...results.details import SelectionOutcome
from ...results.tables import Selection, StudyWarning, WarningCode
from ...stats.arguments import Goal
from ...stats.intervals.skewed import skewed_among
from ...stats.ranking import protocol
from ...stats.ranking.procedures import selection_steps
from ...stats.ranking.selection import select_from_samples
from ...study.schema import SelectionSpec, StudySpec

_MOST_FIRST_STAGE = 20  # of runs read from files, as for a model by default


@dataclass(frozen=True)
class Selected:
    row: Selection
    outcome: SelectionOutcome
    cautions: tuple[StudyWarning, ...]


def select(
    spec: StudySpec, selection: SelectionSpec, arms: list[ScenarioRuns], measure: Measure
) -> Steps[Selected]:
    """Observations of the real system, beside a model, are no candidate."""
    arms = [arm for arm in arms if not arm.data] or arms
    goal: Goal = "min" if measure.spec.goal == "min" else "max"
    indifference = None if selection.procedure == "subset" else selection.indifference
    paired = arms[0].group is not None
    if selection.probability <= 1 / len(arms) < 1:
        raise StudyKeyError(
            ("selection", "probability"), f"must be above 1/{len(arms)}, which a blind guess achieves."
        )
    if arms[0].data:
        samples = _from_files(selection, arms, measure, paired=paired)
        first_stage = min(_MOST_FIRST_STAGE, *map(len, samples))
        result = select_from_samples(
            samples,
            goal=goal,
            indifference=indifference,
            probability=selection.probability,
            procedure=selection.procedure,
            paired=paired,
            first_stage=first_stage,
        )
    else:
        first_stage = spec.first_stage
        plan = protocol.SelectionPlan(
            selection.procedure,
            len(arms),
            goal,
            indifference,
            selection.probability,
            first_stage,
            selection.max_replications,
            paired,
        )
        result = yield from _simulate(plan, arms, measure)
    return _report(spec, result, arms, measure, first_stage)


def _simulate(
    plan: protocol.SelectionPlan, arms: list[ScenarioRuns], measure: Measure
) -> Steps[protocol.Selection]:
    steps, used = selection_steps(plan), [0] * len(arms)
    wanted = next(steps)
    while True:
        yield {arms[system]: total for system, total in wanted.items()}
        new = {
            system: _values(arms[system], measure, used[system], total) for system, total in wanted.items()
        }
        for system, total in wanted.items():
            used[system] = total
        try:
            wanted = steps.send(new)
        except StopIteration as finished:
            result: protocol.Selection = finished.value
            return result


def _values(arm: ScenarioRuns, measure: Measure, start: int, stop: int) -> Floats:
    values = measure.values(arm.runs[start:stop])
    if (missing := np.isnan(values)).any():
        raise StudyKeyError(
            ("selection", "measure"),
            f"replication {arm.replications[start + int(missing.argmax())]} of '{arm.name}' has no value of "
            f"'{measure.name}'. The guarantee needs a value from every run: choose a measure that always has one.",
        )
    return values


def _from_files(
    selection: SelectionSpec, arms: list[ScenarioRuns], measure: Measure, *, paired: bool
) -> list[Floats]:
    if paired and selection.procedure in ("rinott", "dudewicz_dalal"):
        raise StudyKeyError(
            ("selection", "procedure"),
            f"{selection.procedure} needs independent runs, but these are paired. Use kn.",
        )
    samples = [_values(arm, measure, 0, len(arm.runs)) for arm in arms]
    longest = max((arm.replications for arm in arms), key=len)
    if paired and any(arm.replications != longest[: len(arm.runs)] for arm in arms):
        shared = set(longest).intersection(*(arm.replications for arm in arms))
        samples = [
            values[[n in shared for n in arm.replications]] for arm, values in zip(arms, samples, strict=True)
        ]
    if min(map(len, samples)) < 2:
        raise StudyKeyError(
            ("selection",), "needs at least 2 replications of every scenario; 10 or more is better."
        )
    return samples


def _report(
    spec: StudySpec, result: protocol.Selection, arms: list[ScenarioRuns], measure: Measure, first_stage: int
) -> Selected:
    names = [arm.name for arm in arms]
    found: list[tuple[WarningCode, str]] = []
    if not result.reached:
        found.append(("selection_not_reached", _shortfall(result, arms)))
    if drifts := spec.is_steady and any(
        Settling(arms[kept]).is_unstable(measure) for kept in result.survivors
    ):
        found.append(
            (
                "selection_not_reached",
                "A scenario that was kept has no steady state, so the guarantee does not hold. Remove it.",
            )
        )
    if result.zero_variance:
        found.append(
            (
                "zero_variance",
                "Some scenarios, or their differences, did not vary in the first stage. The guarantee "
                "then rests on there being no unseen rare event; if there may be one, raise replications.",
            )
        )
    if result.procedure in ("rinott", "dudewicz_dalal") and _any_skewed(arms, measure):
        found.append(
            (
                "skewed",
                "The outcomes are skewed, so the first stage tends to understate their variance, and this "
                "procedure is right less often than it promises. Use selection.procedure=kn.",
            )
        )
    decided = result.reached and not drifts and (result.procedure != "subset" or len(result.survivors) == 1)
    row = Selection(
        procedure=result.procedure,
        measure=measure.name,
        best=names[result.best] if decided else None,
        survivors=tuple(names[system] for system in result.survivors),
        probability=result.probability,
        indifference=result.indifference,
        replications=dict(zip(names, result.replications, strict=True)),
    )
    outcome = SelectionOutcome(
        guaranteed=result.reached and not drifts,
        first_stage=first_stage,
        dropped_at={name: n for name, n in zip(names, result.dropped_at, strict=True) if n is not None},
        tied=tuple(names[system] for system in result.tied) if len(result.tied) > 1 else (),
        weighted_means=dict(zip(names, result.weighted_means or (), strict=False)),
    )
    return Selected(
        row, outcome, tuple(StudyWarning(code, None, measure.name, message) for code, message in found)
    )


def _any_skewed(arms: list[ScenarioRuns], measure: Measure) -> bool:
    """More replications do not mend a first stage, so the bound is the one that does not grow with them."""
    return any(skewed_among(measure.values(arm.runs), len(arms), prediction=True) for arm in arms)


def _shortfall(result: protocol.Selection, arms: list[ScenarioRuns]) -> str:
    bound = "up to " if result.procedure == "kn" else ""
    if not arms[0].data:
        return (
            "The limit on replications ended the selection early, so its guarantee does not hold. It needs "
            f"{bound}{max(result.needed):,} a scenario: raise selection.max_replications, or the indifference."
        )
    more = [
        f"{need - len(arm.runs):,} of {arm.name}"
        for arm, need in zip(arms, result.needed, strict=True)
        if need > len(arm.runs)
    ]
    listed = ", ".join(more[:12]) + (" and so on" if len(more) > 12 else "")
    return f"The files hold too few runs for the guarantee. Make more replications: {bound}{listed}."
