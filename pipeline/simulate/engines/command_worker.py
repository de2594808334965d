"""A worker that runs a command. The program is a process already, so no Python stands between."""

import tempfile
import time
from collections.abc import Iterator, Sequence

from ..adapters.command import CommandModel
from ..task import Task
from .process_group import ProcessGroup, single_threaded
from .protocols import MAX_CHUNK_SECONDS, FinishedTask


class CommandWorker:
    def __init__(self, model: CommandModel, timeout: float | None, *, alone: bool = False) -> None:
        self._model, self._timeout = model, timeout
        self._group = ProcessGroup(None if alone else single_threaded())

    def start(self) -> None:
        """Each replication starts its own process."""

    def run(self, tasks: Sequence[Task]) -> Iterator[FinishedTask]:
        first = time.perf_counter()
        for task in tasks:
            started = time.perf_counter()
            if started - first > MAX_CHUNK_SECONDS:
                return
            with tempfile.TemporaryFile(buffering=0) as errors:
                run = self._model.run_in(self._group, *task[:2], self._timeout, errors)
            yield FinishedTask(run, time.perf_counter() - started, None)

    def stop(self) -> None:
        self._group.close()

    def close(self) -> None:
        self.stop()
