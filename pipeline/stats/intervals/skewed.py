"""Intervals that allow for skewed output, and the test of when they are called for."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import as_sample, check_probability
from ..comparisons.differences import Difference, p_value
from ..rounding import is_constant
from .interval import Floats, Interval
from .moments import Mean, as_pairs, known_mean, mean_of, paired_mean, two_sided_t

# At this skewness / √n, one tail of the 95% t interval misses 1.5 times as often as it should.
HARMFUL_TO_MEAN = 0.15
HARMFUL_TO_PREDICTION = 0.5
SKEW_TEST_LEVEL = 0.01
# A sample that has not yet met the long tail understates the skewness, and is the one that stops early.
UNSEEN_SKEW = 1.5


def skewness(values: Floats) -> float:
    """The bias-adjusted sample skewness; 0 for constant data or fewer than three values."""
    n = len(values)
    if n < 3 or values.min() == values.max():
        return 0.0
    centred = values - values.mean()
    scaled = centred / np.abs(centred).max()
    std = math.sqrt(float((scaled**2).sum()) / (n - 1))
    return n * float((scaled**3).sum()) / ((n - 1) * (n - 2) * std**3)


def guarded_arms(t: float, beta: float, n: float) -> tuple[float, float]:
    """The guarded interval's lower and upper arm, in standard errors. `beta` is skewness / (6√n).

    They are the skew-adjusted arms, lengthened for skewness not yet seen and for a variance that looks small.
    """
    seen, unseen = _adjusted_arms(t, beta), _adjusted_arms(t, UNSEEN_SKEW * beta)
    widening = _widening(n)
    return max(seen[0], unseen[0]) * widening, max(seen[1], unseen[1]) * widening


def skew_adjusted_interval(values: ArrayLike, *, confidence: float = 0.95) -> Interval:
    """An interval for the mean of skewed output, longer on the side of the long tail.

    Parameters
    ----------
    values : array_like
        One value for each independent replication.
    confidence : float
        The confidence level.

    Returns
    -------
    Interval
        The sample mean. Each end is the farther of Student's and Willink's.

    Examples
    --------
    >>> mean = skew_adjusted_interval([1, 1, 2, 2, 3, 3, 4, 5, 8, 21])
    >>> print(f"{mean.low:.2f} to {mean.high:.2f}")
    0.71 to 19.05

    References
    ----------
    .. [1] Willink, R. (2005). A confidence interval and test for the mean of an asymmetric distribution.
       Communications in Statistics - Theory and Methods 34.
    """
    sample = as_sample(values)
    return _adjusted_interval(mean_of(sample), _beta(sample), confidence, guarded=False)


def guarded_interval(values: ArrayLike, *, confidence: float = 0.95) -> Interval:
    """The guarded stopping rule's interval for a mean: skew-adjusted, and widened for early stopping."""
    sample = as_sample(values)
    return _adjusted_interval(mean_of(sample), _beta(sample), confidence, guarded=True)


def guarded_difference(
    values: ArrayLike, against: ArrayLike, *, paired: bool = False, confidence: float = 0.95
) -> Difference:
    """The guarded interval for `values` − `against` (a sample or a fixed number), and a p-value to match."""
    if np.ndim(against) == 0:
        sample = as_sample(values)
        target = known_mean(float(np.asarray(against)), len(sample))
        mean, beta = mean_of(sample).minus(target), _beta(sample)
    elif paired:
        first, second = as_pairs(values, against)
        mean, beta = paired_mean(first, second), _beta(first - second)
    else:
        mean, beta = _independent_difference(as_sample(values), as_sample(against, name="against"))
    interval = _adjusted_interval(mean, beta, confidence, guarded=True)
    return Difference(**vars(interval), p_value=_guarded_p_value(mean, beta))


