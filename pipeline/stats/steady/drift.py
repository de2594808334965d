"""Tests on a trace (replications × slices, none empty in all): is it still moving, and is its start unusual?

A study runs them on every measure of every scenario, so each is set to raise a false alarm very rarely.
"""

import math

import numpy as np

from ..checks import ROUNDING
from ..interval import Floats, t_quantile
from .correlation import deviations, lag1_test
from .series import Series

BLOCKS = 24
WANDER_LEVEL = 1e-3
DRIFT_LEVEL = 1e-4
OUTLIER_LEVEL = 1e-4
# Queues are far from normal, so no start counts as an outlier within this many standard deviations.
OUTLIER_DISTANCE = 6
RANK_SCORE = 3.5


def wanders(trace: Series) -> bool:
    """Whether even long blocks of the average follow one another, as they do on a trend."""
    blocks = trace.pooled().split(min(BLOCKS, len(trace)))
    test = lag1_test(deviations(blocks))
    return test is not None and test.p_value < WANDER_LEVEL


def keeps_drifting(trace: Series) -> bool:
    """Whether the average moves one way throughout, with no sign of levelling off."""
    count = min(BLOCKS, len(trace))
    # The first block is left out: it may hold a wild value, or a quick transient of its own.
    steps = np.diff(trace.pooled().split(count).values[1:])
    steps *= np.sign(steps.sum())
    one_way = len(steps) >= 16 and bool((steps > 0).all())
    return (one_way or _is_positive(steps, DRIFT_LEVEL) or _all_drift(trace)) and not _slows(steps)


def _is_positive(sample: Floats, level: float) -> bool:
    n = len(sample)
    return n > 2 and sample.mean() > t_quantile(1 - level, n - 1) * sample.std(ddof=1) / math.sqrt(n)


def _all_drift(trace: Series) -> bool:
    """Whether the replications agree that each of the last two quarters moved, and the same way."""
    quarters = trace.split(4)
    steps = np.diff(quarters.values[(quarters.weights > 0).all(axis=1), 1:], axis=1)
    steps *= np.sign(steps.sum())
    return all(_is_positive(step, 10 * DRIFT_LEVEL) for step in steps.T)


def _slows(steps: Floats) -> bool:
    early, late = np.array_split(steps, 2)
    # Differences of steps measure the noise without the change of pace that is being looked for.
    noise = math.sqrt(float((np.diff(steps) ** 2).mean()) / 2 * (1 / len(early) + 1 / len(late)))
    clearly = early.mean() - late.mean() > 4 * noise
    return bool(late.mean() < (0.8 if clearly else 0.4) * early.mean())


def unusual_start(trace: Series) -> int:
    """The length of the longest opening stretch that is unlike the rest of the run; 0 if none is."""
    longest, size, windows = 0, 1, trace
    while len(windows) >= 5:
        pooled = windows.pooled().values
        later = pooled[len(pooled) // 2 :]
        side = 1 if pooled[0] > later.mean() else -1
        beyond = side * pooled[0] - (side * later).max() > ROUNDING * abs(pooled[0])
        if beyond and (side * _rank_score(windows) > RANK_SCORE or _is_outlier(side * pooled, size)):
            longest = size
        size, windows = 2 * size, windows.batched(2)
    return longest


def _rank_score(windows: Series) -> float:
    """How high each replication's first window ranks among its own windows, summed to a normal score.

    In steady state each rank is uniform, whatever the distribution of the output.
    """
    opened = windows.weights[:, 0] > 0
    values, occupied = windows.values[opened], windows.weights[opened] > 0
    ranks = (np.sign(values[:, :1] - values) * occupied).sum(axis=1) / occupied.sum(axis=1)
    return float(ranks.sum()) / math.sqrt(len(ranks) / 3)


def _is_outlier(means: Floats, size: int) -> bool:
    """Whether the opening lies far above the second half of the run."""
    later = means[len(means) // 2 :]
    # One rare event can lift a long window, but a transient lifts the next one as well.
    opening = means[0] if size == 1 else means[:2].min()
    distance = max(OUTLIER_DISTANCE, t_quantile(1 - OUTLIER_LEVEL, len(later) - 1))
    return bool(opening - later.mean() > distance * later.std(ddof=1))
