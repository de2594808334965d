"""The local engine: this process while that is quicker, and worker processes when they repay their start."""

import threading
import time
from collections.abc import Callable, Sequence
from functools import cached_property

from ...errors import StudyKeyError
from ..adapters.function import FunctionModel, ModelSource, exit_refused
from ..isolation.capture import captured
from ..isolation.interrupts import interrupts_noticed
from ..task import Task
from ..tracking.audit import THREAD_PREFIX
from .pool import Pool
from .protocols import TICK_SECONDS, Callbacks, Worker
from .run_task import run_task

_CHUNK_SECONDS = 0.1
_PYTHON_START = 0.3  # seconds until a worker has imported NumPy and us
_CHEAPEST_SENT = 2e-4  # a replication quicker than this costs as much to send as to run
_LONG = 2.0  # seconds: longer than importing and loading compiled code, which a first replication may do


class PooledEngine:
    """Runs everything on workers."""

    def __init__(self, make_worker: Callable[[], Worker], workers: int, callbacks: Callbacks) -> None:
        self._workers = workers
        self._pool = Pool(make_worker, callbacks, _CHUNK_SECONDS)

    def run(self, tasks: Sequence[Task], expected: int) -> None:
        self._pool.grow(min(self._workers, len(tasks) + expected))
        self._pool.add(tasks)
        self._pool.wait()

    def close(self) -> None:
        self._pool.close()


class AutoEngine:
    """Starts in this process, and moves to at most `workers` others if there proves to be enough work."""

    def __init__(self, model: FunctionModel, workers: int, callbacks: Callbacks) -> None:
        self._model, self._workers, self._callbacks = model, workers, callbacks
        self._pool = Pool(self._make_worker, callbacks, _CHUNK_SECONDS)
        self._count, self._first, self._later = 0, 0.0, 0.0  # replications run here, and their seconds
        self._began: float | None = None
        self._monitor: threading.Thread | None = None
        self._closed = threading.Event()

    def run(self, tasks: Sequence[Task], expected: int) -> None:
        if tasks[0].start != "shared":
            self._pool.grow(min(self._workers, len(tasks) + expected))
        self._pool.add(tasks)
        while self._pool.waiting and not self._pool.size and not self._repays(expected):
            self._run_here()
            self._callbacks.tick()
        if self._pool.waiting:
            self._pool.grow(min(self._workers, self._pool.waiting + self._pool.size + expected))
        if self._pool.size:
            self._pool.wait()

    def close(self) -> None:
        self._closed.set()
        self._pool.close()
        if self._monitor:
            self._monitor.join()

    def _run_here(self) -> None:
        """For one tick."""
        if self._workers > 1 and self._monitor is None and self._pool.waiting > 1:
            self._monitor = threading.Thread(
                target=self._monitor_duration, name=f"{THREAD_PREFIX}-lookout", daemon=True
            )
            self._monitor.start()
        until = time.perf_counter() + TICK_SECONDS
        with interrupts_noticed(), captured() as output, self._model.active(), exit_refused():
            while time.perf_counter() < until or not self._count:
                if (task := self._pool.take()) is None:
                    return
                self._began = time.perf_counter()
                try:
                    finished = run_task(self._model, task, output)
                finally:
                    self._began = None
                self._callbacks.deliver(task, finished)
                self._later += finished.seconds if self._count else 0
                self._first = self._first or finished.seconds
                self._count += 1

    def _repays(self, expected: int) -> bool:
        if self._workers == 1 or self._pool.waiting < 2 or (self._count < 2 and self._first < _LONG):
            return False
        pace = self._later / (self._count - 1) if self._count > 1 else self._first
        start = _PYTHON_START + self._model.load_seconds + min(max(self._first - pace, 0), _LONG)
        # A sequential procedure cannot say how much is to come, so its past is the guess.
        ahead = max((self._pool.waiting + expected) * pace, self._later / 2)
        saved = ahead * (1 - 1 / min(self._workers, self._pool.waiting))
        worth_sending = pace > _CHEAPEST_SENT and self._pool.waiting * pace > 10 * _CHEAPEST_SENT
        return worth_sending and saved > 1.2 * start and self._can_send()

    def _monitor_duration(self) -> None:
        """Puts the other cores to work if a replication in this process turns out to be long."""
        while not self._closed.wait(_LONG / 8) and not self._pool.size:
            began = self._began
            if began and time.perf_counter() - began > _LONG and isinstance(self._source, ModelSource):
                self._pool.grow(min(self._workers - 1, self._pool.waiting))

    def _can_send(self) -> bool:
        if isinstance(self._source, StudyKeyError):
            self._callbacks.note(f"Running in one process, because {self._source.problem}")
            self._workers = 1
        return self._workers > 1

    @cached_property
    def _source(self) -> ModelSource | StudyKeyError:
        try:
            return self._model.source()
        except StudyKeyError as mistake:
            return mistake

    def _make_worker(self) -> Worker:
        from .process_worker import ProcessWorker

        if isinstance(self._source, StudyKeyError):
            raise self._source
        return ProcessWorker(self._source, timeout=None)
