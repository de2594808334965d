"""Turns the study's `model` or `command` into something that can be run."""

import importlib
import importlib.util
import sys
from dataclasses import dataclass

from ..errors import KeyMistake, suggest
from ..recording.run import Run
from .call import ModelFunction, call_model
from .setting import Setting
from .spec import Command, FileFunction, LiveFunction, ModelSpec


@dataclass(frozen=True)
class Model:
    label: str
    function: ModelFunction | None
    placeholders: tuple[str, ...] = ()
    pinned: bool = False

    def run(self, setting: Setting, index: int) -> Run:
        assert self.function is not None
        return call_model(self.function, setting, index)


def load_model(spec: ModelSpec) -> Model:
    if isinstance(spec, Command):
        raise KeyMistake(("command",), "commands cannot be run yet.")
    if isinstance(spec, LiveFunction):
        return Model(getattr(spec.function, "__name__", "function"), spec.function)
    sys.dont_write_bytecode, before = True, sys.dont_write_bytecode
    try:
        if isinstance(spec, FileFunction):
            if not spec.path.is_file():
                raise KeyMistake(("model",), f"there is no file {spec.path}.")
            sys.path.insert(0, str(spec.path.parent))
            found = importlib.util.spec_from_file_location(spec.path.stem, spec.path)
            assert found and found.loader
            module, name = importlib.util.module_from_spec(found), spec.path.name
            sys.modules[spec.path.stem] = module
            found.loader.exec_module(module)
        else:
            module, name = importlib.import_module(spec.module), spec.module
    finally:
        sys.dont_write_bytecode = before
    if not hasattr(module, spec.function):
        raise KeyMistake(("model",), f"{name} has no '{spec.function}'. {suggest(spec.function, vars(module))}")
    return Model(f"{name}:{spec.function}", getattr(module, spec.function))
