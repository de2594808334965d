"""Lengthening a run until its interval is narrow enough."""

import math
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from ..intervals.interval import Interval
from .estimate import SteadyEstimate

Estimate = TypeVar("Estimate", bound=Interval)

# A run tends to stop when its variance happens to look small, the more so the fewer the degrees of freedom.
STOPPING_GUARD = 3
SMALLEST_STEP = 1.15
LARGEST_STEP = 5.0
# The half-width falls as 1/√length, which asks for the power 2. But a short run's estimate is rough and its
# corrections are large, and overshooting cannot be undone.
STEP_POWER = 1.4
RETEST_STEP = 2.0
# For a run that gives no half-width to judge by.
BLIND_STEP = 4.0


@dataclass(frozen=True)
class Growth(Generic[Estimate]):
    """The result of `grow_run`.

    If the target is `met`, stop and report `interval`. Otherwise run again to `length`, which is in the unit
    that was given.
    """

    met: bool
    length: float
    interval: Estimate


def grow_run(
    estimate: Estimate,
    length: float,
    *,
    relative: float | None = None,
    absolute: float | None = None,
    reference: float | None = None,
    guarded: bool = True,
) -> Growth[Estimate]:
    """Decides whether a run's interval is narrow enough, and if not, how long a run to try next.

    A run never stops on zero variance, nor on an estimate that is `correlated` or `insufficient`. The caller
    must set a limit on the length.

    Parameters
    ----------
    estimate : Interval
        The estimate from the run so far.
    length : float
        The length of that run, in any unit.
    relative, absolute : float, optional
        The half-width wanted, as a share of `reference` or in its unit. Give one or both; either suffices.
    reference : float, optional
        What `relative` is a share of; by default the estimate.
    guarded : bool
        Widen the interval by the factor 1 + 3/df. Without that it covers less often than it states.

    Returns
    -------
    Growth
        Whether to stop, the interval to report, and the next length.

    Examples
    --------
    >>> growth = grow_run(standard_error_interval(10, 0.5, n=20), length=1000, relative=0.1)
    >>> growth.met, round(growth.length)
    (False, 1309)

    References
    ----------
    .. [1] Law, A. M. and Carson, J. S. (1979). A sequential procedure for determining the length of a
       steady-state simulation. Operations Research 27. (The idea; our steps and widening differ.)
    """
    if relative is None and absolute is None:
        raise ValueError("give a target for the half-width: relative, absolute or both")
    for name, value in (("length", length), ("relative", relative), ("absolute", absolute)):
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} must be a positive number, but is {value}")
    scale = abs(estimate.estimate if reference is None else reference)
    target = max((relative or 0) * scale, absolute or 0)
    interval = guard_stopping(estimate) if guarded else estimate
    step = max(_step_for_precision(interval.half_width, target), step_for_validity(estimate))
    return Growth(step == 1, length * min(step, LARGEST_STEP), interval)


def guard_stopping(interval: Estimate) -> Estimate:
    """Widens an interval and its standard error by the factor 1 + 3/df, to allow for stopping on the data."""
    if interval.df <= 0:
        return interval
    factor, centre = 1 + STOPPING_GUARD / interval.df, interval.estimate
    return replace(
        interval,
        low=centre - factor * (centre - interval.low),
        high=centre + factor * (interval.high - centre),
        standard_error=factor * interval.standard_error,
    )


def _step_for_precision(half_width: float, target: float) -> float:
    if not 0 < half_width < math.inf:
        return BLIND_STEP
    if half_width > LARGEST_STEP * target:
        return LARGEST_STEP
    return 1 if half_width <= target else max(math.pow(half_width / target, STEP_POWER), SMALLEST_STEP)


def step_for_validity(estimate: Interval) -> float:
    """The factor by which to lengthen a run whose estimate is `correlated` or `insufficient`; otherwise 1."""
    if not isinstance(estimate, SteadyEstimate) or estimate.length_to_try is None:
        return 1
    if estimate.insufficient:
        return min(estimate.length_to_try / estimate.length, LARGEST_STEP)
    return RETEST_STEP  # modest, since independent batches also fail the lag-1 test now and then
