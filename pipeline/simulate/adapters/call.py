"""Calls a model function for one replication."""

import copy
import inspect
from collections.abc import Callable
from functools import lru_cache

from ...recording.run import Run
from ..replication import Replication
from ..seeding import numba_random
from ..seeding.log import SeedLog
from ..seeding.streams import globals_untouched, seed_globals
from ..task import Task

ModelFunction = Callable[..., object]
PROVIDED = ("seed", "rng", "horizon", "warmup", "rep")


@lru_cache(maxsize=64)
def provided_to(function: ModelFunction) -> tuple[str, ...]:
    """The arguments of ours that a function names."""
    parameters = inspect.signature(function).parameters
    return tuple(name for name in PROVIDED if name in parameters)


def call_model(function: ModelFunction, task: Task, seeds: SeedLog | None = None) -> Run:
    """A pure function of the task, as far as the model is. Exceptions pass through."""
    run_spec, origin, seeds = task.run_spec, task.origin, seeds or SeedLog()
    rep = Replication(run_spec, task.replication)
    arguments = {
        name: copy.deepcopy(value) if isinstance(value, dict | list) else value
        for name, value in run_spec.params.items()
    }
    named = provided_to(function)
    for name in named:
        # With no horizon in the study, the function's own default stands.
        if (value := rep if name == "rep" else getattr(rep, name)) is not None:
            arguments[name] = value
    seed_globals(*origin)
    numba_random.seed(origin)
    seeds.begin(origin, reseeds=run_spec.reseed, records=task.records_seeds)
    try:
        returned = function(**arguments)
    finally:
        used = seeds.end()
    run = rep._finish(returned, trimmed="warmup" in named)
    run.seeds = used if task.records_seeds else None
    if {"seed", "rng", "rep"}.isdisjoint(named):
        run.seeded = not globals_untouched(*origin)
    return run
