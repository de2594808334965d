"""Decides which estimator gives each interval. Nothing else does."""

from dataclasses import replace
from functools import cache

import numpy as np

from ...catalogue import ESTIMATORS, INTERVALS, load
from ...stats.comparisons.corrections import bonferroni_confidence
from ...study.kinds import SingleRun
from ...study.schema import StudySpec
from ..measures import Measure
from ..scenario_runs import ScenarioRuns
from ..steady.convergence import ConvergenceChecks
from ..steady.long_run import LongRun
from .base import Estimator
from .pseudo_values import pseudo_run, replication_values
from .sample import Sample, Stopping

_OF_STOPPING_RULE: dict[Stopping | None, str] = {"guarded": "guarded", "textbook": "t"}


@cache
def estimator_named(name: str) -> Estimator:
    estimator: Estimator = load((ESTIMATORS | INTERVALS)[name])()
    return estimator


def estimate_confidence(spec: StudySpec, measures: int) -> float:
    """The confidence of each mean's interval."""
    return bonferroni_confidence(spec.confidence, measures) if spec.joint else spec.confidence


def estimate(
    spec: StudySpec,
    scenario: ScenarioRuns,
    measure: Measure,
    confidence: float,
    convergence: ConvergenceChecks,
    stopping: Stopping | None = None,
) -> Sample:
    """The measure's sample in this scenario, with the interval for its mean."""
    sample = _sample_of(spec, scenario, measure, convergence, stopping)
    called_for = (name for name in ESTIMATORS if estimator_named(name).applies(sample))
    name = next(called_for, _OF_STOPPING_RULE.get(stopping, spec.interval))
    estimator, sample = estimator_named(name), replace(sample, estimator=name)
    has_interval = len(sample.present) >= estimator.fewest_values and not sample.leaks
    interval = estimator.interval(sample, confidence) if has_interval else None
    return replace(sample, method=estimator.method(sample), interval=interval)


def estimator_of_difference(sample: Sample, against: Sample | float, stopping: Stopping | None) -> Estimator:
    """The one that both sides have, or else Student's. A stopping rule has its own for what it stopped on."""
    sides = [sample, against] if isinstance(against, Sample) else [sample]
    if stopping in _OF_STOPPING_RULE and not all(side.binary for side in sides):
        return estimator_named(_OF_STOPPING_RULE[stopping])
    is_shared = sample.estimator != "guarded" and sides[-1].estimator == sample.estimator
    return estimator_named(sample.estimator if is_shared else "t")


def _sample_of(
    spec: StudySpec,
    scenario: ScenarioRuns,
    measure: Measure,
    convergence: ConvergenceChecks,
    stopping: Stopping | None,
) -> Sample:
    kind, binary = spec.kind, measure.is_binary(scenario.runs)
    return Sample(
        scenario=scenario.name,
        measure=measure.name,
        group=scenario.group,
        ids=np.array(scenario.replications, dtype=np.int64),
        values=replication_values(measure, scenario.runs),
        observed=scenario.observed,
        binary=binary,
        of_means=(measure.spec.estimator or "jackknife") if measure.spec.of_means else None,
        stopping=None if binary else stopping,
        long_run=_long_run(kind, scenario, measure)
        if isinstance(kind, SingleRun) and not scenario.leaks
        else None,
        window_effect=measure.window_effect(scenario.runs[0].kinds, kind.cycle),
        not_converged=None if scenario.leaks else convergence.verdict(measure),
        leaks=scenario.leaks,
    )


def _long_run(kind: SingleRun, scenario: ScenarioRuns, measure: Measure) -> LongRun | None:
    """None for an output that is not a series."""
    if measure.request is None:
        parts = [found for part in measure.parts if (found := _long_run(kind, scenario, part))]
        return pseudo_run(measure, parts) if len(parts) == len(measure.parts) else None
    run, key = scenario.runs[0], measure.request.key
    if key not in run.fine or not len(run.fine[key].sums):
        return None
    return LongRun(kind, run.fine[key], run.cycles.get(key), scenario.warmup)
