"""The rows that describe one sample: its estimate, its risks, and what correlation did to it."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from ..results.details import Correlation, Outlook
from ..results.tables import Estimate, Risk
from ..stats.intervals.interval import Interval
from ..stats.intervals.means import prediction_interval
from ..stats.intervals.planning import replications_to_halve
from ..stats.intervals.proportions import proportion_interval
from ..stats.intervals.quantiles import quantile_interval
from ..stats.intervals.skewed import is_skewed
from ..stats.rounding import is_constant
from ..stats.steady.correlation import dependence
from ..stats.steady.estimate import SteadyEstimate
from ..stats.steady.growth import guard_stopping
from ..study.schema import RiskSpec, StudySpec
from .estimators.sample import Sample
from .measures import Measure
from .scenario_runs import ScenarioRuns


def finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def estimate_row(spec: StudySpec, sample: Sample, confidence: float) -> Estimate:
    present, interval = sample.present, sample.interval if sample.usable else None
    if interval and sample.stopping == "horizon":
        interval = guard_stopping(interval)
    predictable = interval and spec.kind.predicts_next_run and not (sample.binary or sample.of_means)
    skewed = is_skewed(present) or is_skewed(present, prediction=True)
    prediction = prediction_interval(present, confidence=confidence) if predictable and not skewed else None
    return Estimate(
        scenario=sample.scenario,
        measure=sample.measure,
        method=sample.method,
        n=sample.interval.n if sample.interval else len(present),
        missing=len(sample.values) - len(present),
        mean=finite(sample.mean),
        std=finite(_std(sample)),
        half_width=interval.half_width if interval else None,
        low=interval.low if interval else None,
        high=interval.high if interval else None,
        confidence=confidence,
        prediction_low=prediction.low if prediction else None,
        prediction_high=prediction.high if prediction else None,
    )


def risk_rows(measure: Measure, sample: Sample, confidence: float) -> Iterator[Risk]:
    """The quantiles of the replications' values, and their probabilities of exceeding each threshold."""
    risk, values = measure.spec.risk or RiskSpec(), sample.present

    def row(kind: Literal["quantile", "above"], at: float, found: Interval | None) -> Risk:
        has_ends = not (sample.unstable or sample.leaks)
        ends = (finite(found.low), finite(found.high)) if found and has_ends else (None, None)
        return Risk(
            sample.scenario, sample.measure, kind, at, found.estimate if found else None, *ends, confidence
        )

    for at in risk.quantiles:
        yield row(
            "quantile", at, quantile_interval(values, at, confidence=confidence) if len(values) else None
        )
    for at in risk.above:
        yield row(
            "above", at, proportion_interval(values > at, confidence=confidence) if len(values) else None
        )


def halving_row(spec: StudySpec, sample: Sample) -> Outlook | None:
    """The replications that would halve the interval."""
    if not (spec.kind.can_add_replications and sample.usable and sample.interval):
        return None
    if (count := replications_to_halve(sample.interval)) is None:
        return None
    return Outlook(sample.measure, sample.scenario, None, replications_for(count, sample))


def replications_for(count: int, sample: Sample) -> int:
    """The replications that give so many values, at the rate at which values have gone missing."""
    return math.ceil(count * len(sample.values) / len(sample.present))


def correlation_row(scenario: ScenarioRuns, measure: Measure, sample: Sample) -> Correlation | None:
    """How much the correlation within a steady-state run widened the interval."""
    key, interval = measure.request.key if measure.request else None, sample.interval
    traces = [run.traces[key] for run in scenario.runs if key in run.traces]
    if not (traces and interval and sample.usable and interval.standard_error > 0):
        return None
    error = interval.standard_error
    variances = [trace.variance for trace in traces if math.isfinite(trace.variance)]
    variance = float(np.mean(variances)) if variances else math.nan
    count = float(np.mean([trace.observations for trace in traces])) * len(scenario.runs)
    found = dependence(error, count, variance)
    single = interval if isinstance(interval, SteadyEstimate) else None
    kept = float(np.mean([t.weights[math.ceil(scenario.warmup / t.width - 1e-9) :].sum() for t in traces]))
    parameter = found.variance_parameter if found else kept * len(scenario.runs) * error**2
    run = sample.long_run
    return Correlation(
        scenario=scenario.name,
        measure=measure.name,
        variance_parameter=finite(single.variance_parameter if single else parameter),
        observations=round(count) or None,
        effective_sample_size=found.effective_size if found else finite(variance / error**2),
        naive_ratio=found.naive_ratio if found else None,
        batch_length=single.batch_size * run.fine.width if single and run and run.cycles is None else None,
        lag1=single.lag1.correlation if single and single.lag1 else None,
    )


def _std(sample: Sample) -> float | None:
    """The standard deviation of the replications, or of a single run's batches."""
    if sample.long_run:
        return sample.interval.standard_error * math.sqrt(sample.interval.n) if sample.interval else None
    present = sample.present
    if len(present) < 2:
        return None
    return 0.0 if is_constant(present) else float(present.std(ddof=1))
