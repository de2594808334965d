"""Tests of whether a trace (replications × slices, each slice with some data) still has a trend.

A study runs these tests on every measure of every scenario, so false alarms must be very rare.
"""

import math

import numpy as np

from ...intervals.interval import Floats, t_quantile
from ..correlation import deviations, lag1_test
from ..series import Series

BLOCKS = 24
WANDER_LEVEL = 1e-3
DRIFT_LEVEL = 1e-4
AGREEMENT_LEVEL = 1e-3
# Even a random walk takes this many steps the same way only once in 30,000 times.
ONE_WAY_STEPS = 16
# The share of the blocks' variance that a straight line must explain.
LINEAR_FIT = 0.9
# From this many replications on, they must also agree about a move, at this level.
MANY_REPLICATIONS = 5
MANY_AGREE_LEVEL = 5e-3
# The second half's pace, as a share of the first's, under which a drift is levelling off: where the
# difference is significant, where many replications are averaged, and where few are.
CLEARLY_SLOWER, SLOWER, FAR_SLOWER = 0.8, 0.6, 0.3


def wanders(trace: Series) -> bool:
    """Whether even long blocks of the average are correlated, and many replications move together."""
    blocks = _blocks(trace)
    test = lag1_test(deviations(blocks.pooled()))
    if test is None or test.p_value >= WANDER_LEVEL:
        return False
    first, second = _rises(blocks)
    moves = (first, second, first + second)
    if len(first) < MANY_REPLICATIONS:
        return True
    return any(_is_positive(np.sign(move.sum()) * move, MANY_AGREE_LEVEL) for move in moves)


def ends_moving(trace: Series) -> bool:
    """Whether the replications agree that the second half of the run ends at another level than it began."""
    half = trace[len(trace) // 2 :]
    move = _rises(_blocks(half)).sum(axis=0)
    return _is_positive(np.sign(move.sum()) * move, DRIFT_LEVEL) and wanders(half)


def keeps_drifting(trace: Series) -> bool:
    """Whether the average moves one way throughout, with no sign of levelling off."""
    # The first block is left out: it may hold a wild value, or a quick transient of its own.
    blocks = _blocks(trace)[1:]
    direction = np.sign(np.diff(blocks.pooled().values).sum())
    rising = Series(direction * blocks.values, blocks.weights)
    levels = rising.pooled().values
    steps = np.diff(levels)
    drifts = (
        _is_positive(steps, DRIFT_LEVEL)
        or (len(steps) >= ONE_WAY_STEPS and bool((steps > 0).all()))
        or _is_noisy_line(levels)
        or all(_is_positive(rise, AGREEMENT_LEVEL) for rise in _rises(rising))
    )
    return drifts and not _slows(steps, rising)


def _blocks(trace: Series) -> Series:
    return trace.split(min(BLOCKS, len(trace)))


def _is_positive(sample: Floats, level: float) -> bool:
    """Whether a one-sided t test at this level finds the mean above 0."""
    n = len(sample)
    return n > 2 and bool(sample.mean() > t_quantile(1 - level, n - 1) * sample.std(ddof=1) / math.sqrt(n))


def _is_noisy_line(levels: Floats) -> bool:
    """Whether the levels are a straight line with independent noise, which hides the drift in each step."""
    if len(levels) <= ONE_WAY_STEPS:
        return False
    time, centred = np.linspace(-1, 1, len(levels)), levels - levels.mean()
    residuals = centred - time * (time * centred).sum() / (time**2).sum()
    test = lag1_test(residuals)
    fits = (residuals**2).sum() < (1 - LINEAR_FIT) * (centred**2).sum()
    return bool(fits) and (test is None or test.p_value > 0.05)


def _rises(blocks: Series) -> Floats:
    """Each replication's rise from the first third to the second (row 0), and on to the last."""
    third = len(blocks) // 3
    thirds = blocks[len(blocks) - 3 * third :].batched(third)
    return np.diff(thirds.values[(thirds.weights > 0).all(axis=1)], axis=1).T


def _slows(steps: Floats, blocks: Series) -> bool:
    """Whether the drift is levelling off: its steps are much smaller in the second half than in the first."""
    early, late = np.array_split(steps, 2)
    # Differences of steps measure the noise without the change of pace that is being looked for.
    noise = math.sqrt(float((np.diff(steps) ** 2).mean()) / 2 * (1 / len(early) + 1 / len(late)))
    first, second = _rises(blocks)
    clearly = early.mean() - late.mean() > 4 * noise or _is_positive(first - second, MANY_AGREE_LEVEL)
    share = SLOWER if len(first) >= MANY_REPLICATIONS else FAR_SLOWER
    if clearly:
        share = CLEARLY_SLOWER
    return bool(late.mean() < share * early.mean())
