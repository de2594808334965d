"""How many replications a narrower interval would take. Each count is a total, not an addition."""

import math
from typing import TypeVar

from ..arguments import check_not_negative, check_positive, check_probability
from ..numerics import smallest_count
from .interval import Floats, Interval
from .moments import two_sided_t

Df = TypeVar("Df", float, Floats)


def replications_for_half_width(std: float, half_width: float, *, confidence: float = 0.95) -> int:
    """The smallest R, at least 2, with t(R − 1)·std/√R ≤ half_width."""
    check_probability(confidence)
    check_not_negative(std, "std")
    check_positive(half_width, "half_width")
    count = smallest_count(lambda n: two_sided_t(confidence, n - 1) * std / math.sqrt(n) <= half_width, 2)
    if count is None:
        raise ValueError(f"no feasible count gives a half-width of {half_width} at std {std}; ask for less")
    return count


def replications_to_halve(interval: Interval) -> int | None:
    """The count at which the interval would be half as wide; None if it has no width, or no end."""
    return _replications_to_shrink(interval, 0.5) if 0 < interval.half_width < math.inf else None


def replications_to_settle(difference: Interval) -> int | None:
    """The count at which the interval would exclude zero if the estimate stayed; None if it never would.

    The estimate will move, so that many settle it about half the time even if it is right.
    """
    if difference.low > 0 or difference.high < 0:
        return difference.n
    arm = abs(difference.estimate - (difference.low if difference.estimate > 0 else difference.high))
    if difference.estimate == 0 or math.isinf(arm):
        return None
    return _replications_to_shrink(difference, abs(difference.estimate) / arm)


def grown_df(df: Df, growth: float) -> Df:
    """The degrees of freedom after the count is multiplied by `growth`."""
    return (df + 1) * growth - 1


def _replications_to_shrink(interval: Interval, share: float) -> int | None:
    wanted = share * two_sided_t(interval.confidence, interval.df)

    def suffices(n: int) -> bool:
        growth = n / interval.n
        return two_sided_t(interval.confidence, grown_df(interval.df, growth)) / math.sqrt(growth) <= wanted

    return smallest_count(suffices, interval.n + 1)
