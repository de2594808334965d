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
    """Pairs two runs that share random numbers into one series of differences, for a single-run estimator.

    Its mean is exactly the difference of the two weighted means. Each slice adds the difference of the two
    runs' weighted residuals.

    Parameters
    ----------
    values, against : array_like
        The two runs after their warm-up, as the means of the same slices.
    weights, against_weights : array_like, optional
        How much each slice holds in each run.

    Returns
    -------
    values, weights : ndarray
        The series of `values` minus `against`. A slice has weight 1, or 0 where both runs are empty.

    Examples
    --------
    >>> difference_series([5, 7, 9], [4, 4, 4])
    (array([1., 3., 5.]), array([1., 1., 1.]))

    References
    ----------
    .. [1] Law, A. M. (2015). Simulation Modeling and Analysis, 5th ed., chapter 10.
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
