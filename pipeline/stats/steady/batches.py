"""The textbook estimators for one long run: batch means, overlapping batch means and spaced samples."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import check_count, check_probability
from .correlation import deviations, first_uncorrelated_lag, lag1_test
from .estimate import FEWEST_PIECES, SteadyEstimate, steady_estimate, symmetric_interval, variance_of_mean
from .series import as_series

DEFAULT_BATCHES = 20


def batch_means(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    batches: int = DEFAULT_BATCHES,
    gap: int = 0,
    lag1_correction: bool = False,
    confidence: float = 0.95,
    significance: float = 0.05,
) -> SteadyEstimate:
    """The batch means interval for a steady-state mean, from equal batches of one run.

    Parameters
    ----------
    values, weights : array_like
        One run after its warm-up, as slice means, and how much each slice holds (by default 1).
    batches, gap : int
        The number of batches, and the slices left out between them. A remainder is dropped from the front.
    lag1_correction : bool
        Add the covariance of neighbouring batches to the variance, unless the sum would not be positive.
    confidence, significance : float
        The confidence level, and the level of the lag-1 test that sets `correlated`.

    Returns
    -------
    SteadyEstimate
        The weighted mean of the batches and its interval.

    Examples
    --------
    >>> i = np.arange(1, 201)
    >>> mean = batch_means(np.sin(0.3 * i) + np.cos(i**2), batches=20)
    >>> print(f"{mean.estimate:.4f} ± {mean.half_width:.4f}")
    0.0812 ± 0.2173

    References
    ----------
    .. [1] Schmeiser, B. (1982). Batch size effects in the analysis of simulation output. Operations Research
       30.
    """
    check_probability(confidence)
    check_probability(significance, "significance")
    check_count(batches, 2, "batches")
    check_count(gap, 0, "gap")
    series = as_series(values, weights)
    size, start = divmod(len(series) - gap * (batches - 1), batches)
    if size < 1:
        needed = batches + gap * (batches - 1)
        raise ValueError(
            f"{batches} batches with a gap of {gap} need at least {needed} values, but there are "
            f"{len(series)}; use fewer batches, a smaller gap or a longer run"
        )
    means = series[start:].batched(size, gap).without_empty()
    k = len(means)
    if k == 0:
        raise ValueError("every observation falls outside the batches; use a smaller gap or a longer run")

    residuals = deviations(means)
    variance = variance_of_mean(residuals)
    corrected = variance + 2 * float((residuals[1:] * residuals[:-1]).sum()) / k**2
    fell_back = lag1_correction and corrected <= 0 < variance
    if lag1_correction and not fell_back:
        variance = corrected
    estimate = steady_estimate(
        symmetric_interval(means.mean, variance, k - 1, k, confidence),
        lag1_test(residuals),
        significance,
        length=len(series),
        start=start,
        batch_size=size,
        weight=means.total_weight,
        shortfall=min(batches, FEWEST_PIECES) / k,
    )
    return replace(estimate, correction_fell_back=fell_back)


def overlapping_batch_means(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    batch_size: int | None = None,
    confidence: float = 0.95,
    significance: float = 0.05,
) -> SteadyEstimate:
    """The overlapping batch means interval for a steady-state mean: every window of one run is a batch.

    Parameters
    ----------
    values, weights : array_like
        One run after its warm-up, as slice means, and how much each slice holds (by default 1).
    batch_size : int, optional
        The slices in a window; by default a twentieth of the run.
    confidence, significance : float
        The confidence level, and the level of the lag-1 test that sets `correlated`.

    Returns
    -------
    SteadyEstimate
        Its `n` and `lag1` refer to the batches of that size that do not overlap.

    Examples
    --------
    >>> i = np.arange(1, 201)
    >>> mean = overlapping_batch_means(np.sin(0.3 * i) + np.cos(i**2))
    >>> print(f"{mean.estimate:.4f} ± {mean.half_width:.4f}")
    0.0812 ± 0.2398

    References
    ----------
    .. [1] Meketon, M. S. and Schmeiser, B. (1984). Overlapping batch means: something for nothing?
       Proceedings of the Winter Simulation Conference.
    """
    check_probability(confidence)
    check_probability(significance, "significance")
    series = as_series(values, weights)
    n = len(series)
    size = max(1, n // DEFAULT_BATCHES) if batch_size is None else batch_size
    check_count(size, 1, "batch_size")
    if 2 * size > n:
        raise ValueError(f"batches of {size} need at least {2 * size} values, but there are {n}")

    running = np.concatenate(([0.0], np.cumsum(deviations(series))))
    windows = (running[size:] - running[:-size]) / size
    disjoint = series.split(n // size).without_empty()
    k = len(disjoint)
    residuals = deviations(disjoint)
    variance = size * float((windows**2).sum()) / ((n - size + 1) * (n - size))
    # Empty batches carry no information, and windows of one slice do not overlap.
    df = (1.5 if size > 1 else 1) * (n / size - (n // size - k) - 1)
    return steady_estimate(
        symmetric_interval(series.mean, variance, df, k, confidence),
        lag1_test(residuals),
        significance,
        length=n,
        batch_size=size,
        weight=series.total_weight,
        shortfall=(FEWEST_PIECES if batch_size is None else min(n // size, FEWEST_PIECES)) / k,
    )


def spaced_samples(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    spacing: int | None = None,
    confidence: float = 0.95,
    significance: float = 0.05,
) -> SteadyEstimate:
    """A t interval for a steady-state mean, from slices far enough apart to be taken as independent.

    Parameters
    ----------
    values, weights : array_like
        One run after its warm-up, as slice means, and how much each slice holds (by default 1).
    spacing : int, optional
        Take every `spacing`-th slice that holds data, from the first on. By default it is the first lag whose
        autocorrelation is within ±2/√n.
    confidence, significance : float
        The confidence level, and the level of the lag-1 test that sets `correlated`.

    Returns
    -------
    SteadyEstimate
        The mean of the samples. Its `batch_size` is the distance between them.

    Examples
    --------
    >>> mean = spaced_samples([10, 11, 7, 8, 9, 9, 12, 13, 12, 11], spacing=2)
    >>> print(f"{mean.estimate:.2f} ± {mean.half_width:.2f}")
    10.00 ± 2.63

    References
    ----------
    .. [1] Fox, Goldsman and Swain (1991). Spaced batch means. Operations Research Letters 10. (Here each
       batch is one slice.)
    """
    check_probability(confidence)
    check_probability(significance, "significance")
    series = as_series(values, weights)
    occupied = series.without_empty()
    if spacing is None:
        spacing = first_uncorrelated_lag(deviations(occupied)) or max(1, len(occupied) // 2)
    check_count(spacing, 1, "spacing")

    samples = occupied[::spacing]
    k = len(samples)
    residuals = deviations(samples)
    return steady_estimate(
        symmetric_interval(samples.mean, variance_of_mean(residuals), k - 1, k, confidence),
        lag1_test(residuals),
        significance,
        length=len(series),
        batch_size=spacing * len(series) / len(occupied),
        weight=series.total_weight,
        shortfall=FEWEST_PIECES / k,
    )
