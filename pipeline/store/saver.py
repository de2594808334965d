"""Saves finished replications in batches, also while a long one is running."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import HalfwidthError
from .batch import Row

INTERVAL = 1.5  # seconds
_RETRY = 30  # seconds after the store has refused
_MOST_ROWS = 20_000  # bounds the memory that encoding takes


class CannotSave(HalfwidthError):
    """The store is full or cannot be written."""


class Saver:
    """Queues rows and writes them from a background thread.

    A full store does not stop the study, since its output folder may still hold the runs.
    """

    def __init__(
        self,
        write: Callable[[list[Row]], None],
        thread_name: str,
        note: Callable[[str], None] = lambda _: None,
    ) -> None:
        self._write, self._note = write, note
        self._failure: str | None = None  # why the last save failed, until the user is told
        self._rows: deque[Row] = deque()
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._save_periodically, name=thread_name, daemon=True)
        self._due = 0.0
        self._error: Exception | None = None

    def start(self) -> None:
        if self._thread.ident is None:
            self._due = time.monotonic() + INTERVAL
            self._thread.start()

    def add(self, row: Row) -> None:
        """Queues a row. Any thread may call it."""
        self._rows.append(row)

    def check(self) -> None:
        """Raises any error from the background thread. It also saves if that is late, as under a compiled model."""
        if self._error:
            error, self._error = self._error, None
            raise error
        if self._rows and time.monotonic() > self._due + 0.25:
            self._save()
        self._report_failure()

    @contextmanager
    def paused(self) -> Iterator[int]:
        """Holds off all writing inside the block, and gives the number of queued rows."""
        with self._lock:
            yield len(self._rows)

    def discard(self) -> None:
        with self._lock:
            self._rows.clear()

    def close(self) -> None:
        self._closing.set()
        self._save()
        if self._thread.ident is not None:
            self._thread.join()
        self._report_failure()

    def _report_failure(self) -> None:
        """Tells the user of a failed save. The background thread cannot, as output is captured while a model runs."""
        reason, self._failure = self._failure, None
        if reason:
            self._note(reason)

    def _save_periodically(self) -> None:
        while not self._closing.wait(max(self._due - time.monotonic(), INTERVAL)):
            try:
                self._save()
            except Exception as error:
                self._error = error

    def _save(self) -> None:
        with self._lock:
            self._due = time.monotonic() + INTERVAL
            waiting = len(self._rows)
            while waiting:
                rows = [self._rows.popleft() for _ in range(min(waiting, _MOST_ROWS))]
                waiting -= len(rows)
                try:
                    self._write(rows)
                except BaseException as error:
                    self._rows.extendleft(reversed(rows))
                    if not isinstance(error, CannotSave):
                        raise
                    self._failure, self._due = str(error), time.monotonic() + _RETRY
                    return
