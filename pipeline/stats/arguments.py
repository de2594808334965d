"""Checks of the keywords that procedures on replications have in common."""

import math
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Literal

from numpy.typing import ArrayLike

from .checks import as_sample
from .intervals.interval import Floats

Goal = Literal["min", "max"]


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
    """The factor that makes larger better."""
    check_choice(goal, ("min", "max"), "goal")
    return 1.0 if goal == "max" else -1.0


def as_samples(samples: Iterable[ArrayLike], *, at_least: int = 1) -> list[Floats]:
    checked = [as_sample(values, name=f"samples[{index}]") for index, values in enumerate(samples)]
    if len(checked) < at_least:
        raise ValueError(f"samples needs at least {at_least} systems, but has {len(checked)}")
    return checked
