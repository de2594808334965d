"""Intervals for the mean of independent replications, and for the next replication."""

import math

from numpy.typing import ArrayLike

from ..arguments import as_sample, check_count, check_not_negative, check_probability
from .interval import Interval, student_interval
from .moments import mean_of


def t_interval(values: ArrayLike, *, confidence: float = 0.95) -> Interval:
    """Student's interval, mean ± t·S/√n."""
    check_probability(confidence)
    return student_interval(*mean_of(as_sample(values)), confidence)


def prediction_interval(values: ArrayLike, *, confidence: float = 0.95) -> Interval:
    """Where one more replication will fall, mean ± t·S·√(1 + 1/n). It needs normal output at any n."""
    check_probability(confidence)
    mean, error, df, n = mean_of(as_sample(values))
    return student_interval(mean, error * math.sqrt(n + 1), df, n, confidence)


def known_variance_interval(values: ArrayLike, variance: float, *, confidence: float = 0.95) -> Interval:
    """The normal interval, mean ± z·σ/√n, given the variance of one observation."""
    check_probability(confidence)
    check_not_negative(variance, "variance")
    mean = mean_of(as_sample(values, at_least=1))
    return student_interval(mean.estimate, math.sqrt(variance / mean.n), math.inf, mean.n, confidence)


def standard_error_interval(
    estimate: float, standard_error: float, n: int, *, confidence: float = 0.95
) -> Interval:
    """Student's interval from a summary of `n` replications."""
    check_probability(confidence)
    check_not_negative(standard_error, "standard_error")
    check_count(n, 2, "n")
    if not math.isfinite(estimate):
        raise ValueError(f"estimate must be a finite number, but is {estimate}")
    return student_interval(estimate, standard_error, n - 1, n, confidence)
