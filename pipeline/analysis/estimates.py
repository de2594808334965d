"""The rows that describe one sample: its estimate, its risks, and what correlation did to it."""

import math
from collections.abc import Iterator

import numpy as np

from ..results.details import Correlation, Outlook
from ..results.tables import Estimate, Risk
from ..stats.intervals.means import prediction_interval
from ..stats.intervals.planning import replications_to_halve
from ..stats.intervals.proportions import proportion_interval
from ..stats.intervals.quantiles import quantile_interval
from ..stats.intervals.skewed import is_skewed
from ..stats.rounding import is_constant
from ..stats.steady.correlation import dependence
from ..stats.steady.estimate import SteadyEstimate
from ..stats.steady.growth import guard_stopping
from ..study.schema import StudySpec
from .measures import Measure
from .samples import Sample
from .scenario_runs import ScenarioRuns


def finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def estimate_row(spec: StudySpec, measure: Measure, sample: Sample, confidence: float) -> Estimate:
    present, interval = sample.present, sample.interval if sample.usable else None
    if interval and sample.stopping == "horizon":
        interval = guard_stopping(interval)
    predictable = interval and not (spec.is_steady or sample.binary or measure.spec.of_means)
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
    risk, values = measure.spec.risk, sample.present
    if risk is None:
        return
    for kind, points in (("quantile", risk.quantiles), ("above", risk.above)):
        for at in points:
            numbers: tuple[float | None, ...] = (None, None, None)
            if len(values):
                found = (
                    quantile_interval(values, at, confidence=confidence)
                    if kind == "quantile"
                    else proportion_interval(values > at, confidence=confidence)
                )
                ends = (
                    (None, None)
                    if sample.unstable or sample.leaks
                    else (finite(found.low), finite(found.high))
                )
                numbers = (found.estimate, *ends)
            estimate, low, high = numbers
            yield Risk(sample.scenario, sample.measure, kind, at, estimate, low, high, confidence)  # type: ignore[arg-type]


def halving_row(spec: StudySpec, sample: Sample) -> Outlook | None:
    if spec.is_single_run or not (sample.usable and sample.interval):
        return None
    count = replications_to_halve(sample.interval)
    return None if count is None else Outlook(sample.measure, sample.scenario, None, runs_for(count, sample))


def runs_for(count: int, sample: Sample) -> int:
    """The replications that give so many values, at the rate at which values have gone missing."""
    return math.ceil(count * len(sample.values) / len(sample.present))


def correlation_row(arm: ScenarioRuns, measure: Measure, sample: Sample) -> Correlation | None:
    key, interval = measure.probe.key if measure.probe else None, sample.interval
    traces = [run.traces[key] for run in arm.runs if key in run.traces]
    if not (traces and interval and sample.usable and interval.standard_error > 0):
        return None
    error = interval.standard_error
    variances = [trace.variance for trace in traces if math.isfinite(trace.variance)]
    variance = float(np.mean(variances)) if variances else math.nan
    count = float(np.mean([trace.observations for trace in traces])) * len(arm.runs)
    found = dependence(error, count, variance)
    single = interval if isinstance(interval, SteadyEstimate) else None
    kept = float(np.mean([t.weights[math.ceil(arm.warmup / t.width - 1e-9) :].sum() for t in traces]))
    parameter = found.variance_parameter if found else kept * len(arm.runs) * error**2
    by_time = single and sample.long_run and sample.long_run.cycles is None
    return Correlation(
        scenario=arm.name,
        measure=measure.name,
        variance_parameter=finite(single.variance_parameter if single else parameter),
        observations=round(count) or None,
        effective_sample_size=found.effective_size if found else finite(variance / error**2),
        naive_ratio=found.naive_ratio if found else None,
        batch_length=single.batch_size * sample.long_run.fine.width
        if by_time and single and sample.long_run
        else None,
        lag1=single.lag1.correlation if single and single.lag1 else None,
    )


def _std(sample: Sample) -> float | None:
    """Of the pieces behind the interval: replications, or batches."""
    if sample.long_run:
        return sample.interval.standard_error * math.sqrt(sample.interval.n) if sample.interval else None
    present = sample.present
    if len(present) < 2:
        return None
    return 0.0 if is_constant(present) else float(present.std(ddof=1))
