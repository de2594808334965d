"""Tracks what a model uses in this process."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

from .audit import listening, untracked
from .dependencies import Dependencies
from .environment import EnvironmentTracker
from .files import FileTracker
from .numba_hooks import adapt_numba

_lock = threading.RLock()  # a model may use files from several threads


class DependencyTracker:
    """Collects a model's `dependencies` from the file and environment events while it is active."""

    def __init__(self, cwd: Path) -> None:
        self.dependencies = Dependencies()
        self._new = Dependencies()
        self._files = FileTracker(cwd, self.dependencies, self._add_unfinished)
        self._variables = EnvironmentTracker(self._add_unfinished)

    @contextmanager
    def active(self) -> Iterator[None]:
        adapt_numba()
        try:
            with self._variables.active(), listening(self._observe):
                yield
        finally:
            self._end_replication()
        self.dependencies.unfinished.clear()

    def take_new(self) -> Dependencies | None:
        """The dependencies that are new since the last call, if any. Call it after each replication."""
        self._end_replication()
        if not self._new:
            return None
        self.dependencies.unfinished.clear()
        new, self._new = self._new, Dependencies()
        return new

    def add(self, used: Dependencies) -> None:
        self.dependencies.update(used)
        self._new.update(used)

    def record_misses(self) -> None:
        """Starts recording the paths that the model looks for and does not find, so that Dask can send them."""
        self._files.records_misses = True

    def _add_unfinished(self, used: Dependencies) -> None:
        self.dependencies.unfinished.update(
            lookup for lookup in used.looked_up if lookup not in self.dependencies.looked_up
        )
        self.dependencies.unfinished.update(
            name for name in used.variables if name not in self.dependencies.variables
        )
        self.add(used)

    def _end_replication(self) -> None:
        if self._files.was_used:
            with untracked(), _lock:
                self._files.end_replication()

    def _observe(self, event: str, arguments: tuple[Any, ...], caller: FrameType) -> None:
        if event == "environ.getitem":
            self._variables.reading(os.fsdecode(arguments[0]), caller)
        elif event == "environ.iter":
            self._variables.listing(caller)
        elif event == "environ.setitem":
            self._variables.assigning(os.fsdecode(arguments[0]), os.fsdecode(arguments[1]), caller)
        elif event == "environ.delitem":
            self._variables.assigning(os.fsdecode(arguments[0]), None, caller)
        else:
            with _lock:
                self._files.observe(event, arguments, caller)


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if sys.platform != "win32":  # a fork lacks the thread that may have held it
    os.register_at_fork(after_in_child=_renew_lock)
