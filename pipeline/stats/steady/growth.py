"""Lengthening a run until its interval is narrow enough."""

import math
from dataclasses import dataclass

from ..interval import Interval
from .estimate import SteadyEstimate

SMALLEST_STEP = 1.2
LARGEST_STEP = 8.0
MARGIN = 1.1
BLIND_STEP = 4.0


@dataclass(frozen=True)
class Growth:
    """If `met`, stop and report `interval`. Otherwise run again to `length`."""

    met: bool
    length: float
    interval: Interval


def grow_run(
    estimate: Interval,
    length: float,
    *,
    relative: float | None = None,
    absolute: float | None = None,
    reference: float | None = None,
) -> Growth:
    """Whether a run of `length`, in any unit, meets either target for the half-width, or how long to make it.

    `relative` is a share of `reference`, by default the estimate. A run never stops on zero variance, nor on
    data that its estimator calls correlated or insufficient. The caller sets the limit on the length.
    """
    if relative is None and absolute is None:
        raise ValueError("give a target for the half-width: relative, absolute or both")
    for name, value in (("length", length), ("relative", relative), ("absolute", absolute)):
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} must be a positive number, but is {value}")
    scale = abs(estimate.estimate if reference is None else reference)
    target = max((relative or 0) * scale, absolute or 0)
    step = max(_step_for_precision(estimate.half_width, target), _step_for_validity(estimate))
    return Growth(step == 1, length * step, estimate)


def _step_for_precision(half_width: float, target: float) -> float:
    if not 0 < half_width < math.inf:
        return BLIND_STEP
    if half_width <= target:
        return 1
    if half_width >= LARGEST_STEP * target:
        return LARGEST_STEP
    return min(max(MARGIN * (half_width / target) ** 2, SMALLEST_STEP), LARGEST_STEP)


def _step_for_validity(estimate: Interval) -> float:
    if isinstance(estimate, SteadyEstimate) and estimate.length_to_try is not None:
        return min(estimate.length_to_try / estimate.length, LARGEST_STEP)
    return 1
