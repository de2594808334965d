"""Differences of two means. Each is the first argument minus the second."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike
from scipy import special

from ..arguments import as_sample, check_probability
from ..intervals.interval import Interval
from ..intervals.moments import Mean, as_mean, as_pairs, known_mean, mean_of, paired_mean, two_sided_t


@dataclass(frozen=True)
class Difference(Interval):
    """An interval for a difference, with the two-sided p-value for its being zero.

    For independent samples `n` is the smallest of their sizes.
    """

    p_value: float


@dataclass(frozen=True)
class Pairing:
    """What pairing did for a difference.

    `variance_saved` is the share of the variance of independent runs that it removed, negative when it did
    harm, and None when both samples are constant. `correlation` is None when either is.
    """

    variance_saved: float | None
    correlation: float | None


def p_value(mean: Mean) -> float:
    if mean.standard_error == 0:
        return 1.0 if mean.estimate == 0 else 0.0
    return 2 * float(special.stdtr(mean.df, -abs(mean.estimate) / mean.standard_error))


def student_difference(mean: Mean, confidence: float) -> Difference:
    check_probability(confidence)
    estimate, error, df, n = mean
    arm = two_sided_t(confidence, df) * error
    return Difference(estimate, estimate - arm, estimate + arm, confidence, n, error, df, p_value(mean))


def paired_t(values: ArrayLike, against: ArrayLike, *, confidence: float = 0.95) -> Difference:
    """The t interval on the differences, replication by replication. Valid under common random numbers."""
    return student_difference(paired_mean(*as_pairs(values, against)), confidence)


def welch(values: ArrayLike, against: ArrayLike, *, confidence: float = 0.95) -> Difference:
    """Welch's interval for independent samples of any sizes and variances. Its df keeps its fraction."""
    mean, other = mean_of(as_sample(values)), mean_of(as_sample(against, name="against"))
    return student_difference(mean.minus(other), confidence)


def against_target(values: ArrayLike, target: float, *, confidence: float = 0.95) -> Difference:
    """The t interval for the mean minus a fixed number."""
    mean = mean_of(as_sample(values))
    return student_difference(mean.minus(known_mean(target, mean.n)), confidence)


def welch_from_intervals(interval: Interval, against: Interval, *, confidence: float = 0.95) -> Difference:
    """Welch's interval for two independent estimates, each with its own standard error and df."""
    return student_difference(as_mean(interval).minus(as_mean(against)), confidence)


def interval_against_target(
    interval: Interval, target: float = 0.0, *, confidence: float | None = None
) -> Difference:
    """The t interval and test for any estimate minus a fixed number, from its standard error and df.

    `confidence` defaults to the interval's own.
    """
    mean = as_mean(interval).minus(known_mean(target, interval.n))
    return student_difference(mean, interval.confidence if confidence is None else confidence)


def pairing(values: ArrayLike, against: ArrayLike) -> Pairing:
    """The variance that pairing saved, and the correlation behind it."""
    first, second = as_pairs(values, against)
    one, other = mean_of(first), mean_of(second)
    unpaired = math.hypot(one.standard_error, other.standard_error)
    if unpaired == 0:
        return Pairing(None, None)
    if one.standard_error == 0 or other.standard_error == 0:
        return Pairing(0.0, None)
    products = (first - one.estimate) / one.std * ((second - other.estimate) / other.std)
    correlation = min(1.0, max(-1.0, float(products.sum()) / one.df))
    return Pairing(1 - (paired_mean(first, second).standard_error / unpaired) ** 2, correlation)
