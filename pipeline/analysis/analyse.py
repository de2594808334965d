"""Turns the evidence of one study into its findings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..readers.dataset import Dataset
from ..recording.run import StatisticRequest
from ..results.details import Details, SweepPoint
from ..results.findings import Findings
from ..results.study_results import replication_table
from ..results.tables import MeasureRow, Risk, ScenarioRow, StudyWarning
from ..study.schema import StudySpec
from ..study.study import Study
from .checks.model_warnings import identical_replications, model_warnings
from .checks.no_effect import ScenarioOutputs, no_effect_of, no_effect_warnings, outputs_of
from .checks.sample_warnings import risk_warnings, sample_warnings
from .comparisons.compare import Samples, compare
from .comparisons.factor_effects import sweep_of
from .estimate_rows import correlation_row, estimate_row, halving_row, risk_rows
from .estimators.choice import estimate, estimate_confidence
from .estimators.sample import Sample
from .evidence import Evidence, IntervalKey
from .measures import Measure
from .method_notes import design_of
from .scenario_runs import ScenarioRuns, output_kinds
from .steady.convergence import ConvergenceChecks
from .steady.warmup_curves import warmup_curves

_Case = tuple[ScenarioRuns, Measure, Sample]


@dataclass(frozen=True)
class Analysis:
    """One study's findings, with the samples and outputs by which a sweep compares its jobs."""

    findings: Findings
    replications: pd.DataFrame
    samples: Samples
    outputs: tuple[ScenarioOutputs, ...]


def analyse(study: Study, evidence: Evidence, dataset: Dataset | None) -> Analysis:
    spec, scenarios, measures = study.spec, evidence.scenarios, evidence.measures
    confidence = estimate_confidence(spec, len(measures))
    cases = _cases(spec, evidence, confidence)
    samples = {(sample.scenario, sample.measure): sample for _, _, sample in cases}
    risks = {sample: list(risk_rows(measure, sample, confidence)) for _, measure, sample in cases}
    outputs = outputs_of(study, scenarios, measures)
    no_effect = no_effect_of(outputs)
    specs = {measure.name: measure.spec for measure in measures}
    compared = compare(spec, [one.name for one in scenarios], specs, samples, evidence.stopped_on, no_effect)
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
        precision=evidence.precision,
        selection=evidence.selection_outcome,
        sweep=sweep_of(_points(study, dataset), list(specs), samples, confidence),
        reading=dataset.reading if dataset else None,
        no_effect=no_effect,
    )
    findings = Findings(
        title=study.title,
        question=spec.question,
        scenarios=tuple(ScenarioRow(s.name, s.params, len(s.runs), s.horizon, s.warmup) for s in scenarios),
        measures=_measure_rows(evidence, dataset),
        estimates=tuple(estimate_row(spec, sample, confidence) for sample in samples.values()),
        risks=tuple(risk for rows in risks.values() for risk in rows),
        comparisons=tuple(compared.rows),
        selection=evidence.selection,
        warnings=(
            *_warnings(study, evidence, cases, risks),
            *no_effect_warnings(no_effect),
            *compared.warnings,
        ),
        details=details,
    )
    return Analysis(findings, _replications(scenarios, measures), samples, outputs)


def _measure_rows(evidence: Evidence, dataset: Dataset | None) -> tuple[MeasureRow, ...]:
    kinds, units = output_kinds(evidence.scenarios), dict(dataset.units if dataset else {})
    units |= {
        m.name: m.spec.unit
        for m in evidence.measures
        if m.spec.unit and m.request == StatisticRequest(m.name)
    }
    return tuple(MeasureRow(m.name, m.unit(kinds, units), m.spec.goal or "none") for m in evidence.measures)


def _cases(spec: StudySpec, evidence: Evidence, confidence: float) -> list[_Case]:
    """Every scenario and measure that has values, with its estimate."""
    cases = []
    for scenario in evidence.scenarios:
        convergence = ConvergenceChecks(scenario)
        for measure in evidence.measures:
            if scenario.has_outputs(measure.outputs):
                stopping = evidence.stopped_on.get(IntervalKey(measure.name, scenario.name))
                cases.append(
                    (scenario, measure, estimate(spec, scenario, measure, confidence, convergence, stopping))
                )
    return cases


def _warnings(
    study: Study, evidence: Evidence, cases: list[_Case], risks: dict[Sample, list[Risk]]
) -> list[StudyWarning]:
    warnings = model_warnings(study, evidence.scenarios, evidence.verdict) + evidence.warnings
    by_scenario: dict[ScenarioRuns, list[Sample]] = {}
    for scenario, _, sample in cases:
        by_scenario.setdefault(scenario, []).append(sample)
    if not any(warning.code == "shared_seed" for warning in warnings):  # which would be the truer cause
        for scenario, samples in by_scenario.items():
            warnings += identical_replications(study.spec, scenario, samples)
    for sample, rows in risks.items():
        warnings += sample_warnings(study.spec.kind, sample) + risk_warnings(rows, sample)
    return warnings


def _points(study: Study, dataset: Dataset | None) -> list[SweepPoint]:
    if study.scenarios or dataset is None:
        return [SweepPoint(scenario.name, scenario.base, scenario.levels) for scenario in study.scenarios]
    return [
        SweepPoint(data.name, None, {factor: data.params[factor] for factor in dataset.factors})
        for data in dataset.scenarios
        if all(factor in data.params for factor in dataset.factors)
    ]


def _replications(scenarios: list[ScenarioRuns], measures: list[Measure]) -> pd.DataFrame:
    return replication_table(
        [scenario.name for scenario in scenarios for _ in scenario.runs],
        [number for scenario in scenarios for number in scenario.replications],
        {
            measure.name: np.concatenate([measure.values(scenario.runs) for scenario in scenarios])
            for measure in measures
        },
    )
