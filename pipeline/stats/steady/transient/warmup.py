"""Rules that choose how much of the start of a run to delete."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import check_choice, check_count
from ...rounding import is_constant
from ..correlation import deviations, first_uncorrelated_lag
from ..series import Indices, Series, as_trace
from . import mser
from .settling import settling_point

WarmupRule = Literal["auto", "mser5", "conway", "crossings", "autocorrelation"]


@dataclass(frozen=True)
class Warmup:
    """The result of `find_warmup`: by this `rule`, the first `deleted` slices are warm-up.

    `too_short` says that the rule found no end to the warm-up in the first half, and `deleted` is then half
    the run.
    """

    rule: WarmupRule
    deleted: int
    too_short: bool


def find_warmup(
    values: ArrayLike, weights: ArrayLike | None = None, *, rule: WarmupRule = "auto", crossings: int = 3
) -> Warmup:
    """Chooses how much of the start of a run to delete. Replications are averaged by weight.

    Parameters
    ----------
    values, weights : array_like
        Slice means from time 0, one run or replications × slices, and how much each holds (by default 1).
    rule : {"auto", "mser5", "conway", "crossings", "autocorrelation"}
        "auto" is MSER-5 with a margin, and needs 6 slices. "mser5" needs 100.
    crossings : int
        How often the rule of that name wants the mean crossed.

    Returns
    -------
    Warmup
        The number of slices to delete, and whether the run was too short to tell.

    Examples
    --------
    >>> i = np.arange(1, 201)
    >>> find_warmup(10 + 20 * np.exp(-i / 15) + np.sin(1.7 * i), rule="mser5")
    Warmup(rule='mser5', deleted=75, too_short=False)

    References
    ----------
    .. [1] White, K. P. (1997). An effective truncation heuristic for bias reduction in simulation output.
       Simulation 69.
    .. [2] Conway, R. W. (1963). Some tactical problems in digital simulation. Management Science 10.
    """
    check_count(crossings, 1, "crossings")
    rules: dict[WarmupRule, Callable[[Series], int | None]] = {
        "auto": settling_point,
        "mser5": lambda trace: _mser5(trace.pooled()),
        "conway": lambda trace: _conway(trace.pooled()),
        "crossings": lambda trace: _crossings(trace.pooled(), crossings),
        "autocorrelation": lambda trace: first_uncorrelated_lag(deviations(trace.pooled())),
    }
    check_choice(rule, list(rules), "rule")
    trace = as_trace(values, weights).rescaled()
    occupied = trace.pooled().occupied()
    if is_flat(trace):
        return Warmup(rule, 0, too_short=False)
    cut = rules[rule](trace[occupied])
    if cut is None or 2 * cut > len(occupied):
        return Warmup(rule, len(trace) // 2, too_short=True)
    return Warmup(rule, slices_before(cut, occupied), too_short=False)


def is_flat(trace: Series) -> bool:
    return is_constant(trace.pooled().without_empty().values)


def slices_before(cut: int, occupied: Indices) -> int:
    """Turns a count of slices that hold data into a count of all slices."""
    return int(occupied[cut - 1]) + 1 if cut else 0


def _mser5(series: Series) -> int | None:
    if len(series) < mser.BATCH_SIZE * mser.FEWEST_BATCHES:
        return None
    size, statistics = mser.mser_statistics(series)
    return size * int(statistics.argmin())


def _conway(series: Series) -> int | None:
    backwards = series.values[::-1]
    inside = (backwards > np.minimum.accumulate(backwards)) & (backwards < np.maximum.accumulate(backwards))
    return int(inside[::-1].argmax()) if inside.any() else None


def _crossings(series: Series, count: int) -> int | None:
    sides = np.sign(series.values - series.mean)
    off_mean = np.flatnonzero(sides)
    completing = off_mean[1:][np.diff(sides[off_mean]) != 0]
    return int(completing[count - 1]) if len(completing) >= count else None
