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
_SEEDING = frozenset(("seed", "rng", "rep"))
_MUTABLE = (dict, list)


@lru_cache(maxsize=64)
def provided_to(function: ModelFunction) -> tuple[str, ...]:
    """Those of the `PROVIDED` arguments that the function's signature names."""
    parameters = inspect.signature(function).parameters
    return tuple(name for name in PROVIDED if name in parameters)


def call_model(function: ModelFunction, task: Task, seeds: SeedLog | None = None) -> Run:
    """Seeds the global generators, calls the function and collects its outputs. Exceptions pass through."""
    run_spec, origin, seeds = task.run_spec, task.origin, seeds or SeedLog()
    records_seeds = task.records_seeds
    rep = Replication(run_spec, task.replication)
    arguments = {
        name: copy.deepcopy(value) if isinstance(value, _MUTABLE) else value
        for name, value in run_spec.params.items()
    }
    named = provided_to(function)
    for name in named:
        value = rep if name == "rep" else getattr(rep, name)
        if value is not None:  # with no horizon in the study, the function's own default stands
            arguments[name] = value
    seed_globals(*origin)
    numba_random.seed(origin)
    seeds.begin(origin, reseeds=run_spec.reseed, records=records_seeds)
    try:
        returned = function(**arguments)
    finally:
        used = seeds.end()
    run = rep._finish(returned, trimmed="warmup" in named)
    run.seeds = used if records_seeds else None
    if _SEEDING.isdisjoint(named):
        run.seeded = not globals_untouched(*origin)
    return run
