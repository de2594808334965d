"""Selecting the best system, from a sampling function or from samples at hand."""

from collections.abc import Callable, Iterable

from numpy.typing import ArrayLike

from ..arguments import Goal, as_samples
from .procedures import select_subset, selection_steps
from .protocol import Selection, SelectionMethod, SelectionPlan, SystemTotals


def select_best(
    sample: Callable[[int, range], ArrayLike],
    systems: int,
    *,
    goal: Goal,
    indifference: float | None = None,
    probability: float = 0.95,
    procedure: SelectionMethod = "kn",
    paired: bool = False,
    first_stage: int = 20,
    max_replications: int = 10_000,
) -> Selection:
    """Picks the best with `probability` whenever it leads by `indifference`, sampling as it needs.

    `sample(system, replications)` returns one value for each index in the range; both count from 0.
    `paired` says that equal indices share random numbers, which only `kn` and `subset` allow.
    """
    plan = SelectionPlan(
        procedure, systems, goal, indifference, probability, first_stage, max_replications, paired
    )
    return _run_procedure(plan, sample)


def select_from_samples(
    samples: Iterable[ArrayLike],
    *,
    goal: Goal,
    indifference: float | None = None,
    probability: float = 0.95,
    procedure: SelectionMethod = "kn",
    paired: bool = False,
    first_stage: int | None = None,
) -> Selection:
    """The same on samples that cannot be extended. If they fall short, `needed` says how many it takes.

    `first_stage` defaults to 20 or the shortest sample. Subset selection uses every value.
    """
    data = as_samples(samples)
    sizes = [len(values) for values in data]
    first = min(20, *sizes) if first_stage is None else first_stage
    plan = SelectionPlan(
        procedure, len(data), goal, indifference, probability, first, max(first, *sizes), paired
    )
    if procedure != "subset":
        return _run_procedure(plan, lambda system, wanted: data[system][wanted.start : wanted.stop])
    so_far = SystemTotals(plan)
    return select_subset(so_far, [so_far.add(system, values) for system, values in enumerate(data)])


def _run_procedure(plan: SelectionPlan, sample: Callable[[int, range], ArrayLike]) -> Selection:
    steps, counts = selection_steps(plan), [0] * plan.systems
    wanted = next(steps)
    while True:
        new = {system: sample(system, range(counts[system], total)) for system, total in wanted.items()}
        for system, total in wanted.items():
            counts[system] = total
        try:
            wanted = steps.send(new)
        except StopIteration as finished:
            selection: Selection = finished.value
            return selection
