"""Runs one replication in this process."""

from dataclasses import replace

from ..analysis.measures import declared_measures, define_measure, statistics_to_record
from ..analysis.scenario_runs import ScenarioRuns
from ..errors import StudyError, suggest
from ..experiment.conduct import arms_of
from ..experiment.procedures.warmup_pilot import settle_warmup
from ..experiment.scheduler import RunScheduler, run_spec_for
from ..observer import Observer
from ..recording.run import StatisticRequest
from ..simulate.checks.verdict import Verdict
from ..simulate.engines.choice import usable_cores
from ..simulate.simulator import Simulator
from ..study.multirun import build_multirun
from ..study.request import StudyRequest
from ..study.study import Study, build_study


def replay(request: StudyRequest, scenario: str, index: int, observer: Observer) -> dict[str, float]:
    """The value of each measure. The model's exceptions and prints pass through."""
    study = _study_with(request, scenario)
    assert study.model
    spec, arms = study.spec, arms_of(study, None, Verdict())
    arm = next(arm for arm in arms if arm.name == scenario)
    measures = declared_measures(spec)
    statistics = statistics_to_record(measures)
    if isinstance(spec.warmup, str):
        arm = next(arm for arm in _after_pilot(study, statistics, observer) if arm.name == scenario)
        observer.note(f"The warm-up rule chose {arm.warmup:,}. To skip its pilot, add warmup={arm.warmup}.")
    if spec.grows_horizon:
        observer.note("This is the run at the first horizon. For a later one, give horizon and warmup.")
    run = study.model.run(run_spec_for(spec, statistics, arm), index)
    shown = measures or [define_measure(output, {}) for output in run.kinds]
    return {measure.name: float(measure.values([run])[0]) for measure in shown}


def _after_pilot(
    study: Study, statistics: tuple[StatisticRequest, ...], observer: Observer
) -> list[ScenarioRuns]:
    """It runs on workers, so that the replication to replay is the first in this process."""
    assert study.model
    execution = replace(study.execution, workers=max(study.execution.workers or usable_cores(), 2))
    with Simulator(study.model, execution, observer) as simulator:

        def pilot(verdict: Verdict) -> list[ScenarioRuns]:
            arms = arms_of(study, None, verdict)
            RunScheduler(study.spec, statistics, simulator).serve(settle_warmup(study.spec, arms))
            return arms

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
