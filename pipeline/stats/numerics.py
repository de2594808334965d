"""Quadrature and root finding for critical values and sample sizes. Nothing here is random."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .intervals.interval import Floats

# Counts beyond this are not exact as floats, and nobody will run them.
LARGEST_COUNT = 2**53


def normal_nodes(step: float, reach: float = 8.0) -> tuple[Floats, Floats]:
    """Quadrature nodes and weights for an expectation over a standard normal.

    The trapezoid rule converges geometrically here, and copes with steep integrands better than Gauss's.
    """
    count = round(reach / step)
    nodes = step * np.arange(-count, count + 1, dtype=np.float64)
    weights = np.exp(-(nodes**2) / 2)
    return nodes, weights / weights.sum()


def chi_square_nodes(df: float, step: float) -> tuple[Floats, Floats]:
    """Quadrature nodes and weights for an expectation over χ²/df."""
    scores, weights = normal_nodes(step)
    tail = special.ndtr(-np.abs(scores))
    halves = np.where(scores < 0, special.gammaincinv(df / 2, tail), special.gammainccinv(df / 2, tail))
    return 2 * halves / df, weights


def solve(rising: Callable[[float], float], level: float) -> float:
    """The x ≥ 0 at which a rising function reaches `level`."""
    from scipy.optimize import brentq  # slow to import, and most studies never get here

    if rising(0.0) >= level:
        return 0.0
    low, high = 0.0, 4.0
    while rising(high) < level:
        low, high = high, 2 * high
        if high > LARGEST_COUNT:
            raise ValueError(f"a probability of {level} is too close to 1 to compute with; lower it")
    return float(brentq(lambda x: rising(x) - level, low, high, xtol=1e-11))


def smallest_count(suffices: Callable[[int], bool], start: int) -> int | None:
    """The first count from `start` on that suffices, or None if no feasible one does."""
    low, high = start - 1, start
    while not suffices(high):
        low, high = high, 2 * high
        if high > LARGEST_COUNT:
            return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high
