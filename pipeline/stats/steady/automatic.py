"""Batch means that choose their own batches, in the style of Tafazzoli and Wilson's N-Skart.

As there, batches grow until they pass a test of randomness, and the interval is corrected for the
correlation and the skewness that remain. The constants are ours, set by measuring coverage on queues.
"""

import math
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from ..arguments import check_probability
from ..intervals.interval import Floats, Interval, t_quantile
from ..intervals.skewed import skewness
from .correlation import Lag1Test, deviations, lag1_test
from .estimate import FEWEST_PIECES, SteadyEstimate, steady_estimate, symmetric_interval, variance_of_mean
from .series import Series, as_series

BATCH_COUNTS = (256, 128, 64)
RANDOMNESS_LEVEL = 0.2
# Above this correlation the data are insufficient: the interval would rest mostly on the correction.
HIGHEST_CORRELATION = 0.6
CORRELATION_LEVEL = 0.01
# Skewness over √(effective batches) is about 1/√(number of excursions); this asks for four.
HIGHEST_SKEWNESS = 0.5
# A queue's mean is more skewed than its batches suggest, the more so the longer its memory.
SKEWNESS_PER_CORRELATION = 3


@dataclass(frozen=True)
class _Batches:
    """One batching of a run: the residuals of its batch means, and the test of their independence."""

    residuals: Floats
    lag1: Lag1Test | None

    @property
    def correlation(self) -> float:
        """The lag-1 correlation, corrected for bias. It is at least 0, so it never narrows the interval."""
        if self.lag1 is None:
            return 0
        sample = self.lag1.correlation
        return min(max(sample + (1 + 3 * sample) / len(self.residuals), 0), 0.99)

    @property
    def inflation(self) -> float:
        return _inflation(self.correlation)

    def correlated_at(self, level: float) -> bool:
        return self.lag1 is not None and self.lag1.p_value < level


def automatic_batch_means(
    values: ArrayLike, weights: ArrayLike | None = None, *, confidence: float = 0.95
) -> SteadyEstimate:
    """A batch means interval that chooses its own batches and corrects for their correlation and skewness.

    Parameters
    ----------
    values, weights : array_like
        One run after its warm-up, as slice means, and how much each slice holds (by default 1).
    confidence : float
        The confidence level.

    Returns
    -------
    SteadyEstimate
        The mean of all the data. The interval is not symmetric, and is given on `insufficient` data too.

    Examples
    --------
    >>> mean = automatic_batch_means(np.random.default_rng(1).exponential(5, 10_000))
    >>> print(f"{mean.estimate:.1f} ± {mean.half_width:.1f}", mean.insufficient)
    5.0 ± 0.1 False

    References
    ----------
    .. [1] Tafazzoli, Steiger and Wilson (2011). N-Skart: a nonsequential skewness- and
       autoregression-adjusted batch-means procedure for simulation analysis. IEEE Transactions on Automatic
       Control 56. (We follow its idea, not its steps.)
    """
    check_probability(confidence)
    series = as_series(values, weights)
    tried = _try_batches(series.without_empty())
    batches = tried[-1]
    k = len(batches.residuals)
    # Estimating the correlation costs degrees of freedom: this df matches the variance of the variance.
    df = max((k - 1) / (2 * batches.inflation - 1), min(k - 1, 2))
    variance = batches.inflation * variance_of_mean(batches.residuals)
    skew = skewness(batches.residuals) * math.sqrt(batches.inflation / k)
    interval = _lengthen_skewed_arm(
        symmetric_interval(series.mean, variance, df, k, confidence),
        skew * (1 + SKEWNESS_PER_CORRELATION * tried[0].correlation),
    )
    return steady_estimate(
        interval,
        batches.lag1,
        significance=0,
        length=len(series),
        batch_size=len(series) / k,
        weight=series.total_weight,
        shortfall=_shortfall(tried, skew),
    )


def _try_batches(series: Series) -> list[_Batches]:
    """Ever longer batches, up to the first that look independent."""
    tried = []
    for count in BATCH_COUNTS:
        residuals = deviations(series.split(min(count, len(series))))
        tried.append(_Batches(residuals, lag1_test(residuals)))
        if not tried[-1].correlated_at(RANDOMNESS_LEVEL):
            break
    return tried


def _inflation(correlation: float) -> float:
    """How much an AR(1) correlation multiplies the variance of a mean."""
    return (1 + correlation) / (1 - correlation)


def _lengthen_skewed_arm(interval: Interval, skew: float) -> Interval:
    """Adds the Cornish–Fisher term, for a mean of that skewness, on the side where the truth tends to lie."""
    if skew == 0:
        return interval
    z = t_quantile((1 + interval.confidence) / 2, math.inf)
    extra = skew * (2 * z * z + 1) / 6 * interval.standard_error
    return replace(interval, low=interval.low + min(extra, 0), high=interval.high + max(extra, 0))


def _shortfall(tried: list[_Batches], skew: float) -> float:
    """How many times as much data the method needs; at most 1 if there is enough."""
    inflations = [batches.inflation for batches in tried if batches.correlated_at(CORRELATION_LEVEL)]
    return max(
        FEWEST_PIECES / len(tried[0].residuals),
        max(inflations, default=1) / _inflation(HIGHEST_CORRELATION),
        (skew / HIGHEST_SKEWNESS) ** 2,
    )
