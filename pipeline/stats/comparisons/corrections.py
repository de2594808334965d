"""Corrections for a family of comparisons that are valid under any dependence."""

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import as_sample, check_count, check_probability
from ..intervals.interval import Floats


def bonferroni_confidence(confidence: float, comparisons: int) -> float:
    """The level for each interval such that all of them hold together at `confidence`."""
    check_probability(confidence)
    check_count(comparisons, 1, "comparisons")
    return confidence if comparisons == 1 else 1 - (1 - confidence) / comparisons


def bonferroni(p_values: ArrayLike) -> tuple[float, ...]:
    """Bonferroni's adjustment of p-values for multiple tests.

    Parameters
    ----------
    p_values : array_like
        The unadjusted p-values of a family of tests, which may be dependent.

    Returns
    -------
    tuple of float
        Each p-value times the number of tests, at most 1, in the order given.

    Examples
    --------
    >>> bonferroni([0.01, 0.04, 0.03, 0.005])
    (0.04, 0.16, 0.12, 0.02)

    References
    ----------
    .. [1] Dunn, O. J. (1961). Multiple comparisons among means. Journal of the American Statistical
       Association 56.
    """
    raw = _as_p_values(p_values)
    return tuple(np.minimum(1.0, len(raw) * raw).tolist())


def holm(p_values: ArrayLike) -> tuple[float, ...]:
    """Holm's step-down adjustment of p-values for multiple tests.

    Parameters
    ----------
    p_values : array_like
        The unadjusted p-values of a family of tests, which may be dependent.

    Returns
    -------
    tuple of float
        The adjusted p-values, in the order given. They are never larger than Bonferroni's.

    Examples
    --------
    >>> holm([0.01, 0.04, 0.03, 0.005])
    (0.03, 0.06, 0.06, 0.02)

    References
    ----------
    .. [1] Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of
       Statistics 6.
    """
    raw = _as_p_values(p_values)
    order = np.argsort(raw, kind="stable")
    adjusted = np.empty_like(raw)
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1))
    return tuple(np.minimum(1.0, adjusted).tolist())


def _as_p_values(p_values: ArrayLike) -> Floats:
    raw = as_sample(p_values, at_least=0, name="p_values")
    if ((raw < 0) | (raw > 1)).any():
        raise ValueError(f"p_values must lie between 0 and 1, but range from {raw.min()} to {raw.max()}")
    return raw
