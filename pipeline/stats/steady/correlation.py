"""Serial correlation: its estimate, its test, and the effective sample size."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from ..intervals.interval import Floats
from ..rounding import is_constant
from .series import Series


@dataclass(frozen=True)
class Lag1Test:
    """Von Neumann's test of whether successive batch means are independent.

    `correlation` is their lag-1 autocorrelation, and `statistic` is about standard normal if they are
    independent. `p_value` is one-sided: a small one means positive correlation.
    """

    correlation: float
    statistic: float
    p_value: float


@dataclass(frozen=True)
class Dependence:
    """How much precision a mean lost to the correlation of its observations.

    `effective_size` independent observations would have been as precise. An interval that took the
    observations for independent would have had `naive_ratio` times the right width. `variance_parameter` is
    the number of observations times the variance of the mean.
    """

    effective_size: float
    naive_ratio: float
    variance_parameter: float


def deviations(series: Series) -> Floats:
    """The residuals, exactly 0 where the slices differ by rounding alone."""
    return np.zeros(len(series)) if is_constant(series.values[series.weights > 0]) else series.residuals()


def lag1_test(residuals: Floats) -> Lag1Test | None:
    """Von Neumann's test of the residuals; None if there are fewer than three, or no variance."""
    k = len(residuals)
    if k < 3 or residuals.min() == residuals.max():
        return None
    centred = residuals - residuals.mean()
    centred /= np.abs(centred).max()
    squares = float((centred**2).sum())
    correlation = float((centred[1:] * centred[:-1]).sum()) / squares
    statistic = math.sqrt((k * k - 1) / (k - 2)) * (1 - float((np.diff(centred) ** 2).sum()) / (2 * squares))
    return Lag1Test(correlation, statistic, float(special.ndtr(-statistic)))


def autocorrelations(residuals: Floats, lags: int) -> Floats:
    """The sample autocorrelation at lags 1 to `lags`; zeros where there is no variance."""
    if not residuals.any():
        return np.zeros(lags)
    size = fft.next_fast_len(len(residuals) + lags, real=True)
    spectrum = fft.rfft(residuals / np.abs(residuals).max(), size)
    covariances = fft.irfft(spectrum.real**2 + spectrum.imag**2, size)
    return np.asarray(covariances[1 : lags + 1] / covariances[0], dtype=np.float64)


def first_uncorrelated_lag(residuals: Floats) -> int | None:
    """The first lag, up to half the length, whose autocorrelation is within ±2/√n."""
    n = len(residuals)
    small = np.abs(autocorrelations(residuals, n // 2)) <= 2 / math.sqrt(n)
    return int(small.argmax()) + 1 if small.any() else None


def dependence(standard_error: float, count: float, variance: float) -> Dependence | None:
    """The effective sample size of correlated output, and the error of an interval that ignores it.

    Parameters
    ----------
    standard_error : float
        The standard error of the mean, from a method that allows for correlation.
    count, variance : float
        The number and the sample variance of the raw observations.

    Returns
    -------
    Dependence or None
        None if there is no variance, no finite standard error, or only one observation.

    Examples
    --------
    >>> cost = dependence(standard_error=0.1, count=10_000, variance=4)
    >>> print(f"{cost.effective_size:.0f} observations, width ratio {cost.naive_ratio:.2f}")
    401 observations, width ratio 0.20

    References
    ----------
    .. [1] Banks, Carson, Nelson and Nicol (2010). Discrete-Event System Simulation, 5th ed., chapter 11.
    """
    if not (0 < standard_error < math.inf and 0 < variance < math.inf and count > 1):
        return None
    naive_ratio = math.sqrt(variance / count) / standard_error
    # The naive variance is B = (n/c − 1)/(n − 1) times the true one, and n/c is the effective size.
    return Dependence(1 + naive_ratio**2 * (count - 1), naive_ratio, count * standard_error**2)
