"""Probabilities from true/false outcomes, and their differences."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arguments import as_sample, check_choice, check_probability
from ..comparisons.differences import Difference
from ..numerics import solve
from .interval import Floats, Interval
from .moments import as_pairs, two_sided_t

ProportionMethod = Literal["clopper_pearson", "wilson", "textbook"]

# A p-value is resolved only down to this normal score, about 1e-32.
LARGEST_SCORE = 12.0


class Counts(NamedTuple):
    """The successes and sizes of two samples. If paired, a success counts only if the other side failed."""

    first: float
    first_n: float
    second: float
    second_n: float
    paired: bool

    @property
    def difference(self) -> float:
        return self.first / self.first_n - self.second / self.second_n

    def swapped(self) -> "Counts":
        return Counts(self.second, self.second_n, self.first, self.first_n, self.paired)


def exact_arms(successes: float, n: float, tail: float) -> tuple[float, float]:
    """How far the Clopper–Pearson interval reaches below and above the observed share."""
    return _exact_lower_arm(successes, n, tail), _exact_lower_arm(n - successes, n, tail)


def difference_arms(counts: Counts, tail: float) -> tuple[float, float]:
    """How far the interval for a difference of proportions reaches below and above the observed one."""
    return _difference_lower_arm(counts, tail), _difference_lower_arm(counts.swapped(), tail)


def proportion_interval(
    outcomes: ArrayLike, *, confidence: float = 0.95, method: ProportionMethod = "clopper_pearson"
) -> Interval:
    """An interval for the probability of a true outcome.

    Parameters
    ----------
    outcomes : array_like
        True/false, or 1/0, for each independent replication.
    confidence : float
        The confidence level.
    method : {"clopper_pearson", "wilson", "textbook"}
        Only Clopper–Pearson holds its level at every probability. "textbook" is the normal approximation.

    Returns
    -------
    Interval
        The share of true outcomes and its interval.

    Examples
    --------
    >>> share = proportion_interval([True] * 3 + [False] * 17)
    >>> print(f"{share.low:.4f} to {share.high:.4f}")
    0.0321 to 0.3789

    References
    ----------
    .. [1] Clopper, C. J. and Pearson, E. S. (1934). The use of confidence or fiducial limits illustrated in
       the case of the binomial. Biometrika 26.
    .. [2] Wilson, E. B. (1927). Probable inference, the law of succession, and statistical inference. Journal
       of the American Statistical Association 22.
    """
    check_probability(confidence)
    check_choice(method, get_args(ProportionMethod), "method")
    sample = as_sample(outcomes, at_least=2 if method == "textbook" else 1, name="outcomes")
    successes, n = _successes(sample), len(sample)
    share, z = successes / n, two_sided_t(confidence, math.inf)
    error = math.sqrt(_variance(successes, n))
    if method == "textbook":
        low, high = share - z * error, share + z * error
    elif method == "wilson":
        low, high = _wilson_low(share, n, z), 1 - _wilson_low(1 - share, n, z)
    else:
        tail = (1 - confidence) / 2
        low, high = _exact_low(successes, n, tail), 1 - _exact_low(n - successes, n, tail)
    return Interval(share, low, high, confidence, n, error, math.inf)


def proportion_against_target(outcomes: ArrayLike, target: float, *, confidence: float = 0.95) -> Difference:
    """Compares the probability of a true outcome with a fixed probability.

    Parameters
    ----------
    outcomes : array_like
        True/false, or 1/0, for each independent replication.
    target, confidence : float
        The fixed probability, and the confidence level.

    Returns
    -------
    Difference
        The Clopper–Pearson interval minus `target`. The p-value is twice the smaller binomial tail.

    Examples
    --------
    >>> excess = proportion_against_target([True] * 3 + [False] * 17, 0.5)
    >>> print(f"{excess.low:.2f} to {excess.high:.2f}, p = {excess.p_value:.4f}")
    -0.47 to -0.12, p = 0.0026

    References
    ----------
    .. [1] Clopper, C. J. and Pearson, E. S. (1934). The use of confidence or fiducial limits illustrated in
       the case of the binomial. Biometrika 26.
    """
    if not 0 <= target <= 1:
        raise ValueError(f"the target of a probability must lie between 0 and 1, but is {target}")
    share = proportion_interval(outcomes, confidence=confidence)
    n, successes = share.n, round(share.estimate * share.n)
    at_least = special.betainc(successes, n - successes + 1, target) if successes else 1.0
    at_most = special.betaincc(successes + 1, n - successes, target) if successes < n else 1.0
    p = min(1.0, 2 * float(at_least), 2 * float(at_most))
    estimate, low, high = share.estimate - target, share.low - target, share.high - target
    return Difference(estimate, low, high, confidence, n, share.standard_error, math.inf, p)


def proportion_difference(
    outcomes: ArrayLike, against: ArrayLike, *, paired: bool = False, confidence: float = 0.95
) -> Difference:
    """The difference of two probabilities, from their Clopper–Pearson limits joined by the MOVER method.

    Parameters
    ----------
    outcomes, against : array_like
        True/false, or 1/0, for each replication of the two systems.
    paired : bool
        Whether values at the same position share random numbers.
    confidence : float
        The confidence level.

    Returns
    -------
    Difference
        `outcomes` minus `against`. The p-value is 1 − the confidence at which the interval just reaches 0.

    Examples
    --------
    >>> change = proportion_difference([True] * 8 + [False] * 12, [False] * 20)
    >>> print(f"{change.low:.2f} to {change.high:.2f}")
    0.12 to 0.64

    References
    ----------
    .. [1] Zou, G. Y. and Donner, A. (2008). Construction of confidence limits about effect measures: a
       general approach. Statistics in Medicine 27.
    """
    check_probability(confidence)
    if paired:
        first, second = as_pairs(outcomes, against, at_least=1)
    else:
        first = as_sample(outcomes, at_least=1, name="outcomes")
        second = as_sample(against, at_least=1, name="against")
    ones, others = _successes(first), _successes(second)
    both = int((first * second).sum()) if paired else 0
    return _difference(Counts(ones - both, len(first), others - both, len(second), paired), confidence)


def check_outcomes(sample: Floats) -> None:
    if np.count_nonzero(sample * (sample != 1)):
        raise ValueError("outcomes must be true/false or 1/0; for a threshold, pass values > threshold")


def _successes(sample: Floats) -> int:
    check_outcomes(sample)
    return int(sample.sum())


def _variance(successes: float, n: float) -> float:
    return successes * (n - successes) / (n * n * max(n - 1, 1))


def _wilson_low(share: float, n: int, z: float) -> float:
    # The usual formula with its subtraction rationalised, so that no successes give exactly 0.
    reach = z * z / (2 * n) + z * math.sqrt(share * (1 - share) / n + (z / (2 * n)) ** 2)
    return share * share / (share + reach)


def _exact_low(successes: float, n: float, tail: float) -> float:
    return float(special.betaincinv(successes, n - successes + 1, tail)) if successes > 0 else 0.0


def _exact_lower_arm(successes: float, n: float, tail: float) -> float:
    return successes / n - _exact_low(successes, n, tail)


def _difference_lower_arm(counts: Counts, tail: float) -> float:
    first, first_n, second, second_n, paired = counts
    down = _exact_lower_arm(first, first_n, tail)
    up = _exact_lower_arm(second_n - second, second_n, tail)
    # Two arms that both come close to 0 or 1 must add up in full, as if perfectly correlated.
    room = first / first_n * (1 - second / second_n)
    correlation = down * up / room if room else 0.0
    if paired:  # the two kinds of discordant pair exclude each other, which correlates their shares
        odds = (first + 0.5) * (second + 0.5) / ((first_n - first + 0.5) * (second_n - second + 0.5))
        correlation = max(correlation, math.sqrt(odds))
    return math.sqrt(down**2 + up**2 + 2 * correlation * down * up)


def _difference_p_value(counts: Counts) -> float:
    leading = counts if counts.difference > 0 else counts.swapped()

    def arm(score: float) -> float:
        return _difference_lower_arm(leading, float(special.ndtr(-min(score, LARGEST_SCORE))))

    score = LARGEST_SCORE if arm(LARGEST_SCORE) < leading.difference else solve(arm, leading.difference)
    return 2 * float(special.ndtr(-score))


@lru_cache(maxsize=4096)
def _difference(counts: Counts, confidence: float) -> Difference:
    first, first_n, second, second_n, paired = counts
    estimate, n = counts.difference, int(min(first_n, second_n))
    lower, upper = difference_arms(counts, (1 - confidence) / 2)
    covariance = -first * second / (n * n * max(n - 1, 1)) if paired else 0.0
    error = math.sqrt(_variance(first, first_n) + _variance(second, second_n) - 2 * covariance)
    low, high = max(-1.0, estimate - lower), min(1.0, estimate + upper)
    return Difference(estimate, low, high, confidence, n, error, math.inf, _difference_p_value(counts))
