"""White's marginal standard error rule: delete the start that leaves the mean most precise."""

import numpy as np

from ...intervals.interval import Floats
from ...rounding import ROUNDING
from ..series import Series, suffix_sums

BATCH_SIZE = 5
FEWEST_BATCHES = 20
# The last few batches agree by chance too often for their statistic to count.
END_GUARD = 6


def mser_statistics(series: Series) -> tuple[int, Floats]:
    """The batch size, and the squared standard error of the mean left after deleting 0, 1, 2 ... batches.

    No slice may be empty. A series too short for batches of five gets smaller ones.
    """
    size = min(BATCH_SIZE, max(1, len(series) // FEWEST_BATCHES))
    batches = series.batched(size)
    # Centring on the end keeps a wild start out of the later sums, and makes a constant tail exactly 0.
    centred = batches.values - batches.values[-1]
    centred[np.abs(centred) <= ROUNDING * abs(batches.values[-1])] = 0
    weights = batches.weights / batches.weights.mean()
    shares = weights * centred
    total = suffix_sums(weights)
    mean = suffix_sums(shares) / total
    squares = (
        suffix_sums(shares**2) - 2 * mean * suffix_sums(weights * shares) + mean**2 * suffix_sums(weights**2)
    )
    kept = min(END_GUARD, max(3, len(batches) // 3))
    return size, (np.maximum(squares, 0) / total**2)[: max(1, len(batches) - kept + 1)]
