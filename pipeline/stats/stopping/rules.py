"""When to stop adding replications. The rules say how many they want; they run nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from ..arguments import check_choice, check_stages
from ..numerics import smallest_count
from .running_moments import Totals
from .targets import StoppingRule, Target

# The guarded rule trusts no interval on fewer values.
GUARDED_START = 10
PATH_POINTS = 200


@dataclass(frozen=True)
class PrecisionPath:
    """How an interval narrowed as replications were added, at up to 200 counts.

    For each count in `replications` it holds the `estimate`, the ends `low` and `high`, and the half-width
    that was `allowed`.
    """

    replications: tuple[int, ...]
    estimate: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]
    allowed: tuple[float, ...]


@dataclass(frozen=True)
class PrecisionPlan:
    """A stopping rule for one or more targets that get the same number of replications.

    Start with `total = plan.start`. Run that many, and ask `plan.wanted(targets, checked)` for the next
    total, until it is no more than what has been run.
    """

    rule: StoppingRule = "guarded"
    first_stage: int = 10
    max_replications: int = 10_000

    def __post_init__(self) -> None:
        check_choice(self.rule, get_args(StoppingRule), "rule")
        check_stages(self.first_stage, self.max_replications)

    @property
    def start(self) -> int:
        """The first total at which the rule can stop."""
        earliest = self.first_stage if self.rule == "textbook" else _streak_end(self._first_check)
        return min(earliest, self.max_replications)

    @property
    def _first_check(self) -> int:
        return max(self.first_stage, GUARDED_START)

    def wanted(self, targets: Sequence[Target], checked: int = 0) -> int:
        """The total to run: where the rule stops within the values given, or else where it next could.

        The answer is the same however the values were split into rounds. `checked` only saves time: it is a
        total at which an earlier call asked for more.
        """
        run = len(targets[0].values)
        if any(len(target.values) != run for target in targets):
            raise ValueError("targets that stop together need the same number of replications")
        if run < self.start:
            return self.start
        run = min(run, self.max_replications)
        if self.rule == "guarded":
            return min(self._guarded(targets, run, checked), self.max_replications)
        return min(self._textbook(targets, run), self.max_replications)

    def reached(self, target: Target) -> bool:
        """Whether the interval on all the values is as narrow as was asked."""
        return bool(target.history(self.rule, np.array([len(target.values)])).within()[0])

    def needed(self, target: Target) -> int | None:
        """The total likely to reach the target; None if the values give no clue, or no count would do."""
        run = len(target.values)
        total = self._projected(target, run)
        return _streak_end(total) if self.rule == "guarded" and total is not None and total > run else total

    def path(self, target: Target) -> PrecisionPath:
        """The interval at up to 200 counts from the first stage on, for a plot."""
        run = len(target.values)
        spaced = np.geomspace(min(self.first_stage, run), run, PATH_POINTS)
        totals = np.unique(spaced.round().astype(np.int64))
        history = target.history(self.rule, totals)
        lower, upper = history.arms(1.0).T
        estimate = history.estimate
        columns = totals, estimate, estimate - lower, estimate + upper, history.allowed
        return PrecisionPath(*(tuple(column[history.n >= 2].tolist()) for column in columns))

    def _met(self, targets: Sequence[Target], totals: Totals) -> NDArray[np.bool_]:
        met = np.ones(len(totals), dtype=bool)
        for target in targets:
            if met.any():
                history = target.history(self.rule, totals[met])
                enough = history.n >= (GUARDED_START if self.rule == "guarded" else 2)
                met[met] = history.within() & history.varied & enough
        return met

    def _guarded(self, targets: Sequence[Target], run: int, checked: int) -> int:
        first = max(self._first_check, checked - _streak(checked))
        if run < first:
            return self.start
        totals = np.arange(first, run + 1)
        last_miss = np.maximum.accumulate(np.where(self._met(targets, totals), first - 1, totals))
        for total, miss in zip(totals.tolist(), last_miss.tolist(), strict=True):
            if total - miss >= _streak(total):
                return int(total)
        return _streak_end(int(last_miss[-1]) + 1)

    def _textbook(self, targets: Sequence[Target], run: int) -> int:
        total = self.first_stage
        while total <= run and not self._met(targets, np.array([total]))[0]:
            # With no variance, or a mean of exactly zero, there is nothing to calculate from: look further.
            counts = [self._projected(target, total) or 2 * total for target in targets]
            total = max(total + 1, *counts)
        return total

    def _projected(self, target: Target, run: int) -> int | None:
        history = target.history(self.rule, np.array([run]))
        if not history.varied[0] or history.n[0] < 2 or history.allowed[0] == 0:
            return None
        return smallest_count(lambda total: bool(history.within(total / run)[0]), run)


def _streak(total: int) -> int:
    """At how many counts in a row the targets must have been met for a stop at `total`."""
    return 1 + max(5, total // 20)


def _streak_end(first: int) -> int:
    """Where a streak that begins at `first` is complete."""
    end = first
    while (later := first + _streak(end) - 1) > end:
        end = later
    return end
