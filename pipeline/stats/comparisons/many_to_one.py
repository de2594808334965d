"""Dunnett's comparisons of several independent systems with one standard."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arguments import as_sample, as_samples, check_probability
from ..intervals.interval import Floats
from ..intervals.moments import Mean, mean_of
from ..numerics import chi_square_nodes, normal_nodes, solve
from .differences import Difference, p_value, student_difference

# The largest of the normal scores is tabulated up to here; beyond, its tail is below 1e-22.
TABLE_END = 10.0


@dataclass(frozen=True)
class Dunnett:
    """The result of `dunnett`.

    Attributes
    ----------
    differences : tuple of Difference
        Each system minus the standard. Each has its own, higher, confidence and its unadjusted p-value.
    p_adjusted : tuple of float
        The p-values, adjusted for the family.
    confidence, critical_value : float
        The probability that all the intervals hold, and their half-width in standard errors.
    equal_variance_p_value : float
        From Bartlett's test. If it is small, the variances differ and the method does not apply.
    """

    differences: tuple[Difference, ...]
    p_adjusted: tuple[float, ...]
    confidence: float
    critical_value: float
    equal_variance_p_value: float


def dunnett(samples: Iterable[ArrayLike], against: ArrayLike, *, confidence: float = 0.95) -> Dunnett:
    """Dunnett's two-sided comparisons of several systems with one standard.

    All the samples must be independent and normal, with one variance. Their counts may differ.

    Parameters
    ----------
    samples : iterable of array_like
        The replications of each system but the standard.
    against : array_like
        The replications of the standard.
    confidence : float
        The probability that all the intervals hold together.

    Returns
    -------
    Dunnett
        Each mean minus the standard's, with adjusted p-values.

    Examples
    --------
    >>> result = dunnett([[6, 5, 7, 10, 11], [14, 15, 12, 16, 13]], against=[10, 7, 9, 12, 12])
    >>> [round(p, 2) for p in result.p_adjusted]
    [0.22, 0.02]

    References
    ----------
    .. [1] Dunnett, C. W. (1955). A multiple comparison procedure for comparing several treatments with a
       control. Journal of the American Statistical Association 50.
    """
    check_probability(confidence)
    standard = mean_of(as_sample(against, name="against"))
    others = [mean_of(sample) for sample in as_samples(samples)]
    df = sum(mean.df for mean in [standard, *others])
    pooled = math.hypot(*(mean.std * math.sqrt(mean.df / df) for mean in [standard, *others]))
    sizes = tuple(mean.n for mean in others)
    critical, tail = _distribution(standard.n, sizes, confidence)
    each = 1 - p_value(Mean(critical, 1.0, df, standard.n))
    differences, adjusted = [], []
    for other in others:
        error = pooled * math.sqrt(1 / other.n + 1 / standard.n)
        mean = other.minus(standard)._replace(standard_error=error, df=df)
        differences.append(student_difference(mean, each))
        adjusted.append(tail(abs(mean.estimate) / error) if error else p_value(mean))
    bartlett = _bartlett([standard, *others], pooled)
    return Dunnett(tuple(differences), tuple(adjusted), confidence, critical, bartlett)


@lru_cache(maxsize=32)
def _distribution(
    standard: int, sizes: tuple[int, ...], confidence: float
) -> tuple[float, Callable[[float], float]]:
    """The critical value of the largest |t|, and the probability that it exceeds a given value."""
    from scipy.interpolate import CubicSpline  # slow to import

    df = standard - 1 + sum(sizes) - len(sizes)
    table = np.linspace(0, TABLE_END, 401)
    multiple = CubicSpline(table, _normal_tail(table, standard, sizes) / special.ndtr(-table))
    variances, weights = chi_square_nodes(df, 0.05)

    def tail(t: float) -> float:
        scores = t * np.sqrt(variances)
        joint = float((weights * multiple(np.minimum(scores, TABLE_END)) * special.ndtr(-scores)).sum())
        single = p_value(Mean(t, 1.0, df, standard))
        return min(1.0, len(sizes) * single, max(single, joint))

    return solve(lambda t: 1 - tail(t), confidence), tail


def _normal_tail(limits: Floats, standard: int, sizes: Sequence[int]) -> Floats:
    """P(largest |score| > limit) with the variance known. Given the standard's mean they are independent."""
    step = min(0.1, max(0.005, 0.2 * math.sqrt(standard / max(sizes))))
    shared, weights = normal_nodes(step, TABLE_END + 2)
    log_inside = np.zeros((len(limits), len(shared)))
    for size, count in Counter(sizes).items():
        loading, own = math.sqrt(size / (size + standard)), math.sqrt(standard / (size + standard))
        above = special.ndtr((loading * shared - limits[:, None]) / own)
        outside = above + above[:, ::-1]
        log_inside += count * np.log1p(-np.minimum(outside, 1 - 1e-16))
    return np.asarray((-np.expm1(log_inside) * weights).sum(axis=1))


def _bartlett(means: Sequence[Mean], pooled: float) -> float:
    if any(mean.std == 0 for mean in means):
        return 1.0 if pooled == 0 else 0.0
    df = len(means) - 1
    statistic = -2 * sum(mean.df * math.log(mean.std / pooled) for mean in means)
    excess = sum(1 / mean.df for mean in means) - 1 / sum(mean.df for mean in means)
    return float(special.chdtrc(df, max(0.0, statistic) / (1 + excess / (3 * df))))
