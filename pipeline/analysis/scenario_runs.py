"""A scenario together with its runs."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ..readers.dataset import DataScenario
from ..recording.run import Kind, Run


@dataclass(eq=False)
class ScenarioRuns:
    """One scenario, simulated or read from files, with the runs that it has so far.

    Scenarios with the same `group` share random numbers, replication by replication. None shares with nobody.
    """

    name: str
    params: dict[str, Any]
    group: Hashable | None
    cycle: float | None
    data: DataScenario | None = None
    overloaded: dict[str, str] = field(default_factory=dict)  # output → why it can have no steady state
    leaks: bool = False  # one of its runs affects the next, so they support no interval
    too_short: set[str] = field(default_factory=set)  # outputs for which the warm-up rule needs a longer run
    warmup_rule: str | None = None
    horizon: float | None = None
    warmup: float = 0
    runs: list[Run] = field(default_factory=list)

    @property
    def observed(self) -> bool:
        """Whether its runs come from files."""
        return self.data is not None

    @property
    def replications(self) -> tuple[int, ...]:
        """The number of each run."""
        return self.data.replications if self.data else tuple(range(1, len(self.runs) + 1))

    def set_window(self, horizon: float | None, warmup: float) -> None:
        """Sets the horizon and the warm-up, in whole cycles. Runs that were made with others are dropped."""
        if self.cycle:
            warmup = math.ceil(warmup / self.cycle - 1e-9) * self.cycle
            horizon = horizon and math.floor(horizon / self.cycle + 1e-9) * self.cycle
        window = (horizon and plain_number(horizon), plain_number(warmup))
        if window != (self.horizon, self.warmup):
            self.horizon, self.warmup = window
            self.runs = []

    def has_outputs(self, outputs: Iterable[str]) -> bool:
        """Files of the real system need not hold every output of the model."""
        return not self.data or all(any(output in run.kinds for run in self.runs) for output in outputs)


def simulated(scenarios: Iterable[ScenarioRuns]) -> list[ScenarioRuns]:
    return [scenario for scenario in scenarios if not scenario.observed]


def output_kinds(scenarios: Iterable[ScenarioRuns]) -> dict[str, Kind]:
    """The kind of every output that the runs have given, in the order of appearance."""
    kinds: dict[str, Kind] = {}
    for run in (run for scenario in scenarios for run in scenario.runs if run.kinds != kinds):
        for output, kind in run.kinds.items():
            # A missing value is stored as a number, whatever the output is otherwise.
            if kinds.get(output, "number") == "number":
                kinds[output] = kind
    return kinds


def plain_number(number: float) -> float:
    """A whole number as an int, so that a model can count to it."""
    return int(number) if number == int(number) else number
