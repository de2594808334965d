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
    """Selects the system with the best mean, running as many replications as the guarantee needs.

    Parameters
    ----------
    sample : callable
        Takes a system's number and a range of replication indices, and returns a value for each index.
    systems : int
        The number of systems.
    goal : {"min", "max"}
        Whether a smaller or a larger mean is better.
    indifference, probability : float
        The smallest difference that matters, and the chance of picking a system that leads by that much.
    procedure : {"kn", "rinott", "dudewicz_dalal", "subset"}
        "subset" takes no `indifference`, and keeps a set that holds the best with `probability`.
    paired : bool
        Whether equal indices share random numbers, which only "kn" and "subset" allow.
    first_stage, max_replications : int
        The replications of each system that estimate the variances, and the most to run of each.

    Returns
    -------
    Selection
        The system chosen, and the replications that it took.

    Examples
    --------
    >>> rng, means = np.random.default_rng(1), [10.0, 10.5, 12.0]
    >>> select_best(lambda i, runs: rng.normal(means[i], 2, len(runs)), 3, goal="max", indifference=1).best
    2

    References
    ----------
    .. [1] Kim, S.-H. and Nelson, B. L. (2001). A fully sequential procedure for indifference-zone selection
       in simulation. ACM Transactions on Modeling and Computer Simulation 11.
    .. [2] Rinott, Y. (1978). On two-stage selection procedures and related probability-inequalities.
       Communications in Statistics - Theory and Methods 7.
    .. [3] Dudewicz, E. J. and Dalal, S. R. (1975). Allocation of observations in ranking and selection with
       unequal variances. Sankhyā B 37.
    .. [4] Nelson, Swann, Goldsman and Song (2001). Simple procedures for selecting the best simulated system
       when the number of alternatives is large. Operations Research 49.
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
    """Selects the system with the best mean, from replications that are already made.

    Parameters
    ----------
    samples : iterable of array_like
        The replications of each system. Subset selection reads all, the others only those they ask for.
    goal, indifference, probability, procedure, paired
        As in `select_best`, which also lists each procedure's source.
    first_stage : int, optional
        The replications that estimate the variances: by default 20, or the shortest sample if less.

    Returns
    -------
    Selection
        If the samples are too short, `reached` is false and `needed` says how many it takes.

    Examples
    --------
    >>> result = select_from_samples([[10, 7, 9, 12, 12], [6, 5, 7, 10, 11]], goal="min", indifference=1)
    >>> result.best, result.reached
    (1, True)

    References
    ----------
    .. [1] Kim, S.-H. and Nelson, B. L. (2001). A fully sequential procedure for indifference-zone selection
       in simulation. ACM Transactions on Modeling and Computer Simulation 11.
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
