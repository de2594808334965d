"""Tests of whether a trace (replications × slices, each slice with some data) starts unlike the rest."""

import math

import numpy as np

from ...intervals.interval import Floats, t_quantile
from ...rounding import ROUNDING
from ..series import Series

OUTLIER_LEVEL = 1e-4
# Queues are far from normal, so no opening counts as an outlier within this many standard deviations.
OUTLIER_DISTANCE = 6
# Most models start away from their steady state, so time 0 needs less evidence than the end of a warm-up.
RANK_SCORE_AT_TIME_0 = 3.3
RANK_SCORE = 3.8
# Without a rhythm the scores have a standard deviation of 1, give or take this much.
RHYTHM_ALLOWANCE = 0.25
FEWEST_WINDOWS = 5


def unusual_opening(trace: Series, deleted: int) -> int:
    """The length of the longest window, just after `deleted` slices, that is unlike later ones; 0 if none."""
    kept = trace[deleted:]
    threshold = RANK_SCORE if deleted else RANK_SCORE_AT_TIME_0
    # Cutting a regular rhythm at arbitrary times shifts a window's total by up to about one slice's spread.
    jitter = 3 * float(kept.pooled().values[len(kept) // 2 :].std())
    longest, size, windows = 0, 1, kept
    while len(windows) >= FEWEST_WINDOWS:
        outset = kept[: math.ceil(size / 8)].mean
        if _ranks_apart(windows, threshold) or _is_outlier(windows, outset, size, jitter / size):
            longest = size
        size, windows = 2 * size, windows.batched(2)
    return longest


def _ranks_apart(windows: Series, threshold: float) -> bool:
    """Whether the replications agree in ranking their first window high, or low, among their own windows.

    In steady state each rank is uniform, whatever the distribution of the output.
    """
    occupied = windows.weights > 0
    spreads = np.sqrt(occupied.sum(axis=0) / 3)
    signs = np.sign(windows.values[:, :1] - windows.values) * occupied
    first = signs.sum(axis=1) / np.maximum(occupied.sum(axis=1), 1)
    score = abs(first[occupied[:, 0]].sum()) / spreads[0]
    if score <= threshold:
        return False
    # The replications of a system with a rhythm agree about later windows too.
    ranks = np.zeros(windows.values.shape)
    for row in np.flatnonzero(occupied.any(axis=1)):
        ranks[row, occupied[row]] = _centred_ranks(windows.values[row, occupied[row]])
    later = (ranks.sum(axis=0) / spreads)[len(windows) // 2 :]
    return bool(score > threshold * (later.std() - RHYTHM_ALLOWANCE))


def _centred_ranks(values: Floats) -> Floats:
    """The share of the values below each, less the share above."""
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((2 * counts.cumsum() - counts - len(values))[inverse] / len(values))


def _is_outlier(windows: Series, outset: float, size: int, jitter: float) -> bool:
    """Whether the average opens far outside its range in the second half of the run."""
    means = windows.pooled().values
    later = means[len(means) // 2 :]
    side = np.sign(outset - later.mean())
    # A rare event can lift one long window, but a transient shows at the outset and in the next one as well.
    opening = float((side * means[: 1 if size == 1 else 2]).min())
    distance = max(OUTLIER_DISTANCE, t_quantile(1 - OUTLIER_LEVEL, len(later) - 1))
    usual = max(side * later.mean() + max(distance * later.std(ddof=1), jitter), (side * later).max())
    return bool(opening - usual > ROUNDING * abs(opening))
