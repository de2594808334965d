"""The result of every single-run estimator."""

import math
from dataclasses import dataclass

from ..intervals.interval import Floats, Interval, student_interval
from .correlation import Lag1Test

# With fewer independent pieces than this, neither the variance nor a test of it can be trusted.
FEWEST_PIECES = 10


@dataclass(frozen=True)
class SteadyEstimate(Interval):
    """An interval for a steady-state mean from one run, with what is needed to judge it.

    `n` counts the batches, samples or cycles that hold data. `length`, `start`, `batch_size` and
    `length_to_try` are in slices as they were given (cycles, for the regenerative method): the estimate
    uses none before `start`. `variance_parameter` is the variance of the mean times the weight behind it.
    `length_to_try` is set exactly when the batches are `correlated` or the data `insufficient`.
    """

    length: int
    start: int
    batch_size: float
    variance_parameter: float
    lag1: Lag1Test | None
    correlated: bool = False
    insufficient: bool = False
    correction_fell_back: bool = False
    length_to_try: int | None = None


def variance_of_mean(residuals: Floats) -> float:
    """For independent pieces; infinite for a single one."""
    k = len(residuals)
    return float((residuals**2).sum()) / (k * (k - 1)) if k > 1 else math.inf


def symmetric_interval(estimate: float, variance: float, df: float, n: int, confidence: float) -> Interval:
    """Student's interval; unbounded when fewer than two pieces hold data."""
    if n < 2:
        return Interval(estimate, -math.inf, math.inf, confidence, n, math.inf, 0)
    return student_interval(estimate, math.sqrt(variance), df, n, confidence)


def steady_estimate(
    interval: Interval,
    lag1: Lag1Test | None,
    significance: float,
    *,
    length: int,
    batch_size: float,
    weight: float,
    start: int = 0,
    shortfall: float = 1,
) -> SteadyEstimate:
    """Adds the verdicts to an interval. `shortfall` is how many times the data at hand the method needs."""
    correlated = lag1 is not None and lag1.p_value < significance
    insufficient = shortfall > 1
    # Batches four times as long have about a quarter of the correlation. A shortfall is rough, so it is bounded.
    factor = min(max(shortfall, 4 if correlated else 2), 16)
    return SteadyEstimate(
        **vars(interval),
        length=length,
        start=start,
        batch_size=batch_size,
        variance_parameter=weight * interval.standard_error**2,
        lag1=lag1,
        correlated=correlated,
        insufficient=insufficient,
        length_to_try=math.ceil(length * factor) if correlated or insufficient else None,
    )
