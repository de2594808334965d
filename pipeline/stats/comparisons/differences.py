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
    """An `Interval` for a difference, with the two-sided `p_value` of the hypothesis that it is zero.

    For independent samples `n` is the smallest of their sizes.
    """

    p_value: float


@dataclass(frozen=True)
class Pairing:
    """How much pairing helped a difference.

    `variance_saved` is the share of the variance of independent runs that it removed: negative if it did
    harm, None if both samples are constant. `correlation` is that of the samples, None if either is constant.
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
    """The paired-t interval for a difference of two means, valid under common random numbers.

    Parameters
    ----------
    values, against : array_like
        The replications of two systems, equally many and paired by position.
    confidence : float
        The confidence level.

    Returns
    -------
    Difference
        The mean of `values` minus that of `against`.

    Examples
    --------
    >>> change = paired_t([10, 7, 9, 12, 12], [6, 5, 7, 10, 11])
    >>> print(f"{change.low:.2f} to {change.high:.2f}, p = {change.p_value:.4f}")
    0.84 to 3.56, p = 0.0109

    References
    ----------
    .. [1] Law, A. M. (2015). Simulation Modeling and Analysis, 5th ed., chapter 10.
    """
    return student_difference(paired_mean(*as_pairs(values, against)), confidence)


def welch(values: ArrayLike, against: ArrayLike, *, confidence: float = 0.95) -> Difference:
    """Welch's interval for the difference of two independent means.

    Parameters
    ----------
    values, against : array_like
        The replications of two systems. Their counts and variances may differ.
    confidence : float
        The confidence level.

    Returns
    -------
    Difference
        The mean of `values` minus that of `against`. The degrees of freedom are not rounded.

    Examples
    --------
    >>> change = welch([10, 7, 9, 12, 12], [6, 5, 7, 10, 11])
    >>> print(f"{change.low:.2f} to {change.high:.2f}, p = {change.p_value:.4f}")
    -1.27 to 5.67, p = 0.1812

    References
    ----------
    .. [1] Welch, B. L. (1947). The generalization of "Student's" problem when several different population
       variances are involved. Biometrika 34.
    """
    mean, other = mean_of(as_sample(values)), mean_of(as_sample(against, name="against"))
    return student_difference(mean.minus(other), confidence)


def against_target(values: ArrayLike, target: float, *, confidence: float = 0.95) -> Difference:
    """The one-sample t interval and test for a mean minus a fixed number.

    Parameters
    ----------
    values : array_like
        One value for each independent replication.
    target, confidence : float
        The fixed number, and the confidence level.

    Returns
    -------
    Difference
        The mean minus `target`.

    Examples
    --------
    >>> excess = against_target([10, 7, 9, 12, 12], target=8)
    >>> print(f"{excess.low:.2f} to {excess.high:.2f}, p = {excess.p_value:.4f}")
    -0.63 to 4.63, p = 0.1027

    References
    ----------
    .. [1] Student (1908). The probable error of a mean. Biometrika 6.
    """
    mean = mean_of(as_sample(values))
    return student_difference(mean.minus(known_mean(target, mean.n)), confidence)


def welch_from_intervals(interval: Interval, against: Interval, *, confidence: float = 0.95) -> Difference:
    """Welch's interval for the difference of two independent estimates of any kind.

    Parameters
    ----------
    interval, against : Interval
        The two estimates. Their standard errors and degrees of freedom are used, not their ends.
    confidence : float
        The confidence level.

    Returns
    -------
    Difference
        `interval` minus `against`.

    Examples
    --------
    >>> change = welch_from_intervals(t_interval([10, 7, 9, 12, 12]), t_interval([6, 5, 7, 10, 11]))
    >>> print(f"{change.low:.2f} to {change.high:.2f}, p = {change.p_value:.4f}")
    -1.27 to 5.67, p = 0.1812

    References
    ----------
    .. [1] Welch, B. L. (1947). The generalization of "Student's" problem when several different population
       variances are involved. Biometrika 34.
    """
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
    """Measures how much variance common random numbers removed from a difference.

    Parameters
    ----------
    values, against : array_like
        The replications of two systems, equally many and paired by position.

    Returns
    -------
    Pairing
        The share of the variance saved, and the correlation of the two samples.

    Examples
    --------
    >>> gain = pairing([10, 7, 9, 12, 12], [6, 5, 7, 10, 11])
    >>> print(f"{gain.variance_saved:.0%} saved, correlation {gain.correlation:.2f}")
    89% saved, correlation 0.91

    References
    ----------
    .. [1] Law, A. M. (2015). Simulation Modeling and Analysis, 5th ed., chapter 11.
    """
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
