"""Runs a command model on a pool."""

import tempfile
import time
from collections.abc import Iterator, Sequence

from ..adapters.command import CommandModel
from ..task import Task
from .process_group import ProcessGroup, single_threaded
from .protocols import MAX_CHUNK_SECONDS, FinishedTask


class CommandWorker:
    """Starts the program for each task, with no Python process between. Unless `alone`, it limits its threads."""

    def __init__(self, model: CommandModel, timeout: float | None, *, alone: bool = False) -> None:
        self._model, self._timeout = model, timeout
        self._group = ProcessGroup(None if alone else single_threaded())

    def start(self) -> None:
        """Does nothing, since each replication starts its own process."""

    def run(self, tasks: Sequence[Task]) -> Iterator[FinishedTask]:
        first = time.perf_counter()
        for task in tasks:
            started = time.perf_counter()
            if started - first > MAX_CHUNK_SECONDS:
                return
            with tempfile.TemporaryFile(buffering=0) as errors:
                run = self._model.run_in(self._group, task, self._timeout, errors)
            yield FinishedTask(run, time.perf_counter() - started, None)

    def stop(self) -> None:
        self._group.close()

    def close(self) -> None:
        self.stop()
