"""The curves by which a reader judges a warm-up and a choice of batches."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ...arguments import check_count, check_probability
from ...intervals.interval import Floats, t_quantile
from ..correlation import autocorrelations, deviations
from ..series import Series, as_series, as_trace, suffix_sums


@dataclass(frozen=True, eq=False)
class Curve:
    """Points `x`, `y` to plot, with a band from `low` to `high`, which are None if there is no band.

    NaN marks a point without enough data.
    """

    x: Floats
    y: Floats
    low: Floats | None = None
    high: Floats | None = None


def average_curve(values: ArrayLike, weights: ArrayLike | None = None, *, confidence: float = 0.95) -> Curve:
    """The average across replications at each slice (the ensemble average), to plot against time.

    Parameters
    ----------
    values, weights : array_like
        Slice means from time 0, one run or replications × slices, and how much each holds (by default 1).
    confidence : float
        The confidence level of the band, at each point on its own.

    Returns
    -------
    Curve
        `x` counts slices from 1. There is a band if there are several replications.

    Examples
    --------
    >>> average_curve([[8, 4, 3, 1], [6, 2, 1, 3]]).y
    array([7., 3., 2., 2.])

    References
    ----------
    .. [1] Banks, Carson, Nelson and Nicol (2010). Discrete-Event System Simulation, 5th ed., chapter 11.
    """
    return _across_replications(as_trace(values, weights), confidence)


def welch_curve(values: ArrayLike, weights: ArrayLike | None = None, *, window: int) -> Curve:
    """Welch's moving average across replications. The warm-up ends where it levels off.

    Parameters
    ----------
    values, weights : array_like
        Slice means from time 0, one run or replications × slices, and how much each holds (by default 1).
    window : int
        The slices averaged on each side of a point; fewer near the start.

    Returns
    -------
    Curve
        The average at slices x = 1 ... n − window, with no band.

    Examples
    --------
    >>> welch_curve([[9, 5, 4, 3, 2], [7, 3, 2, 1, 0]], window=1).y
    array([8., 5., 3., 2.])

    References
    ----------
    .. [1] Welch, P. D. (1983). The statistical analysis of simulation results. In Lavenberg (ed.), Computer
       Performance Modeling Handbook.
    """
    check_count(window, 0, "window")
    average = as_trace(values, weights).pooled()
    if window >= len(average):
        raise ValueError(f"window must be less than the {len(average)} slices of the run, but is {window}")
    centres = np.arange(len(average) - window)
    reach = np.minimum(centres, window)

    def totals(array: Floats) -> Floats:
        remaining = np.append(suffix_sums(array), 0)
        return np.asarray(remaining[centres - reach] - remaining[centres + reach + 1])

    moving = Series.from_sums(totals(average.sums), totals(average.weights))
    return Curve(centres.astype(np.float64) + 1, _nan_where_empty(moving))


def cumulative_mean_curve(
    values: ArrayLike, weights: ArrayLike | None = None, *, confidence: float = 0.95
) -> Curve:
    """The mean of the run so far, to plot against time.

    Parameters
    ----------
    values, weights : array_like
        Slice means from time 0, one run or replications × slices, and how much each holds (by default 1).
    confidence : float
        The confidence level of the band, at each point on its own.

    Returns
    -------
    Curve
        The mean of the first x = 1, 2, ... slices. There is a band if there are several replications.

    Examples
    --------
    >>> cumulative_mean_curve([[8, 4, 3, 1], [6, 2, 1, 3]]).y
    array([7. , 5. , 4. , 3.5])

    References
    ----------
    .. [1] Banks, Carson, Nelson and Nicol (2010). Discrete-Event System Simulation, 5th ed., chapter 11.
    """
    trace = as_trace(values, weights)
    so_far = Series.from_sums(trace.sums.cumsum(axis=1), trace.weights.cumsum(axis=1))
    return _across_replications(so_far, confidence)


def deletion_curve(values: ArrayLike, weights: ArrayLike | None = None, *, confidence: float = 0.95) -> Curve:
    """The mean that remains after each possible warm-up.

    Parameters
    ----------
    values, weights : array_like
        Slice means from time 0, one run or replications × slices, and how much each holds (by default 1).
    confidence : float
        The confidence level of the band, at each point on its own.

    Returns
    -------
    Curve
        The mean without the first x = 0, 1, ... slices. There is a band if there are several replications.

    Examples
    --------
    >>> deletion_curve([[10, 5, 4, 2], [8, 3, 2, 2]]).y
    array([4.5, 3. , 2.5, 2. ])

    References
    ----------
    .. [1] Banks, Carson, Nelson and Nicol (2010). Discrete-Event System Simulation, 5th ed., chapter 11.
    """
    trace = as_trace(values, weights)
    remaining = Series.from_sums(suffix_sums(trace.sums), suffix_sums(trace.weights))
    return _across_replications(remaining, confidence, first_x=0)


def autocorrelation_curve(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    batches: int | None = None,
    lags: int = 20,
    confidence: float = 0.95,
) -> Curve:
    """The autocorrelation of one run's batch means at each lag (the correlogram).

    Parameters
    ----------
    values, weights : array_like
        One run after its warm-up, as slice means, and how much each slice holds (by default 1).
    batches : int, optional
        The number of batches; by default each slice is one.
    lags : int
        The largest lag. It is cut to half the number of batches.
    confidence : float
        The confidence level of the band, at each point on its own.

    Returns
    -------
    Curve
        `x` is the lag, from 1. The band is where the autocorrelation of independent batches would lie.

    Examples
    --------
    >>> autocorrelation_curve([1, 2, 3, 4, 5], lags=2).y.round(2)
    array([ 0.4, -0.1])

    References
    ----------
    .. [1] Box, G. E. P. and Jenkins, G. M. (1970). Time Series Analysis: Forecasting and Control.
    """
    check_probability(confidence)
    check_count(lags, 1, "lags")
    means = as_series(values, weights)
    if batches is not None:
        check_count(batches, 1, "batches")
        means = means.split(min(batches, len(means)))
    means = means.without_empty()
    lags = min(lags, len(means) // 2)
    bound = np.full(lags, t_quantile((1 + confidence) / 2, math.inf) / math.sqrt(len(means)))
    return Curve(np.arange(1.0, lags + 1), autocorrelations(deviations(means), lags), -bound, bound)


def _nan_where_empty(series: Series) -> Floats:
    return np.where(series.weights > 0, series.values, np.nan)


def _across_replications(trace: Series, confidence: float, first_x: float = 1) -> Curve:
    check_probability(confidence)
    average = trace.pooled()
    x, y = first_x + np.arange(len(trace), dtype=np.float64), _nan_where_empty(average)
    if len(trace.values) == 1:
        return Curve(x, y)
    counts = (trace.weights > 0).sum(axis=0)
    quantiles = special.stdtrit(np.arange(float(len(trace.values))), (1 + confidence) / 2)
    squares = ((trace.weights * (trace.values - average.values)) ** 2).sum(axis=0)
    with np.errstate(all="ignore"):
        errors = np.sqrt(squares * counts / (counts - 1)) / average.weights
        arm = np.where(counts > 1, quantiles[counts - 1] * errors, np.nan)
    return Curve(x, y, y - arm, y + arm)
