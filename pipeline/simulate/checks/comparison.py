"""Compares two runs of one replication."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass

from ...recording.run import Run
from ..task import Task

A_STATISTIC = "a statistic"  # stands for the output where only a statistic other than its mean differs
_ROUNDING = 1e-12  # a library may add in another order when it has more threads


@dataclass
class Mismatch(Exception):
    """A check, `task`, gave the run `second`, which differs from `first` in `outputs`."""

    task: Task
    first: Run
    second: Run
    outputs: list[str]
    was_stored: bool = False  # `first` came from the store

    def __str__(self) -> str:
        return first_few(self.outputs)


def first_few(names: Sequence[str]) -> str:
    """Up to four names, for a message."""
    return ", ".join(names[:4]) + " and more" * (len(names) > 4)


def differing_outputs(one: Run, other: Run, ignored: Container[str] = ()) -> list[str]:
    """The outputs in which they differ. A statistic that only one of them was asked for does not count."""
    recorded = one.kinds | other.kinds
    names = [name for name in recorded if one.kinds.get(name) != other.kinds.get(name)]
    keys = [key for key, value in one.values.items() if not _agree(value, other.values.get(key, value))]
    outputs = [name for name in dict.fromkeys(names + keys) if name not in ignored]
    return [name for name in outputs if name in recorded] or [A_STATISTIC] * bool(outputs)


def is_unseeded(run: Run) -> bool:
    """Whether the model was seen to draw from a generator that it gave no seed."""
    return any(use.seed is None for use in run.seeds or ())


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_ROUNDING) or (math.isnan(one) and math.isnan(other))
