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
    """If `met`, stop and report `interval`. Otherwise run again to `length`."""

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
    """Whether a run of `length`, in any unit, meets either target for the half-width, or how long to make it.

    `relative` is a share of `reference`, by default the estimate. If `guarded`, the interval is widened by
    1 + 3/df. A run never stops on zero variance, nor on data that its estimator calls correlated or
    insufficient. The caller sets the limit on the length.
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
    """Widens an interval, and its standard error, by the factor 1 + 3/df, to pay for stopping on the data."""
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
    """By how much to lengthen a run whose estimator doubts its own interval; 1 if it does not."""
    if not isinstance(estimate, SteadyEstimate) or estimate.length_to_try is None:
        return 1
    if estimate.insufficient:
        return min(estimate.length_to_try / estimate.length, LARGEST_STEP)
    return RETEST_STEP  # modest, since independent batches also fail the lag-1 test now and then
