"""Runs one replication in this process."""

from dataclasses import replace

from ..analysis.measures import reported_measures
from ..analysis.scenario_runs import ScenarioRuns
from ..errors import StudyError, suggest
from ..experiment.conduct import empty_evidence
from ..experiment.procedures.warmup_pilot import choose_warmup
from ..experiment.scheduler import RunScheduler
from ..observer import Observer
from ..simulate.checks.verdict import Verdict
from ..simulate.engines.choice import usable_cores
from ..simulate.simulator import Simulator
from ..study.multirun import build_multirun
from ..study.request import StudyRequest
from ..study.study import Study, build_study


def replay(request: StudyRequest, name: str, index: int, observer: Observer) -> dict[str, float]:
    """Each measure's value in one replication of the named scenario. The model's exceptions and prints pass through."""
    study = _study_with(request, name)
    assert study.model
    spec, has_rule = study.spec, isinstance(study.spec.warmup, str)
    scenarios = (
        _after_pilot(study, observer) if has_rule else empty_evidence(study, None, Verdict()).scenarios
    )
    scenario = next(scenario for scenario in scenarios if scenario.name == name)
    if has_rule:
        observer.note(
            f"The warm-up rule chose {scenario.warmup:,}. To skip its pilot, add warmup={scenario.warmup}."
        )
    if spec.grows_horizon:
        observer.note("This is the run at the first horizon. For a later one, give horizon and warmup.")
    scenario.runs = [study.model.run(RunScheduler(spec, None).run_spec(scenario), index)]
    return {
        measure.name: float(measure.values(scenario.runs)[0])
        for measure in reported_measures(spec, [scenario])
    }


def _after_pilot(study: Study, observer: Observer) -> list[ScenarioRuns]:
    """The scenarios with their chosen warm-ups. The pilot runs on workers, to leave this process unused."""
    assert study.model
    execution = replace(study.execution, workers=max(study.execution.workers or usable_cores(), 2))
    with Simulator(study.model, execution, observer) as simulator:

        def pilot(verdict: Verdict) -> list[ScenarioRuns]:
            scenarios = empty_evidence(study, None, verdict).scenarios
            RunScheduler(study.spec, simulator).serve(choose_warmup(study.spec, scenarios))
            return scenarios

        return simulator.conduct(pilot)


def _study_with(request: StudyRequest, scenario: str) -> Study:
    if request.is_multirun:
        studies = [job.study for job in build_multirun(request.composer, request.overrides).jobs]
    else:
        studies = [build_study(request.composer.source, request.first)]
    owners = {own.name: study for study in studies for own in study.scenarios}
    if not owners:
        raise StudyError("This study has no model, so there is nothing to replay.")
    if scenario not in owners:
        raise StudyError(f"There is no scenario '{scenario}'. {suggest(scenario, owners)}")
    return owners[scenario]
