"""Tells floating-point rounding error from real variation."""

import numpy as np

from .intervals.interval import Floats

# Sums of equal values differ by a few units in the last place; that is not variance.
ROUNDING = 1e-13


def magnitude(values: Floats) -> float:
    return float(np.abs(values).max())


def denoised(value: float, scale: float) -> float:
    """The value, or 0 if it is only the rounding error of arithmetic on numbers as large as `scale`."""
    return 0.0 if abs(value) <= ROUNDING * scale else value


def is_constant(values: Floats) -> bool:
    """Whether the values are equal, but for floating-point rounding."""
    low, high = float(values.min()), float(values.max())
    return high - low <= ROUNDING * max(abs(low), abs(high))
