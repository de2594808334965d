"""A model that is a Python function."""

import os
import random
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...recording.run import Run
from ..call import ModelFunction, call_model
from ..capture import TURN
from ..setting import Setting
from ..spec import FileFunction, ModuleFunction
from ..tracking.named import named_files
from ..tracking.watch import Watch
from .base import Model


@dataclass(frozen=True)
class Recipe:
    """What another process needs to make the same function."""

    label: str
    origin: FileFunction | ModuleFunction | bytes  # a live function is pickled
    cwd: Path
    path: tuple[str, ...]
    sources: dict[Path, bytes] = field(default_factory=dict)
    mirrored: bool = False  # it runs among copies of the files, and some may not have been sent


class FunctionModel(Model):
    function: ModelFunction
    load_seconds = 0.0
    may_end_process = False

    def __init__(self, label: str, folder: Path, watch: Watch | None = None) -> None:
        self.label, self.folder = label, folder
        self.cwd = self._own_cwd = Path.cwd()
        self.watch = watch or Watch(self.cwd)
        self.seen = self.watch.seen
        self._params: object = None  # the latest that were searched for files

    @abstractmethod
    def recipe(self) -> Recipe:
        """Raises a `KeyMistake` if the function cannot be sent to another process."""

    def run(self, setting: Setting, index: int) -> Run:
        with self.active():
            return self.call(setting, index)

    def call(self, setting: Setting, index: int) -> Run:
        """The model must be active."""
        if setting.params is not self._params:
            self._params = setting.params
            self._watch_named(dict(setting.params))
        return call_model(self.function, setting, index)

    def _watch_named(self, value: object) -> None:
        if found := named_files(value, self.seen.imports, self.folder):
            self.watch.add(found)

    @contextmanager
    def active(self) -> Iterator[None]:
        """The model's code runs only in here. Afterwards the caller finds the process as it was."""
        with TURN, _random_states_kept(), self._directory_kept(), self._own_modules(), self.watch.active():
            yield

    def _own_modules(self) -> AbstractContextManager[None]:
        return nullcontext()

    @contextmanager
    def _directory_kept(self) -> Iterator[None]:
        """A model that changes directory does so for itself alone, as it would in a worker."""
        callers = Path.cwd()
        if self._own_cwd != self.cwd:
            os.chdir(self._own_cwd)
        try:
            yield
        finally:
            if (current := Path.cwd()) != callers:
                self._own_cwd = current
                os.chdir(callers)


@contextmanager
def _random_states_kept() -> Iterator[None]:
    python, numpy = random.getstate(), np.random.get_state(legacy=False)
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)


@contextmanager
def exit_refused() -> Iterator[None]:
    """In this process, a model's `os._exit` would end the study without a word."""
    real, ours = os._exit, os.getpid()

    def refuse(status: int) -> None:
        if os.getpid() != ours:  # a process that the model forked
            real(status)
        raise SystemExit(f"os._exit({status}) was called")

    os._exit = refuse  # type: ignore[assignment]
    try:
        yield
    finally:
        os._exit = real
