"""Chooses the replications to run again."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...recording.run import Recording
from ..cache.run_table import SpecRuns
from ..run_spec import RunSpec
from ..task import Task

_MOST_BEFORE_CHECK = 20  # scenarios that run once before the early check
_SHORTER = 50  # times
_LIKELY = 0.3  # the chance of two replications agreeing, above which a few checks prove little


def with_early_check(tasks: list[Task], earlier: Task | None) -> list[Task]:
    """The tasks in this order: one of each scenario, a check of the earliest, and the rest, if there is a rest."""
    first, others = earlier or tasks[0], tasks[0 if earlier else 1 :]
    first_of: dict[int, Task] = {}
    for task in others:
        first_of.setdefault(id(task.run_spec), task)
    heads = list(first_of.values())[:_MOST_BEFORE_CHECK]
    if len(heads) == len(others):
        return tasks
    taken = set(map(id, heads))
    rest = [task for task in others if id(task) not in taken]
    return [*([] if earlier else [first]), *heads, first._replace(is_check=True), *rest]


def by_priority(tables: Sequence[SpecRuns]) -> list[SpecRuns]:
    """First those stored unchecked, then scenarios that could inherit another's param, then the latest."""
    params = {name for table in tables for name in table.run_spec.params}
    latest_first = tables[::-1]
    return sorted(
        latest_first, key=lambda table: (not table.unchecked, -len(params - table.run_spec.params.keys()))
    )


def candidates(tables: Sequence[SpecRuns], *, latest: bool) -> Iterator[tuple[SpecRuns, int]]:
    """A replication of each table in turn, from the latest or from the earliest. Stored ones go by the latest."""
    columns = []
    for position, table in enumerate(tables):
        indices = sorted(table.unchecked or table.simulated(), reverse=latest or bool(table.unchecked))
        # Not the one that the early check took, nor the same number in each: a fixed seed shows between two.
        shift = (position + (not latest and not table.unchecked)) % 2 if len(indices) > 2 else 0
        columns.append(zip(itertools.repeat(table), indices[shift:]))
    return filter(None, itertools.chain.from_iterable(itertools.zip_longest(*columns)))


def rarest(table: SpecRuns) -> list[int]:
    """The replications from the one with the rarest outputs on; none if all are alike, or all differ."""
    outcomes = {index: repr(run.values) for index, run in table.runs.items()}
    counts = Counter(outcomes.values())
    if len(counts) in (1, len(outcomes)):
        return []
    return sorted(outcomes, key=lambda index: counts[outcomes[index]])


def agree_by_chance(table: SpecRuns) -> bool:
    """Whether the outputs take so few values, as true and false do, that even a wrong run is likely to pass."""
    runs = list(itertools.islice(table.runs.values(), 1000))
    counts = Counter(repr(run.values) for run in runs).values()
    may_vary = len(counts) > 1 or "flag" in runs[0].kinds.values()
    return may_vary and sum(count * (count - 1) for count in counts) > _LIKELY * len(runs) * (len(runs) - 1)


def are_long_runs(tables: Sequence[SpecRuns], *, writes_files: bool) -> bool:
    """Whether each scenario is one long run, or the whole study is a single replication.

    A single replication is often run for the files that it writes, which a short run would replace.
    """
    is_single = sum(len(table.runs) for table in tables) == 1
    return bool(tables[0].run_spec.recording.fine) or (is_single and not writes_files)


def shortened(run_spec: RunSpec) -> RunSpec | None:
    """A short run to check in place of a long one, if it has a horizon to shorten."""
    recording = run_spec.recording
    if not recording.horizon:
        return None
    horizon, warmup = (
        time // _SHORTER if isinstance(time, int) else time / _SHORTER
        for time in (recording.horizon, recording.warmup)
    )
    return replace(run_spec, recording=Recording(horizon, warmup)) if horizon > warmup else None
