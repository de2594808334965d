"""The engines for this machine."""

import threading
import time
from collections.abc import Callable, Sequence
from functools import cached_property

from ...errors import StudyKeyError
from ..adapters.function import FunctionModel, ModelSource
from ..isolation.capture import captured
from ..isolation.interrupts import exit_refused, interrupts_noticed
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
    """Runs every task on workers."""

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
    """Runs tasks in this process, and moves to at most `workers` others once that would save time."""

    def __init__(self, model: FunctionModel, workers: int, callbacks: Callbacks) -> None:
        self._model, self._workers, self._callbacks = model, workers, callbacks
        self._pool = Pool(self._make_worker, callbacks, _CHUNK_SECONDS)
        self._count = 0  # replications run in this process
        self._first_seconds = self._later_seconds = 0.0  # of the first of those, and of all the others
        self._began: float | None = None  # when the present replication began
        self._monitor: threading.Thread | None = None
        self._closed = threading.Event()

    def run(self, tasks: Sequence[Task], expected: int) -> None:
        if tasks[0].start != "shared":
            self._pool.grow(min(self._workers, len(tasks) + expected))
        self._pool.add(tasks)
        while self._pool.waiting and not self._pool.size and not self._workers_pay_off(expected):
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
        """Runs tasks in this process for about `TICK_SECONDS`."""
        if self._workers > 1 and self._monitor is None and self._pool.waiting > 1:
            name = f"{THREAD_PREFIX}-monitor"
            self._monitor = threading.Thread(target=self._monitor_duration, name=name, daemon=True)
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
                self._later_seconds += finished.seconds if self._count else 0
                self._first_seconds = self._first_seconds or finished.seconds
                self._count += 1

    def _workers_pay_off(self, expected: int) -> bool:
        waiting, first, later = self._pool.waiting, self._first_seconds, self._later_seconds
        if self._workers == 1 or waiting < 2 or (self._count < 2 and first < _LONG):
            return False
        each = later / (self._count - 1) if self._count > 1 else first
        start = _PYTHON_START + self._model.load_seconds + min(max(first - each, 0), _LONG)
        # A sequential procedure cannot say how much is to come, so guess from how much there has been.
        ahead = max((waiting + expected) * each, later / 2)
        saved = ahead * (1 - 1 / min(self._workers, waiting))
        worth_sending = each > _CHEAPEST_SENT and waiting * each > 10 * _CHEAPEST_SENT
        return worth_sending and saved > 1.2 * start and self._can_send()

    def _monitor_duration(self) -> None:
        """Starts workers on the other cores if a replication in this process turns out to be long."""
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
