"""How many replications a narrower interval would take. Each count is a total, not an addition."""

import math
from typing import TypeVar

from ..arguments import check_not_negative, check_positive, check_probability
from ..numerics import smallest_count
from .interval import Floats, Interval
from .moments import two_sided_t

Df = TypeVar("Df", float, Floats)


def replications_for_half_width(std: float, half_width: float, *, confidence: float = 0.95) -> int:
    """The number of replications that gives a t interval of a given half-width.

    Parameters
    ----------
    std, half_width : float
        The standard deviation of one replication, and the half-width wanted.
    confidence : float
        The confidence level.

    Returns
    -------
    int
        The smallest total R, at least 2, with t(R − 1)·std/√R ≤ half_width.

    Examples
    --------
    >>> replications_for_half_width(std=0.072, half_width=0.04)
    15

    References
    ----------
    .. [1] Banks, Carson, Nelson and Nicol (2010). Discrete-Event System Simulation, 5th ed., chapter 11.
    """
    check_probability(confidence)
    check_not_negative(std, "std")
    check_positive(half_width, "half_width")
    count = smallest_count(lambda n: two_sided_t(confidence, n - 1) * std / math.sqrt(n) <= half_width, 2)
    if count is None:
        raise ValueError(f"no feasible count gives a half-width of {half_width} at std {std}; ask for less")
    return count


def replications_to_halve(interval: Interval) -> int | None:
    """The number of replications that would halve an interval, if the variance stays as it is.

    Parameters
    ----------
    interval : Interval
        The interval from the replications so far.

    Returns
    -------
    int or None
        The total, counting those already made. None if the interval has no width or is unbounded.

    Examples
    --------
    >>> replications_to_halve(t_interval([18, 25, 28, 21, 23, 18, 18, 26, 25, 21]))
    33

    References
    ----------
    .. [1] Banks, Carson, Nelson and Nicol (2010). Discrete-Event System Simulation, 5th ed., chapter 11.
    """
    return _replications_to_shrink(interval, 0.5) if 0 < interval.half_width < math.inf else None


def replications_to_settle(difference: Interval) -> int | None:
    """The number of replications at which a difference's interval would exclude zero.

    It assumes that the estimate and the variance stay as they are. The estimate will move, so that many
    settle the question only about half the time, even if the estimate is right.

    Parameters
    ----------
    difference : Interval
        The difference from the replications so far.

    Returns
    -------
    int or None
        The total, counting those already made. None if no count would do, as for an estimate of zero.

    Examples
    --------
    >>> replications_to_settle(welch([10, 7, 9, 12, 12], [6, 5, 7, 10, 11]))
    11

    References
    ----------
    .. [1] Banks, Carson, Nelson and Nicol (2010). Discrete-Event System Simulation, 5th ed., chapter 12.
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
