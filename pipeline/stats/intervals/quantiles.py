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
    """The ⌈np⌉-th smallest value, between two order statistics that hold the level for any distribution.

    An end that so few values cannot bound is infinite. The standard error is the half-width over z.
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
