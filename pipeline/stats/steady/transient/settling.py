"""The automatic warm-up rule, on a trace of replications × slices in which each slice has some data."""

import math

import numpy as np

from ...intervals.interval import Floats
from ..correlation import autocorrelations, deviations
from ..series import Series
from . import mser
from .drift import ends_moving, keeps_drifting, wanders
from .opening import unusual_opening

# Fewer slices than this say nothing about settling.
FEWEST_SLICES = 6
# A later minimum of MSER is believed only if it is this much lower than the first.
DECISIVE_GAIN = 4
MEMORY_BLOCKS = 64
MEMORY_REPLICATIONS = 100
NEGLIGIBLE_CORRELATION = 0.1
# As a share of the run. A queue that is still filling up shows about a seventh, however long the run.
LONGEST_MEMORY = 1 / 10
# A very short transient is hidden by noise, and deleting this share costs next to nothing.
LEAST_DELETED = 1 / 100


def settling_point(trace: Series) -> int | None:
    """How many slices to delete, or None if the trace has not settled by half-way."""
    n = len(trace)
    # MSER is blind to growth that speeds up, since no deletion makes the end any less wild.
    if n < FEWEST_SLICES or keeps_drifting(trace) or ends_moving(trace):
        return None
    size, statistics = mser.mser_statistics(trace.pooled())
    # MSER alone often prefers a late cut on a settled run, so another test must confirm it.
    late = 3 * size * statistics.argmin() > n
    if late and (wanders(trace[n // 4 :]) or unusual_opening(trace, n // 2)):
        return None

    cut = size * _first_minimum(statistics[: n // (2 * size) + 1])
    memory = _memory(trace[cut:])
    if memory > max(LONGEST_MEMORY * (n - cut), 1) and unusual_opening(trace, 0):
        return None
    # Add a margin: MSER cuts where the bias falls below the noise, not where it ends.
    cut = max(cut + min(cut, math.ceil(n / 10)), math.ceil(2 * memory), math.ceil(n * LEAST_DELETED))
    while cut < n // 2 and (opening := unusual_opening(trace, cut)):
        cut += max(opening, cut // 2)
    return min(cut, n // 2)


def _first_minimum(statistics: Floats) -> int:
    """The first minimum of MSER that is not beaten within as long again plus a twentieth of the run.

    The overall minimum also deletes an ordinary busy spell later in the run, and so lowers a queue's mean.
    """
    best, reach = 0, len(statistics) // 10 + 1
    while (lower := int(statistics[: 2 * best + reach + 1].argmin())) != best:
        best = lower
    return int(statistics.argmin()) if statistics[best] > DECISIVE_GAIN * statistics.min() else best


def _memory(trace: Series) -> float:
    """For how many slices a replication stays correlated with its own past."""
    count = min(MEMORY_BLOCKS, len(trace))
    blocks = trace.split(count)
    rows = np.flatnonzero(blocks.weights.any(axis=1))[:MEMORY_REPLICATIONS]
    # Uneven weights would add noise of their own, and hide the memory.
    runs = (Series(blocks.values[row], np.sign(blocks.weights[row])) for row in rows)
    correlations = np.mean([autocorrelations(deviations(run), count - 1) for run in runs], axis=0)
    # The autocorrelations at all lags sum to −1/2, so some lag is below the limit.
    return int((correlations < NEGLIGIBLE_CORRELATION).argmax()) * len(trace) / count
