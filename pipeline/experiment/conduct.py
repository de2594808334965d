"""Conducts a study's experiment: sets up its scenarios, and lets each procedure in turn ask for runs."""

from ..analysis.evidence import Evidence
from ..analysis.scenario_runs import ScenarioRuns
from ..catalogue import PROCEDURES, load
from ..errors import StudyError, StudyKeyError
from ..readers.dataset import Dataset
from ..simulate.checks.verdict import Verdict
from ..simulate.simulator import Simulator
from ..study.checks.references import check_scenario_references
from ..study.study import Study
from .procedures.base import Procedure
from .scheduler import RunScheduler


def conduct(study: Study, evidence: Evidence, simulator: Simulator | None) -> Evidence:
    """Fills the evidence, which starts with scenarios that have no runs."""
    scheduler = RunScheduler(study.spec, simulator)
    for key, target in PROCEDURES.items():
        procedure: Procedure = load(target)(study, evidence, getattr(study.spec, key, None))
        if not procedure.applies() or (procedure.needs_intervals and evidence.verdict.leak):
            continue
        try:
            scheduler.serve(procedure.run())
        except StudyError:
            if simulator and not procedure.keeps_runs_on_error:
                simulator.discard()
            raise
    return evidence


def empty_evidence(study: Study, dataset: Dataset | None, verdict: Verdict) -> Evidence:
    """The simulated scenarios, then those from files, each with its horizon and warm-up."""
    spec, cycle = study.spec, study.spec.kind.cycle
    group = ("seed", spec.seed) if spec.crn and not verdict.irreproducible else None
    scenarios = [
        ScenarioRuns(
            scenario.name,
            scenario.params,
            group,
            cycle,
            overloaded=study.overloads.get(scenario.name, {}),
            leaks=verdict.leak is not None,
        )
        for scenario in study.scenarios
    ]
    if dataset:
        for data in dataset.scenarios:
            if any(scenario.name == data.name for scenario in study.scenarios):
                problem = f"the files and the model both have a scenario '{data.name}'. Rename one."
                raise StudyKeyError(("data",), problem)
            scenarios.append(
                ScenarioRuns(data.name, data.params, "files" if dataset.paired else None, cycle, data)
            )
        check_scenario_references(spec, [scenario.name for scenario in scenarios])
    for scenario in scenarios:
        if scenario.observed and study.scenarios:
            continue  # observations of the real system, beside a model, have no warm-up to delete
        scenario.set_window(spec.horizon, 0 if isinstance(spec.warmup, str) else spec.warmup)
        if scenario.horizon and scenario.warmup >= scenario.horizon:
            raise StudyKeyError(("warmup",), "rounded up to whole cycles, it leaves nothing of the horizon.")
    return Evidence(scenarios, verdict)
