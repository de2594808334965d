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


def with_early_check(tasks: list[Task], earlier: Task | None) -> list[Task]:
    """One replication of each scenario, then the earliest once more, then the rest, if there is a rest."""
    first, others = earlier or tasks[0], tasks[0 if earlier else 1 :]
    heads = list({id(task.run_spec): task for task in reversed(others)}.values())[::-1][:_MOST_BEFORE_CHECK]
    if len(heads) == len(others):
        return tasks
    taken = set(map(id, heads))
    rest = [task for task in others if id(task) not in taken]
    return [*([] if earlier else [first]), *heads, first._replace(is_check=True), *rest]


def by_priority(tables: Sequence[SpecRuns]) -> list[SpecRuns]:
    """First what was stored unchecked, then scenarios that could inherit a param, then the latest."""
    params = {name for table in tables for name in table.run_spec.params}
    latest_first = tables[::-1]
    return sorted(
        latest_first, key=lambda table: (not table.unchecked, -len(params - table.run_spec.params.keys()))
    )


def candidates(tables: Sequence[SpecRuns], *, latest: bool) -> Iterator[tuple[SpecRuns, int]]:
    """One of each setting in turn. A late run is the likeliest to be affected; an early one shows it best."""
    columns = []
    for position, table in enumerate(tables):
        indices = sorted(table.unchecked or table.simulated(), reverse=latest or bool(table.unchecked))
        # Not the one that the early check took, nor the same number in each: a fixed seed shows between two.
        shift = (position + (not latest and not table.unchecked)) % 2 if len(indices) > 2 else 0
        columns.append(zip(itertools.repeat(table), indices[shift:]))
    return filter(None, itertools.chain.from_iterable(itertools.zip_longest(*columns)))


def rarest(table: SpecRuns) -> list[int]:
    """If outputs repeat by chance, as true and false do: the replications, from the least likely to do so."""
    outcomes = {index: repr(run.values) for index, run in table.runs.items()}
    counts = Counter(outcomes.values())
    if len(counts) == len(outcomes):
        return []
    return sorted(outcomes, key=lambda index: counts[outcomes[index]])


def shortened(run_spec: RunSpec) -> RunSpec | None:
    """In place of one long run."""
    recording = run_spec.recording
    if not (recording.fine and recording.horizon):
        return None
    horizon, warmup = (
        time // _SHORTER if isinstance(time, int) else time / _SHORTER
        for time in (recording.horizon, recording.warmup)
    )
    return replace(run_spec, recording=Recording(horizon, warmup)) if horizon > warmup else None
