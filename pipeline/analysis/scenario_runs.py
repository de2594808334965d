"""A scenario together with its runs, and how a procedure asks for more of them."""

import math
from collections.abc import Generator, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ..readers.dataset import DataScenario
from ..recording.run import Run

_Result = TypeVar("_Result")


@dataclass(eq=False)
class ScenarioRuns:
    """Arms with the same `group` share random numbers, replication by replication; None shares with nobody."""

    name: str
    params: dict[str, Any]
    group: Hashable | None
    cycle: float | None
    data: DataScenario | None = None
    overloaded: dict[str, str] = field(default_factory=dict)  # output → why it can have no steady state
    leaks: bool = False  # one of its runs affects the next, so they support no interval
    unsettled: set[str] = field(default_factory=set)  # outputs too short for the warm-up rule
    warmup_rule: str | None = None
    horizon: float | None = None
    warmup: float = 0
    runs: list[Run] = field(default_factory=list)

    @property
    def replications(self) -> tuple[int, ...]:
        return self.data.replications if self.data else tuple(range(1, len(self.runs) + 1))

    def set_window(self, horizon: float | None, warmup: float) -> None:
        """Runs made for another window are dropped. With a cycle, both times become whole cycles."""
        if self.cycle:
            warmup = math.ceil(warmup / self.cycle - 1e-9) * self.cycle
            horizon = horizon and math.floor(horizon / self.cycle + 1e-9) * self.cycle
        window = (horizon and plain_number(horizon), plain_number(warmup))
        if window != (self.horizon, self.warmup):
            self.horizon, self.warmup = window
            self.runs = []


# A procedure yields the total number of runs that it wants of each arm, and resumes when they are there.
RunRequest = dict[ScenarioRuns, int]
Steps = Generator[RunRequest, None, _Result]


def plain_number(number: float) -> float:
    """A whole number as an int, so that a model can count to it."""
    return int(number) if number == int(number) else number


def linked(
    arms: list[ScenarioRuns], links: list[tuple[ScenarioRuns, ScenarioRuns]] | None = None
) -> list[list[ScenarioRuns]]:
    """The sets of arms that must move together: those that are paired, or joined by a link."""
    sets: dict[Hashable, list[ScenarioRuns]] = {}
    for arm in arms:
        sets.setdefault(arm if arm.group is None else arm.group, []).append(arm)
    owner = {arm: members for members in sets.values() for arm in members}
    for one, other in links or ():
        if (kept := owner[one]) is not (joined := owner[other]):
            kept.extend(joined)
            owner.update(dict.fromkeys(joined, kept))
    return list({id(members): members for members in owner.values()}.values())
