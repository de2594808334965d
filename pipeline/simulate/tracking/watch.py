"""Gathers what a model uses while it is active."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

from .dependencies import Dependencies
from .files import FileWatch
from .hooks import OUR_THREADS, listening, unheard
from .numba_hooks import adapt_numba
from .variables import VariableWatch

__all__ = ["OUR_THREADS", "Watch"]

_lock = threading.RLock()  # a model may use files from several threads


class Watch:
    def __init__(self, cwd: Path) -> None:
        self.seen = Dependencies()
        self._news = Dependencies()
        self._files = FileWatch(cwd, self.seen, self._add_unfinished)
        self._variables = VariableWatch(self._add_unfinished)

    @contextmanager
    def active(self) -> Iterator[None]:
        adapt_numba()
        try:
            with self._variables.active(), listening(self._observe):
                yield
        finally:
            self._end_replication()
        self.seen.unfinished.clear()

    def news(self) -> Dependencies | None:
        """What was first seen since the last call. Call it after each replication."""
        self._end_replication()
        if not self._news:
            return None
        self.seen.unfinished.clear()
        news, self._news = self._news, Dependencies()
        return news

    def add(self, seen: Dependencies) -> None:
        self.seen.update(seen)
        self._news.update(seen)

    def record_misses(self) -> None:
        """From now on, notes the paths that the model asks about in vain, so that they can be sent to it."""
        self._files.records_misses = True

    def _add_unfinished(self, seen: Dependencies) -> None:
        self.seen.unfinished.update(lookup for lookup in seen.looked_up if lookup not in self.seen.looked_up)
        self.seen.unfinished.update(name for name in seen.variables if name not in self.seen.variables)
        self.add(seen)

    def _end_replication(self) -> None:
        if self._files.was_used:
            with unheard(), _lock:
                self._files.end_replication()

    def _observe(self, event: str, arguments: tuple[Any, ...], caller: FrameType) -> None:
        if event == "environ.getitem":
            self._variables.reading(os.fsdecode(arguments[0]), caller)
        elif event == "environ.iter":
            self._variables.listing(caller)
        elif event == "environ.setitem":
            self._variables.setting(os.fsdecode(arguments[0]), os.fsdecode(arguments[1]), caller)
        elif event == "environ.delitem":
            self._variables.setting(os.fsdecode(arguments[0]), None, caller)
        else:
            with _lock:
                self._files.observe(event, arguments, caller)


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if sys.platform != "win32":  # a fork lacks the thread that may have held it
    os.register_at_fork(after_in_child=_renew_lock)
