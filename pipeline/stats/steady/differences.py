"""Pairing two single runs that share random numbers."""

import numpy as np
from numpy.typing import ArrayLike

from ..intervals.interval import Floats
from ..rounding import denoised, magnitude
from .correlation import deviations
from .series import as_series


def difference_series(
    values: ArrayLike,
    against: ArrayLike,
    weights: ArrayLike | None = None,
    against_weights: ArrayLike | None = None,
) -> tuple[Floats, Floats]:
    """The values and weights of `values − against`, slice by slice, ready for any single-run estimator.

    Its mean is the difference of the two weighted means, and each slice carries its share of the error of
    both. A slice has weight 1, or 0 where both runs are empty.
    """
    first, second = as_series(values, weights), as_series(against, against_weights)
    if len(first) != len(second):
        raise ValueError(
            f"paired runs need the same slices, but one has {len(first)} and the other {len(second)}"
        )
    shared = np.flatnonzero(first.weights + second.weights)
    differences, occupied = np.zeros(len(first)), np.zeros(len(first))
    scale = max(magnitude(first.values), magnitude(second.values))
    residuals = deviations(first[shared]) - deviations(second[shared])
    varies = denoised(magnitude(residuals), scale) > 0
    differences[shared] = denoised(first.mean - second.mean, scale) + (residuals if varies else 0)
    occupied[shared] = 1
    return differences, occupied