def is_skewed(values: ArrayLike, *, prediction: bool = False) -> bool:
    """Whether a sample is skewed enough to spoil the t interval for its mean.

    Parameters
    ----------
    values : array_like
        One value for each independent replication.
    prediction : bool
        Judge the prediction interval instead, which more replications do not mend.

    Returns
    -------
    bool
        True if the L-skewness is significant at 1% and the skewness is large enough to do harm.

    Examples
    --------
    >>> is_skewed([1, 1, 2, 2, 3, 3, 4, 5, 8, 21])
    True

    References
    ----------
    .. [1] Hosking, J. R. M. (1990). L-moments: analysis and estimation of distributions using linear
       combinations of order statistics. Journal of the Royal Statistical Society B 52.
    """
    return skewed_among(as_sample(values, at_least=0), 1, prediction=prediction)


def skewed_among(sample: Floats, samples: int, *, prediction: bool = False) -> bool:
    """`is_skewed` for one of several `samples`, with the test's level divided among them."""
    n = len(sample)
    if n < 4 or is_constant(sample):
        return False
    harmful = HARMFUL_TO_PREDICTION if prediction else HARMFUL_TO_MEAN * math.sqrt(n)
    # L-skewness has more power than skewness in small samples; this is its variance under normality.
    chance = two_sided_t(1 - SKEW_TEST_LEVEL / samples, math.inf) * math.sqrt(0.1866 / n + 0.8 / n**2)
    return abs(skewness(sample)) > harmful and abs(_l_skewness(sample)) > chance


def _l_skewness(sample: Floats) -> float:
    n = len(sample)
    ordered, rank = np.sort(sample - sample.mean()), np.arange(n)
    first = float((ordered * rank).sum()) / (n - 1)
    second = float((ordered * rank * (rank - 1)).sum()) / ((n - 1) * (n - 2))
    total = float(ordered.sum())
    return (6 * second - 6 * first + total) / (2 * first - total)


def _beta(sample: Floats) -> float:
    return skewness(sample) / (6 * math.sqrt(len(sample)))


def _independent_difference(first: Floats, second: Floats) -> tuple[Mean, float]:
    one, other = mean_of(first), mean_of(second)
    mean = one.minus(other)
    if mean.standard_error == 0:
        return mean, 0.0
    # Third cumulants of independent means subtract.
    shares = one.standard_error / mean.standard_error, other.standard_error / mean.standard_error
    return mean, _beta(first) * shares[0] ** 3 - _beta(second) * shares[1] ** 3


def _widening(n: float) -> float:
    return 1 + 10 / n


def _adjusted_interval(mean: Mean, beta: float, confidence: float, *, guarded: bool) -> Interval:
    check_probability(confidence)
    estimate, error, df, n = mean
    t = two_sided_t(confidence, df)
    lower, upper = guarded_arms(t, beta, n) if guarded else _adjusted_arms(t, beta)
    return Interval(estimate, estimate - lower * error, estimate + upper * error, confidence, n, error, df)


def _guarded_p_value(mean: Mean, beta: float) -> float:
    """One minus the confidence at which the guarded interval just reaches zero."""
    if mean.standard_error == 0:
        return p_value(mean)
    arm = abs(mean.estimate) / (mean.standard_error * _widening(mean.n))
    beta = beta if mean.estimate > 0 else -beta
    t = min(arm, _willink_inverse(arm, beta), _willink_inverse(arm, UNSEEN_SKEW * beta))
    return p_value(mean._replace(estimate=max(0.0, t), standard_error=1.0))


def _adjusted_arms(t: float, beta: float) -> tuple[float, float]:
    """The lower and upper arm in standard errors: on each side the longer of Student's and Willink's."""
    return max(t, _willink(t, beta)), max(t, -_willink(-t, beta))


def _willink(quantile: float, beta: float) -> float:
    """Willink's G, where beta is skewness / (6√n). The interval is [mean − G(t)·SE, mean − G(−t)·SE]."""
    root = math.cbrt(1 + 6 * beta * (quantile - beta))
    # (root − 1) / (2·beta), rearranged so that it stays exact as beta nears 0.
    return 3 * (quantile - beta) / (root * root + root + 1)


def _willink_inverse(arm: float, beta: float) -> float:
    bend = beta * arm
    return beta + arm * (1 + 2 * bend + 4 / 3 * bend * bend)
