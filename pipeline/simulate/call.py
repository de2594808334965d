"""Calls a model function for one replication."""

import copy
import inspect
from collections.abc import Callable
from functools import lru_cache

from ..recording.run import Run
from .replication import Replication
from .setting import Setting
from .streams import globals_untouched, seed_globals

ModelFunction = Callable[..., object]
PROVIDED = ("seed", "rng", "horizon", "warmup", "rep")


@lru_cache(maxsize=64)
def provided_to(function: ModelFunction) -> tuple[str, ...]:
    """The arguments of ours that a function names."""
    parameters = inspect.signature(function).parameters
    return tuple(name for name in PROVIDED if name in parameters)


def call_model(function: ModelFunction, setting: Setting, index: int) -> Run:
    """A pure function of its arguments, as far as the model is. Exceptions pass through."""
    rep = Replication(setting, index)
    arguments = {
        name: copy.deepcopy(value) if isinstance(value, dict | list) else value
        for name, value in setting.params.items()
    }
    named = provided_to(function)
    for name in named:
        # With no horizon in the study, the function's own default stands.
        if (value := rep if name == "rep" else getattr(rep, name)) is not None:
            arguments[name] = value
    seed_globals(setting.seed, setting.stream_scope, index)
    run = rep._finish(function(**arguments), trimmed="warmup" in named)
    if {"seed", "rng", "rep"}.isdisjoint(named):
        run.seeded = not globals_untouched(setting.seed, setting.stream_scope, index)
    return run
