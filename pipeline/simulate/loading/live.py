"""A function that was handed over as an object: from a script, a module or a notebook."""

import functools
import inspect
import sys
from pathlib import Path

from ...errors import KeyMistake
from ..call import ModelFunction
from ..tracking.places import is_library_name
from ..tracking.seen import Seen
from .function import FunctionModel, Recipe
from .pickling import Portrait, pickled


class LiveModel(FunctionModel):
    """What runs is what is in memory, which its file need not match. So memory is what is fingerprinted."""

    def __init__(self, function: ModelFunction) -> None:
        if not callable(function):
            raise KeyMistake(("model",), f"a {type(function).__name__} is not a function.")
        inner = function
        while isinstance(inner, functools.partial):
            inner = inner.func
        file = _defining_file(inner)
        name = getattr(inner, "__name__", type(inner).__name__)
        super().__init__(name, file.parent if file else Path.cwd())
        self.function = function
        portrait = Portrait(function)
        self.may_end_process = portrait.may_end_process
        self.watch.add(Seen(imports=portrait.imports | portrait.lazy_imports))
        self.loaded = self.seen.copy()
        self._watch_named(portrait.texts)
        # A module of the user's that is imported inside the function is not in the portrait.
        self.pinned = bool(file and portrait.digest) and all(map(is_library_name, portrait.lazy_imports))
        if self.pinned:
            self.identity = {f"the function {name}": str(portrait.digest)}

    def recipe(self) -> Recipe:
        try:
            return Recipe(self.label, pickled(self.function), self.cwd, tuple(map(str, sys.path)))
        except Exception as error:  # pickling runs the user's code, which may raise anything
            raise KeyMistake(
                ("model",),
                f"{self.label} cannot be sent to another process ({error}). Create that object inside the "
                "function, name the model as file.py:function, or run with workers: 1 and no timeout.",
            ) from None


def _defining_file(function: ModelFunction) -> Path | None:
    """None for a closure, a lambda, a method, a callable object, and anything typed in a notebook."""
    if not inspect.isfunction(function) or "<" in function.__qualname__:
        return None
    file = inspect.unwrap(function).__globals__.get("__file__")
    return Path(file).absolute() if file and Path(file).is_file() else None
