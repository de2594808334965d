"""The course of a study: which runs are made, and in what order."""

from dataclasses import dataclass

from ..analysis.measures import Measure
from ..analysis.scenario_runs import ScenarioRuns, Steps
from ..errors import StudyKeyError
from ..readers.dataset import Dataset
from ..simulate.checks.verdict import Verdict
from ..study.checks.references import check_measure_references, check_scenario_references
from ..study.study import Study
from .output_checks import check_outputs, check_regenerates, first_runs, reported_measures
from .precision_targets import Pursued
from .procedures.precision import add_replications
from .procedures.run_length import lengthen_runs
from .procedures.selection import Selected, select
from .procedures.warmup_pilot import settle_warmup


@dataclass(frozen=True)
class Evidence:
    arms: list[ScenarioRuns]
    measures: list[Measure]
    pursued: Pursued | None
    selected: Selected | None
    verdict: Verdict


def arms_of(study: Study, dataset: Dataset | None, verdict: Verdict) -> list[ScenarioRuns]:
    spec = study.spec
    group = ("seed", spec.seed) if spec.crn and not verdict.irreproducible else None
    arms = [
        ScenarioRuns(
            scenario.name,
            scenario.params,
            group,
            spec.steady.cycle,
            overloaded=study.overloads.get(scenario.name, {}),
            leaks=verdict.leak is not None,
        )
        for scenario in study.scenarios
    ]
    if dataset:
        for data in dataset.scenarios:
            if any(scenario.name == data.name for scenario in study.scenarios):
                raise StudyKeyError(
                    ("data",), f"the files and the model both have a scenario '{data.name}'. Rename one."
                )
            arms.append(
                ScenarioRuns(
                    data.name, data.params, "files" if dataset.paired else None, spec.steady.cycle, data
                )
            )
        check_scenario_references(spec, [arm.name for arm in arms])
    for arm in arms:
        # Observations of the real system, beside a model, have no warm-up to delete.
        is_reality = arm.data is not None and bool(study.scenarios)
        arm.set_window(
            None if is_reality else spec.horizon,
            0 if is_reality or isinstance(spec.warmup, str) else spec.warmup,
        )
        if arm.horizon and arm.warmup >= arm.horizon:
            raise StudyKeyError(("warmup",), "rounded up to whole cycles, it leaves nothing of the horizon.")
    return arms


def look_first(study: Study, arms: list[ScenarioRuns]) -> Steps[None]:
    """Makes the few runs that show whether the study fits what the model gives."""
    spec = study.spec
    yield from first_runs(spec, arms)
    check_outputs(spec, arms, takes_warmup=study.takes_warmup)
    check_measure_references(spec, {measure.name: measure.spec for measure in reported_measures(spec, arms)})
    if spec.steady.method == "regenerative" and not spec.grows_horizon:
        check_regenerates([arm for arm in arms if arm.runs])


def conduct(study: Study, arms: list[ScenarioRuns], verdict: Verdict) -> Steps[Evidence]:
    spec = study.spec
    yield from settle_warmup(spec, [arm for arm in arms if not arm.data] or arms)
    yield dict.fromkeys(arms, spec.first_stage)
    measures = reported_measures(spec, arms)
    pursued = selected = None
    if spec.precision and not verdict.leak:
        pursue = lengthen_runs if spec.grows_horizon else add_replications
        pursued = yield from pursue(spec, spec.precision, arms, measures)
    if spec.selection and not verdict.leak:
        measure = next(measure for measure in measures if measure.name == spec.selection.measure)
        selected = yield from select(spec, spec.selection, arms, measure)
    return Evidence(arms, measures, pursued, selected, verdict)
