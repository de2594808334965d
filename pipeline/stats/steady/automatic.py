"""Batch means that choose their own batches, in the style of Tafazzoli and Wilson's N-Skart."""

import math
from dataclasses import replace

from numpy.typing import ArrayLike

from ..checks import check_probability
from ..interval import Floats, Interval, t_quantile
from ..skew import skewness, willink
from .correlation import deviations, lag1_test
from .estimate import FEWEST_PIECES, SteadyEstimate, batch_estimate, symmetric_interval, variance_of_mean
from .series import Series, as_series

BATCH_COUNTS = (256, 181, 128, 91, 64)
LONGEST_SPACER = 3
RANDOMNESS_LEVEL = 0.10


def automatic_batch_means(
    values: ArrayLike, weights: ArrayLike | None = None, *, confidence: float = 0.95
) -> SteadyEstimate:
    """An interval for the mean of all the data, corrected for the batches' correlation and skewness.

    The interval is not symmetric. It is returned on `insufficient` data too, and then covers less often.
    """
    check_probability(confidence)
    series = as_series(values, weights)
    occupied = series[series.occupied()]
    residuals, random = _choose_batches(occupied)
    k = len(residuals)
    lag1 = lag1_test(residuals)
    correlation = max(lag1.correlation, 0) if lag1 else 0
    inflation = (1 + correlation) / (1 - correlation)
    df = max((k - 1) / (2 * inflation - 1), 1)
    interval = symmetric_interval(occupied.mean, inflation * variance_of_mean(residuals), df, k, confidence)
    beta = skewness(residuals) / (6 * math.sqrt(k / inflation))
    return batch_estimate(
        _skewed(interval, beta),
        lag1,
        0,
        length=len(series),
        batch_size=len(series) / k,
        weight=series.total_weight,
        shortfall=max(FEWEST_PIECES * inflation / k, 1 if random else 2),
    )


def _choose_batches(series: Series) -> tuple[Floats, bool]:
    for count in BATCH_COUNTS:
        residuals = deviations(series.split(min(count, len(series))))
        for spacer in range(LONGEST_SPACER + 1):
            test = lag1_test(residuals[spacer :: spacer + 1])
            if test is None or test.p_value > RANDOMNESS_LEVEL:
                return residuals, True
    return residuals, False


def _skewed(interval: Interval, beta: float) -> Interval:
    if interval.n < 2:
        return interval
    t = t_quantile((1 + interval.confidence) / 2, interval.df)
    low, high = (interval.estimate - willink(end, beta) * interval.standard_error for end in (t, -t))
    return replace(interval, low=min(low, interval.low), high=max(high, interval.high))
