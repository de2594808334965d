"""Intervals for the mean of independent replications, and for the next replication."""

import math

from numpy.typing import ArrayLike

from ..arguments import as_sample, check_count, check_not_negative, check_probability
from .interval import Interval, student_interval
from .moments import mean_of


def t_interval(values: ArrayLike, *, confidence: float = 0.95) -> Interval:
    """Student's t interval for a mean: mean ± t·S/√n.

    Parameters
    ----------
    values : array_like
        One value for each independent replication.
    confidence : float
        The confidence level.

    Returns
    -------
    Interval
        The sample mean and its interval.

    Examples
    --------
    >>> mean = t_interval([18, 25, 28, 21, 23, 18, 18, 26, 25, 21])
    >>> print(f"{mean.estimate:.4f} ± {mean.half_width:.4f}")
    22.3000 ± 2.6132

    References
    ----------
    .. [1] Student (1908). The probable error of a mean. Biometrika 6.
    """
    check_probability(confidence)
    return student_interval(*mean_of(as_sample(values)), confidence)


def prediction_interval(values: ArrayLike, *, confidence: float = 0.95) -> Interval:
    """An interval for the value of one more replication: mean ± t·S·√(1 + 1/n).

    Parameters
    ----------
    values : array_like
        One value for each independent replication. They must be normal, however many there are.
    confidence : float
        The confidence level.

    Returns
    -------
    Interval
        The sample mean, and the range in which the next value will fall.

    Examples
    --------
    >>> next_run = prediction_interval([18, 25, 28, 21, 23, 18, 18, 26, 25, 21])
    >>> print(f"{next_run.estimate:.4f} ± {next_run.half_width:.4f}")
    22.3000 ± 8.6670

    References
    ----------
    .. [1] Hahn, G. J. and Meeker, W. Q. (1991). Statistical Intervals: A Guide for Practitioners.
    """
    check_probability(confidence)
    mean, error, df, n = mean_of(as_sample(values))
    return student_interval(mean, error * math.sqrt(n + 1), df, n, confidence)


def known_variance_interval(values: ArrayLike, variance: float, *, confidence: float = 0.95) -> Interval:
    """The normal interval for a mean when the variance is known: mean ± z·σ/√n.

    Parameters
    ----------
    values : array_like
        One value for each independent replication.
    variance : float
        The variance of one value, σ².
    confidence : float
        The confidence level.

    Returns
    -------
    Interval
        The sample mean and its interval.

    Examples
    --------
    >>> mean = known_variance_interval([170, 173, 175, 178], variance=4)
    >>> print(f"{mean.estimate:.2f} ± {mean.half_width:.2f}")
    174.00 ± 1.96

    References
    ----------
    .. [1] Hahn, G. J. and Meeker, W. Q. (1991). Statistical Intervals: A Guide for Practitioners.
    """
    check_probability(confidence)
    check_not_negative(variance, "variance")
    mean = mean_of(as_sample(values, at_least=1))
    return student_interval(mean.estimate, math.sqrt(variance / mean.n), math.inf, mean.n, confidence)


def standard_error_interval(
    estimate: float, standard_error: float, n: int, *, confidence: float = 0.95
) -> Interval:
    """Student's t interval for a mean, from a summary of the replications.

    Parameters
    ----------
    estimate, standard_error : float
        The sample mean and its standard error, S/√n.
    n : int
        The number of replications.
    confidence : float
        The confidence level.

    Returns
    -------
    Interval
        The estimate and its interval, on n − 1 degrees of freedom.

    Examples
    --------
    >>> mean = standard_error_interval(8.43, 1.59, n=10)
    >>> print(f"{mean.estimate:.2f} ± {mean.half_width:.2f}")
    8.43 ± 3.60

    References
    ----------
    .. [1] Law, A. M. (2015). Simulation Modeling and Analysis, 5th ed., chapter 4.
    """
    check_probability(confidence)
    check_not_negative(standard_error, "standard_error")
    check_count(n, 2, "n")
    if not math.isfinite(estimate):
        raise ValueError(f"estimate must be a finite number, but is {estimate}")
    return student_interval(estimate, standard_error, n - 1, n, confidence)
