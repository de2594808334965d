"""Shares tasks among workers."""

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from queue import SimpleQueue

from ..task import Task
from ..tracking.audit import THREAD_PREFIX
from .protocols import TICK_SECONDS, Callbacks, FinishedTask, Worker

_Inbox = SimpleQueue[list[Task] | None]
_LARGEST_CHUNK = 2000


class Pool:
    """A queue of tasks, and a thread for each worker that feeds it chunks of them.

    A chunk is sized to take about `chunk_seconds`, which should be long beside the cost of sending it.
    """

    def __init__(self, make_worker: Callable[[], Worker], callbacks: Callbacks, chunk_seconds: float) -> None:
        self._make_worker, self._callbacks, self._chunk_seconds = make_worker, callbacks, chunk_seconds
        self._backlog: deque[Task] = deque()
        self._members: list[tuple[Worker, _Inbox, threading.Thread]] = []
        self._idle: deque[_Inbox] = deque()
        self._lock = threading.Lock()
        self._done = threading.Event()
        self._error: BaseException | None = None
        self._closed = False
        self._seconds_per_task = math.inf  # seconds for one of the latest replications

    @property
    def size(self) -> int:
        return len(self._members)

    @property
    def waiting(self) -> int:
        return len(self._backlog)

    def add(self, tasks: Sequence[Task]) -> None:
        with self._lock:
            self._backlog.extend(tasks)
            self._hand_out()

    def take(self) -> Task | None:
        """The next task, for the caller to run itself."""
        with self._lock:
            return self._backlog.popleft() if self._backlog else None

    def grow(self, size: int) -> None:
        with self._lock:
            while self.size < size and not self._closed:
                worker, inbox = self._make_worker(), _Inbox()
                name = f"{THREAD_PREFIX}-worker"
                thread = threading.Thread(
                    target=self._drive_worker, args=(worker, inbox), name=name, daemon=True
                )
                thread.start()
                self._members.append((worker, inbox, thread))
                self._idle.append(inbox)
            self._hand_out()

    def wait(self, meanwhile: Callable[[], None] = lambda: None) -> None:
        """Waits until every task is done, or raises the first error. It calls `meanwhile` at each tick."""
        while not self._done.wait(TICK_SECONDS):
            self._callbacks.tick()
            meanwhile()
        if self._error:
            raise self._error

    def close(self) -> None:
        with self._lock:
            self._closed = True
            idle = set(self._idle)
        for worker, inbox, _ in self._members:
            inbox.put(None)
            if inbox not in idle:
                worker.stop()
        for _, _, thread in self._members:
            thread.join()

    def _hand_out(self) -> None:
        while self._idle and self._backlog and not (self._closed or self._error):
            # Chunks shrink towards the end, so that the workers finish together.
            share = math.ceil(len(self._backlog) / (2 * self.size))
            count = max(min(share, int(self._chunk_seconds / self._seconds_per_task), _LARGEST_CHUNK), 1)
            chunk = [self._backlog.popleft() for _ in range(count)]
            if self._backlog and self._backlog[0].is_check and not chunk[-1].is_check:
                chunk.append(self._backlog.popleft())  # a check finds no leak as a worker's first task
            self._idle.popleft().put(chunk)
        if self._error or (not self._backlog and len(self._idle) == self.size):
            self._done.set()
        else:
            self._done.clear()

    def _drive_worker(self, worker: Worker, inbox: _Inbox) -> None:
        try:
            worker.start()
            while tasks := inbox.get():
                done = [self._deliver(tasks[at], finished) for at, finished in enumerate(worker.run(tasks))]
                with self._lock:
                    self._seconds_per_task = (
                        max(sum(done) / len(done), 1e-6) if done else self._seconds_per_task
                    )
                    self._backlog.extendleft(reversed(tasks[len(done) :]))
                    self._idle.append(inbox)
                    self._hand_out()
        except BaseException as error:
            with self._lock:
                self._error = self._error or error
                self._done.set()
        finally:
            worker.close()

    def _deliver(self, task: Task, finished: FinishedTask) -> float:
        self._callbacks.deliver(task, finished)
        return finished.seconds
