"""Quantiles of independent replications."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arguments import as_sample, check_probability
from ..rounding import ROUNDING
from .interval import Interval
from .moments import two_sided_t


def quantile_interval(values: ArrayLike, p: float, *, confidence: float = 0.95) -> Interval:
    """A distribution-free interval for a quantile, between two order statistics.

    Parameters
    ----------
    values : array_like
        One value for each independent replication.
    p, confidence : float
        The probability of the quantile, such as 0.5 for the median, and the confidence level.

    Returns
    -------
    Interval
        The ⌈np⌉-th smallest value. An end is infinite if the values are too few to bound it. The standard
        error is the half-width over z.

    Examples
    --------
    >>> quantile = quantile_interval(np.arange(1, 1001), 0.8)
    >>> quantile.low, quantile.estimate, quantile.high
    (775.0, 800.0, 825.0)

    References
    ----------
    .. [1] Hahn, G. J. and Meeker, W. Q. (1991). Statistical Intervals: A Guide for Practitioners.
    """
    check_probability(confidence)
    check_probability(p, "p")
    ordered = np.sort(as_sample(values, at_least=1))
    n, tail = len(ordered), (1 - confidence) / 2
    rank = math.ceil(n * p * (1 - ROUNDING))  # 100 × 0.07 is 7.000000000000001
    counts = np.arange(n)
    lower = int((special.bdtr(counts, n, p) <= tail).sum())
    upper = int((special.bdtrc(counts, n, p) > tail).sum()) + 1
    low = float(ordered[lower - 1]) if lower >= 1 else -math.inf
    high = float(ordered[upper - 1]) if upper <= n else math.inf
    error = (high - low) / (2 * two_sided_t(confidence, math.inf))
    return Interval(float(ordered[rank - 1]), low, high, confidence, n, error, math.inf)
