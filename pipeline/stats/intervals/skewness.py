"""Skewness, and Willink's adjustment of a t quantile for it."""

import math

import numpy as np

from .interval import Floats


def skewness(values: Floats) -> float:
    """The bias-adjusted sample skewness; 0 for constant data or fewer than three values."""
    n = len(values)
    if n < 3 or values.min() == values.max():
        return 0.0
    centred = values - values.mean()
    scaled = centred / np.abs(centred).max()
    std = math.sqrt(float((scaled**2).sum()) / (n - 1))
    return n * float((scaled**3).sum()) / ((n - 1) * (n - 2) * std**3)


def willink(quantile: float, beta: float) -> float:
    """Willink's G, where beta is skewness / (6√n). The interval is [mean − G(t)·SE, mean − G(−t)·SE]."""
    root = math.cbrt(1 + 6 * beta * (quantile - beta))
    # (root − 1) / (2·beta), rearranged so that it stays exact as beta nears 0.
    return 3 * (quantile - beta) / (root * root + root + 1)
