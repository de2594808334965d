"""The result of every single-run estimator."""

import math
from dataclasses import dataclass

from ..intervals.interval import Floats, Interval, student_interval
from .correlation import Lag1Test

# With fewer independent pieces than this, neither the variance nor a test of it can be trusted.
FEWEST_PIECES = 10


@dataclass(frozen=True)
class SteadyEstimate(Interval):
    """An `Interval` for a steady-state mean from one run, with what is needed to judge it.

    `n` counts the batches, samples or cycles that hold data; with fewer than two the interval is unbounded.
    Lengths are in slices as they were given, or in cycles for the regenerative method.

    Attributes
    ----------
    length, start : int
        The slices given, and how many of them were dropped from the front.
    batch_size : float
        The slices in each batch, or between samples.
    variance_parameter : float
        The variance of the mean times the total weight that it rests on.
    lag1 : Lag1Test or None
        The test of the batches' independence; None without variance, or with fewer than three.
    correlated : bool
        The batches failed that test. `automatic_batch_means` corrects for it instead, and never sets this.
    insufficient : bool
        The method needs more data.
    correction_fell_back : bool
        The lag-1 correction gave no positive variance, and was not applied.
    length_to_try : int or None
        A longer run, given exactly when `correlated` or `insufficient` is set.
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
    """The variance of the mean of independent batches, S²/k, from their residuals; infinite for one batch."""
    k = len(residuals)
    return float((residuals**2).sum()) / (k * (k - 1)) if k > 1 else math.inf


def symmetric_interval(estimate: float, variance: float, df: float, n: int, confidence: float) -> Interval:
    """Student's interval from the variance of an estimate; unbounded if fewer than two batches hold data."""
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
    """Adds the diagnostics to an interval. `shortfall` is how many times as much data the method needs."""
    correlated = lag1 is not None and lag1.p_value < significance
    insufficient = shortfall > 1
    # Batches four times as long have about a quarter of the correlation.
    # A shortfall judged from too little data is rough, so the factor is kept between 2 and 16.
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
