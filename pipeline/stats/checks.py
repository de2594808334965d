"""Input checks shared by the procedures. Each raises ValueError with the cause and the fix."""

import numpy as np
from numpy.typing import ArrayLike

from .intervals.interval import Floats

# Sums of equal values differ by a few units in the last place; that is not variance.
ROUNDING = 1e-13


def as_sample(values: ArrayLike, *, at_least: int = 2, name: str = "values") -> Floats:
    """A one-dimensional array of finite numbers."""
    sample = np.asarray(values, dtype=np.float64)
    if sample.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {sample.shape}")
    if len(sample) < at_least:
        raise ValueError(f"{name} needs at least {at_least} observations, but has {len(sample)}")
    if not np.isfinite(sample).all():
        raise ValueError(f"{name} holds NaN or infinity; remove those observations first")
    return sample


def check_probability(value: float, name: str = "confidence") -> None:
    if not 0 < value < 1:
        raise ValueError(f"{name} must lie between 0 and 1, such as 0.95, but is {value}")


def is_constant(values: Floats) -> bool:
    """Whether the values are equal, but for floating-point rounding."""
    low, high = float(values.min()), float(values.max())
    return high - low <= ROUNDING * max(abs(low), abs(high))
