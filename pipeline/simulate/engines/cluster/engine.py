"""Runs tasks on a Dask cluster, from the client's side."""

import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from typing import Any

from distributed import KilledWorker

from ....errors import HalfwidthError
from ...adapters.base import Model
from ...adapters.pickling import pickled_values
from ...failure import WorkerDied, failure
from ...model_spec import Execution
from ...task import Task
from ..pool import Pool
from ..protocols import Callbacks, FinishedTask
from .connection import connected
from .model_bundle import Bundler, ModelBundle
from .remote import Reply, end_study, run_request

_CHUNK_SECONDS = 0.3
_MOST_IN_FLIGHT = 1024
_DEATHS_ALLOWED = 2  # a batch system or a shortage of memory kills processes through no fault of the model
_NO_WORKERS_SECONDS = 5  # before the user is told


class DaskEngine:
    """Uses the same `Pool` as the local engines, and grows it with the cluster."""

    def __init__(self, model: Model, execution: Execution, workers: int, callbacks: Callbacks) -> None:
        self._callbacks = callbacks
        bundler, study = Bundler(model, execution), uuid.uuid4().hex
        self._stack = ExitStack()
        self._client = self._stack.enter_context(connected(execution.scheduler, workers))
        self._pool = Pool(
            lambda: _Submitter(self._client, study, bundler, model.label), callbacks, _CHUNK_SECONDS
        )
        self._stack.callback(self._end, study)
        self._stack.callback(self._pool.close)
        self._last_counted = -float("inf")
        self._last_had_workers = time.monotonic()

    def run(self, tasks: Sequence[Task], expected: int) -> None:
        self._pool.add(tasks)
        self._follow_cluster()
        self._pool.wait(self._follow_cluster)

    def close(self) -> None:
        self._stack.close()

    def _follow_cluster(self) -> None:
        """Grows the pool as workers join, to two Dask tasks for each thread: one running and one on its way."""
        now = time.monotonic()
        if now - self._last_counted < 1:
            return
        self._last_counted = now
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:  # Dask raises plain Exceptions once its client has lost the scheduler
            raise _cluster_error(error) from None
        if threads:
            self._last_had_workers = now
        elif now - self._last_had_workers > _NO_WORKERS_SECONDS:
            self._callbacks.note("The Dask scheduler has no workers. Waiting for some to join.")
        self._pool.grow(min(max(2 * threads, 1), _MOST_IN_FLIGHT))

    def _end(self, study: str) -> None:
        with suppress(Exception):  # a worker that misses this cleans up when it has been idle
            self._client.run(end_study, study, on_error="ignore", callback_timeout=5)


class _Submitter:
    """A `Worker` that submits each chunk as a Dask task, and repeats it if a file was missing or a process died."""

    def __init__(self, client: Any, study: str, bundler: Bundler, label: str) -> None:
        self._client, self._study, self._bundler, self._label = client, study, bundler, label
        self._sent: str | None = None
        self._woken = threading.Event()
        self._stopped = False

    def start(self) -> None:
        """Does nothing, since Dask chooses a worker for each task."""

    def run(self, tasks: Sequence[Task]) -> Iterator[FinishedTask]:
        deaths = 0
        while True:
            bundle = self._bundler.for_tasks(tasks)
            reply = self._ask(bundle, tasks)
            if self._bundler.add_missing(bundle, reply.dependencies, reply.elsewhere):
                continue
            for at, finished in enumerate(reply.finished):
                yield finished if at else finished._replace(dependencies=reply.dependencies)
            if reply.error is None:
                return
            if not isinstance(reply.error, WorkerDied) or deaths == _DEATHS_ALLOWED:
                raise reply.error
            if reply.finished:
                return
            deaths += 1

    def stop(self) -> None:
        self._stopped = True
        self._woken.set()

    def close(self) -> None:
        self.stop()

    def _ask(self, bundle: ModelBundle, tasks: Sequence[Task]) -> Reply:
        reply = self._submit(bundle, tasks, enclosed=self._sent != bundle.revision)
        self._sent = bundle.revision
        while reply is None:
            reply = self._submit(bundle, tasks, enclosed=True)
        return reply

    def _submit(self, bundle: ModelBundle, tasks: Sequence[Task], *, enclosed: bool) -> Reply | None:
        # As bytes, so that Dask takes nothing in the params for a task or a key of its own.
        request = pickled_values((self._study, bundle.revision, bundle if enclosed else None, tasks))
        try:
            self._woken.clear()
            future = self._client.submit(run_request, request, key=f"halfwidth-{uuid.uuid4().hex}")
            future.add_done_callback(lambda _: self._woken.set())
            while not (future.done() or self._stopped):
                self._woken.wait(0.5)
            if self._stopped:
                future.release()
                raise CancelledError
            reply: Reply | None = future.result()
        except KilledWorker:
            problem = "Several Dask workers died at this or a later replication."
            raise failure(self._label, tasks[0], problem) from None
        except Exception as error:
            raise _cluster_error(error) from None
        return reply


def _cluster_error(error: Exception) -> HalfwidthError:
    return HalfwidthError(
        f"The Dask cluster failed ({type(error).__name__}: {error}). Check that the scheduler runs, and "
        "that it and the workers have this version of halfwidth. "
        "The same command then runs only what is missing."
    )
