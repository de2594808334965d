"""The regenerative method: a run that starts afresh now and then falls into independent cycles."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import check_probability
from ..intervals.skewed import skewness
from .correlation import deviations, lag1_test
from .estimate import FEWEST_PIECES, SteadyEstimate, steady_estimate, symmetric_interval, variance_of_mean
from .functions import function_of_means
from .series import Series, as_series

# Cochran's rule: a normal interval needs 25 observations for each unit of squared skewness.
COCHRAN = 25
# Cycles are independent by construction, so only overwhelming evidence says that they were marked wrongly.
SIGNIFICANCE = 1e-6


def regenerative(
    sums: ArrayLike,
    weights: ArrayLike,
    *,
    estimator: Literal["jackknife", "classical"] = "jackknife",
    confidence: float = 0.95,
) -> SteadyEstimate:
    """The regenerative interval for a steady-state mean, Σ sums / Σ weights, from independent cycles.

    Parameters
    ----------
    sums, weights : array_like
        Each complete cycle's total, and its length or number of observations.
    estimator : {"jackknife", "classical"}
        The jackknife removes most of the bias of the classical ratio.
    confidence : float
        The confidence level.

    Returns
    -------
    SteadyEstimate
        It is `insufficient` while a few long cycles dominate, which is when the interval covers badly.

    Examples
    --------
    >>> mean = regenerative(sums=[10, 0, 30, 0, 25], weights=[2, 1, 4, 1, 5])
    >>> print(f"{mean.estimate:.4f}, standard error {mean.standard_error:.4f}")
    5.2222, standard error 1.1194

    References
    ----------
    .. [1] Iglehart, D. L. (1975). Simulating stable stochastic systems, V: comparison of ratio estimators.
       Naval Research Logistics Quarterly 22.
    """
    check_probability(confidence)
    if estimator not in ("jackknife", "classical"):
        raise ValueError(f"estimator must be jackknife or classical, but is {estimator!r}")
    totals = as_series(sums, weights)
    length = len(totals)
    totals = totals.without_empty()
    cycles = Series.from_sums(totals.values, totals.weights)
    k = len(cycles)
    residuals = deviations(cycles)
    estimate, variance = cycles.mean, variance_of_mean(residuals)
    if estimator == "jackknife" and residuals.any():
        table = np.column_stack((totals.values, totals.weights))
        jackknife = function_of_means(lambda means: means[0] / means[1], table)
        estimate, variance = jackknife.estimate, jackknife.standard_error**2
    return steady_estimate(
        symmetric_interval(estimate, variance, k - 1, k, confidence),
        lag1_test(residuals),
        SIGNIFICANCE,
        length=length,
        batch_size=1,
        weight=cycles.total_weight,
        shortfall=max(FEWEST_PIECES, COCHRAN * skewness(residuals) ** 2) / k,
    )
