"""The moments of a series as they stood after given numbers of replications, in one pass.

What is computed for a count never depends on the values that came after it. NaN is a missing value.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..intervals.interval import Floats
from ..rounding import ROUNDING

Totals = NDArray[np.int64]


class RunningMean(NamedTuple):
    """A mean after each of several numbers of replications.

    `n` counts the values present, and `beta` is skewness / (6√n). Where n < 2 the rest means nothing.
    """

    n: Floats
    estimate: Floats
    standard_error: Floats
    df: Floats
    beta: Floats


def running_sum(values: Floats, totals: Totals) -> Floats:
    return np.nancumsum(values)[totals - 1]


def running_count(values: Floats, totals: Totals) -> Floats:
    return np.cumsum(~np.isnan(values), dtype=np.float64)[totals - 1]


def running_mean(values: Floats, totals: Totals, scale: Floats | None = None) -> RunningMean:
    """The mean of the first so many values, for each of `totals`. `scale` is as in `mean_of`, by value."""
    n = running_count(values, totals)
    present = values[~np.isnan(values)]
    origin = present[0] if len(present) else 0.0
    # Shifting keeps the power sums from cancelling, and a power of two scales them without rounding.
    unit = np.ldexp(0.5, np.frexp(np.abs(present - origin).max(initial=0))[1])
    shifted = (values - origin) / unit
    squared = shifted * shifted
    first, second, third = (running_sum(power, totals) for power in (shifted, squared, squared * shifted))
    centre = first / np.maximum(n, 1)
    squares = np.maximum(0, second - first * centre)
    cubes = third - 3 * centre * second + 2 * first * centre**2
    df = np.maximum(n - 1, 1)
    std = np.where(_varied(values, totals, scale), np.sqrt(squares / df), 0.0)
    divisor = 6 * df * (n - 2) * std**3
    beta = np.divide(np.sqrt(n) * cubes, divisor, out=np.zeros_like(n), where=divisor > 0)
    return RunningMean(n, origin + unit * centre, unit * std / np.sqrt(np.maximum(n, 1)), df, beta)


def running_welch(one: RunningMean, other: RunningMean) -> RunningMean:
    """The difference of two independent running means."""
    error = np.hypot(one.standard_error, other.standard_error)
    ours, theirs = (
        np.divide(side.standard_error, error, out=np.ones_like(error), where=error > 0)
        for side in (one, other)
    )
    df = 1 / (ours**4 / one.df + theirs**4 / other.df)
    beta = one.beta * ours**3 - other.beta * theirs**3
    return RunningMean(np.minimum(one.n, other.n), one.estimate - other.estimate, error, df, beta)


def _varied(values: Floats, totals: Totals, scale: Floats | None) -> NDArray[np.bool_]:
    spread = np.fmax.accumulate(values) - np.fmin.accumulate(values)
    noise = ROUNDING * np.fmax.accumulate(np.abs(values) if scale is None else scale)
    return np.asarray((spread > noise)[totals - 1])
