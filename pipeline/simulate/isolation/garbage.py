"""Frees what finished replications leave in reference cycles.

Python collects cycles by the count of objects, not by their size, so a few large arrays can stay for long.
"""

import gc
import os
import time
from functools import cache

import psutil

from ..tracking.audit import untracked

_GROWTH = 64 * 2**20  # bytes, after which all objects are searched; that takes tens of milliseconds
_INTERVAL = 0.02  # seconds between looks at the size of the process


class GarbageCollector:
    """Collects young objects after each replication, and all objects when the process has grown by `_GROWTH`."""

    def __init__(self) -> None:
        self._due = 0.0
        self._limit = 0

    def after_replication(self) -> None:
        gc.collect(1)  # only the young objects, which are few
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + _INTERVAL
        if (size := _size()) > self._limit > 0:
            gc.collect()
            self._limit = _size() + _GROWTH
        else:
            self._limit = min(self._limit or size + _GROWTH, size + _GROWTH)


def _size() -> int:
    with untracked():
        return int(_process(os.getpid()).memory_info().rss)


_process = cache(psutil.Process)  # making one costs more than asking it
