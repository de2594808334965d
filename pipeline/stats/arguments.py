"""Input checks shared by the procedures. Each raises a ValueError that names the argument."""

import math
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .intervals.interval import Floats

Goal = Literal["min", "max"]


def as_sample(values: ArrayLike, *, at_least: int = 2, name: str = "values") -> Floats:
    """The values as a one-dimensional array, checked to be finite and numerous enough."""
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


def check_choice(value: str, choices: Sequence[str], name: str) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, but is {value!r}")


def check_positive(value: float, name: str) -> None:
    if not 0 < value < math.inf:
        raise ValueError(f"{name} must be a finite number above 0, but is {value}")


def check_not_negative(value: float, name: str) -> None:
    if not 0 <= value < math.inf:
        raise ValueError(f"{name} must be a finite number, 0 or more, but is {value}")


def check_count(value: int, at_least: int, name: str) -> None:
    if not isinstance(value, Integral) or value < at_least:
        raise ValueError(f"{name} must be a whole number, {at_least} or more, but is {value}")


def check_stages(first_stage: int, max_replications: int) -> None:
    check_count(first_stage, 2, "first_stage")
    check_count(max_replications, first_stage, "max_replications")


def direction(goal: Goal) -> float:
    """The sign, 1 or −1, by which to multiply values so that larger is better."""
    check_choice(goal, ("min", "max"), "goal")
    return 1.0 if goal == "max" else -1.0


def as_samples(samples: Iterable[ArrayLike], *, at_least: int = 1) -> list[Floats]:
    checked = [as_sample(values, name=f"samples[{index}]") for index, values in enumerate(samples)]
    if len(checked) < at_least:
        raise ValueError(f"samples needs at least {at_least} systems, but has {len(checked)}")
    return checked
