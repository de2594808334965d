"""Whether a run has reached a steady state by the end of its warm-up."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import check_count
from ..series import as_trace
from .drift import keeps_drifting, wanders
from .opening import unusual_opening
from .settling import FEWEST_SLICES, settling_point
from .warmup import is_flat, slices_before

Verdict = Literal["fine", "initial_bias", "run_too_short", "unstable"]

# A run that has not settled by half-way needs a warm-up of its whole length, and several times that to keep.
UNSETTLED_FACTOR = 5


@dataclass(frozen=True)
class Diagnosis:
    """The result of `diagnose`.

    Attributes
    ----------
    verdict : {"fine", "initial_bias", "run_too_short", "unstable"}
        "fine": there is no evidence against a steady state.
        "initial_bias": the run settles, but the part that is kept starts unlike the rest.
        "run_too_short": it has not settled by half-way.
        "unstable": it moves one way throughout and does not slow down.
    warmup_to_try, length_to_try : int or None
        The warm-up and the whole length of the next run, in slices; None if the verdict is `fine`.
    """

    verdict: Verdict
    warmup_to_try: int | None = None
    length_to_try: int | None = None


def diagnose(values: ArrayLike, weights: ArrayLike | None = None, *, deleted: int = 0) -> Diagnosis:
    """Checks whether a run has reached a steady state by the end of its warm-up.

    Parameters
    ----------
    values, weights : array_like
        Slice means from time 0, one run or replications × slices, and how much each holds (by default 1).
    deleted : int
        The slices of warm-up, which `values` still includes.

    Returns
    -------
    Diagnosis
        The verdict, and the run to try next if it is not `fine`.

    Examples
    --------
    >>> i = np.arange(1, 201)
    >>> run = 10 + 20 * np.exp(-i / 15) + np.sin(1.7 * i)
    >>> diagnose(run).verdict, diagnose(run, deleted=75).verdict, diagnose(run + i).verdict
    ('initial_bias', 'fine', 'unstable')

    References
    ----------
    .. [1] White, K. P. (1997). An effective truncation heuristic for bias reduction in simulation output.
       Simulation 69. (The MSER statistic; the tests of drift and of the opening are our own.)
    """
    check_count(deleted, 0, "deleted")
    whole = as_trace(values, weights).rescaled()
    n = len(whole)
    if deleted >= n:
        raise ValueError(f"deleted must be less than the {n} slices of the run, but is {deleted}")
    occupied = whole.pooled().occupied()
    trace = whole[occupied]
    first_kept = int(np.searchsorted(occupied, deleted))
    kept = trace[first_kept:]
    too_short = Diagnosis("run_too_short", n, UNSETTLED_FACTOR * n)
    if len(kept) == 0:
        return too_short
    if len(kept) > 1 and is_flat(kept):
        return Diagnosis("fine")

    cut = settling_point(trace)
    if cut is None:
        if len(trace) >= FEWEST_SLICES and keeps_drifting(trace):
            return Diagnosis("unstable", too_short.warmup_to_try, too_short.length_to_try)
        # A warm-up of more than half the run is enough if what it leaves is plainly settled.
        settled = 2 * deleted > n + 1 and settling_point(kept) is not None
        if settled and not wanders(kept) and not unusual_opening(trace, first_kept):
            return Diagnosis("fine")
        return too_short

    opening = unusual_opening(trace, first_kept)
    if not opening:
        return Diagnosis("fine")
    warmup = slices_before(max(cut, first_kept + 2 * opening), occupied)
    return Diagnosis("initial_bias", warmup, warmup + n - deleted)
