"""Turns the evidence of one study into its findings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..experiment.conduct import Evidence
from ..experiment.output_checks import has_output, kinds_of
from ..readers.dataset import Dataset
from ..recording.run import StatisticRequest
from ..results.details import Details, SweepPoint
from ..results.findings import Findings
from ..results.study_results import replication_table
from ..results.tables import MeasureRow, Risk, ScenarioRow, StudyWarning
from ..study.study import Study
from .checks.model_warnings import identical_replications, model_cautions
from .checks.no_effect import ScenarioOutputs, no_effect_cautions, no_effect_of, outputs_of
from .checks.sample_warnings import risk_cautions, sample_cautions
from .comparisons.compare import Samples, Stopped, compare
from .comparisons.factor_effects import sweep_of
from .estimates import correlation_row, estimate_row, halving_row, risk_rows
from .measures import Measure
from .method_notes import design_of
from .samples import Sample, estimate_confidence, sample_of
from .scenario_runs import ScenarioRuns
from .steady.convergence import Settling
from .steady.warmup_curves import warmup_curves

_Case = tuple[ScenarioRuns, Measure, Sample]


@dataclass(frozen=True)
class Analysis:
    """The samples and outputs go with the findings, so that a sweep can compare across its jobs."""

    findings: Findings
    replications: pd.DataFrame
    samples: Samples
    outputs: tuple[ScenarioOutputs, ...]


def analyse(study: Study, evidence: Evidence, dataset: Dataset | None) -> Analysis:
    spec, arms, measures = study.spec, evidence.arms, evidence.measures
    confidence = estimate_confidence(spec, len(measures))
    stopped = _stopped(evidence)
    cases = _cases(study, evidence, confidence, stopped)
    samples = {(sample.scenario, sample.measure): sample for _, _, sample in cases}
    risks = {sample: list(risk_rows(measure, sample, confidence)) for _, measure, sample in cases}
    outputs = outputs_of(study, arms, measures)
    no_effect = no_effect_of(outputs)
    names, specs = [arm.name for arm in arms], {measure.name: measure.spec for measure in measures}
    compared = compare(spec, names, specs, samples, stopped, no_effect)
    details = Details(
        design=design_of(study, evidence, list(samples.values())),
        families=tuple(compared.families),
        pairings=tuple(compared.pairings.values()),
        outlooks=(
            *filter(None, (halving_row(spec, s) for s in samples.values())),
            *compared.outlooks.values(),
        ),
        correlations=tuple(filter(None, (correlation_row(*case) for case in cases))),
        warmup_curves=warmup_curves(cases, spec.confidence),
        precision=evidence.pursued.outcome if evidence.pursued else None,
        selection=evidence.selected.outcome if evidence.selected else None,
        sweep=sweep_of(_points(study, dataset), [m.name for m in measures], samples, confidence),
        reading=dataset.reading if dataset else None,
        no_effect=no_effect,
    )
    findings = Findings(
        title=study.title,
        question=spec.question,
        scenarios=tuple(ScenarioRow(a.name, a.params, len(a.runs), a.horizon, a.warmup) for a in arms),
        measures=_measure_rows(evidence, dataset),
        estimates=tuple(estimate_row(spec, measure, sample, confidence) for _, measure, sample in cases),
        risks=tuple(risk for rows in risks.values() for risk in rows),
        comparisons=tuple(compared.rows),
        selection=evidence.selected.row if evidence.selected else None,
        warnings=(
            *_cautions(study, evidence, cases, risks),
            *no_effect_cautions(no_effect),
            *compared.cautions,
        ),
        details=details,
    )
    return Analysis(findings, _replications(arms, measures), samples, outputs)


def _measure_rows(evidence: Evidence, dataset: Dataset | None) -> tuple[MeasureRow, ...]:
    kinds, units = kinds_of(evidence.arms), dict(dataset.units if dataset else {})
    units |= {
        m.name: m.spec.unit for m in evidence.measures if m.spec.unit and m.probe == StatisticRequest(m.name)
    }
    return tuple(MeasureRow(m.name, m.unit(kinds, units), m.spec.goal or "none") for m in evidence.measures)


def _stopped(evidence: Evidence) -> Stopped:
    if (pursued := evidence.pursued) is None:
        return {}
    return {
        (aim.comparison, None if aim.comparison else aim.arm.name, aim.measure.name): pursued.stopping
        for aim in pursued.stopped_on
    }


def _cases(study: Study, evidence: Evidence, confidence: float, stopped: Stopped) -> list[_Case]:
    cases = []
    for arm in evidence.arms:
        settling = Settling(arm)
        for measure in evidence.measures:
            if has_output(arm, measure):
                sample = sample_of(
                    study.spec,
                    arm,
                    measure,
                    confidence,
                    settling,
                    stopped.get((None, arm.name, measure.name)),
                )
                cases.append((arm, measure, sample))
    return cases


def _cautions(
    study: Study, evidence: Evidence, cases: list[_Case], risks: dict[Sample, list[Risk]]
) -> list[StudyWarning]:
    cautions = model_cautions(study, evidence.arms, evidence.verdict)
    shares_seeds = any(caution.code == "shared_seed" for caution in cautions)
    for stage in (evidence.selected, evidence.pursued):
        cautions += stage.cautions if stage else ()
    by_arm: dict[ScenarioRuns, list[Sample]] = {}
    for arm, _, sample in cases:
        by_arm.setdefault(arm, []).append(sample)
    for arm, samples in by_arm.items():
        cautions += [] if shares_seeds else identical_replications(study.spec, arm, samples)
    for _, measure, sample in cases:
        cautions += sample_cautions(study.spec, measure, sample) + risk_cautions(risks[sample], sample)
    return cautions


def _points(study: Study, dataset: Dataset | None) -> list[SweepPoint]:
    if study.scenarios or dataset is None:
        return [SweepPoint(scenario.name, scenario.base, scenario.levels) for scenario in study.scenarios]
    return [
        SweepPoint(data.name, None, {factor: data.params[factor] for factor in dataset.factors})
        for data in dataset.scenarios
        if all(factor in data.params for factor in dataset.factors)
    ]


def _replications(arms: list[ScenarioRuns], measures: list[Measure]) -> pd.DataFrame:
    return replication_table(
        [arm.name for arm in arms for _ in arm.runs],
        [number for arm in arms for number in arm.replications],
        {measure.name: np.concatenate([measure.values(arm.runs) for arm in arms]) for measure in measures},
    )
