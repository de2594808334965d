"""Runs a function model in another Python process."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, Any, cast

from ...errors import HalfwidthError, ModelError
from ..adapters.function import ModelSource
from ..adapters.pickling import pickled_values
from ..failure import WorkerDied, describe_exit, failure, timed_out, without_our_frames
from ..isolation.capture import last_lines
from ..task import Task
from ..tracking.audit import THREAD_PREFIX
from ..tracking.places import is_installed
from .process_group import ProcessGroup, single_threaded
from .protocols import FinishedTask, receive
from .worker_main import NEEDS_RESTART, READY, serve

_BOOT = (
    f"import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; from {serve.__module__} import serve; serve()"
)


class ProcessWorker:
    """Starts a process that runs `worker_main`, sends it tasks, and stops it at the timeout.

    It uses `subprocess`, since `multiprocessing` would run the caller's script again.
    """

    def __init__(self, source: ModelSource, timeout: float | None) -> None:
        self._source, self._timeout = source, timeout
        # One hash seed for all workers, so that a set of strings has the same order in each.
        hash_seed = os.environ.get("PYTHONHASHSEED") or "0"
        self._group = ProcessGroup({**single_threaded(), "PYTHONHASHSEED": hash_seed})
        self._stopped = threading.Event()
        self._process: subprocess.Popen[bytes] | None = None
        self._output: IO[bytes] | None = None
        self._loaded = False
        self._began: float | None = None  # when the present replication began
        self._timed_out = False
        # Libraries first: a study's own random.py must not hide Python's.
        self._path = sorted(map(os.path.abspath, sys.path), key=lambda entry: not is_installed(entry))

    def start(self) -> None:
        self._start_process()
        if self._timeout:
            threading.Thread(
                target=self._enforce_timeout, name=f"{THREAD_PREFIX}-timeout", daemon=True
            ).start()

    def _start_process(self) -> None:
        try:
            self._output = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (closed with the worker)
            self._process = self._group.start(
                [sys.executable, "-P", "-c", _BOOT, *self._path],
                cwd=self._source.cwd,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._output,
            )
        except OSError as error:
            raise HalfwidthError(f"Cannot start a worker process: {error}. Try fewer workers.") from None
        self._requests = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)
        self._send(pickle.dumps(self._source))

    def run(self, tasks: Sequence[Task]) -> Iterator[FinishedTask]:
        if not self._loaded:
            while self._answers.readline() not in (READY, b""):
                pass  # something printed as Python started
            self._receive(tasks[0])
            self._loaded = True
        self._send(pickled_values(tasks))
        try:
            for task in (*tasks, tasks[-1]):  # one more, for the None that ends the answers
                self._began = time.monotonic()
                if (finished := self._receive(task)) is None:
                    return
                self._began = None
                if finished == NEEDS_RESTART:
                    self._end_process()
                    return self._start_process()
                yield finished
        finally:
            self._began = None

    def stop(self) -> None:
        self._stopped.set()
        self._group.close()

    def close(self) -> None:
        self._end_process()
        self.stop()

    def _end_process(self) -> None:
        if self._process and self._loaded and not self._stopped.is_set():
            # It may end by itself, so that files which the model holds open are flushed.
            with suppress(OSError, subprocess.TimeoutExpired):
                self._requests.close()
                self._process.wait(1)
        self._group.end()
        self._loaded = False
        pipes = (self._requests, self._answers) if self._process else ()
        for file in filter(None, (*pipes, self._output)):
            with suppress(OSError):
                file.close()

    def _send(self, message: bytes) -> None:
        with suppress(OSError):  # if it has died, the next read says so
            self._requests.write(message)
            self._requests.flush()

    def _receive(self, task: Task) -> Any:
        try:
            return receive(self._answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise self._exit_error(task) from None

    def _exit_error(self, task: Task) -> ModelError:
        assert self._process
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        self._group.close()
        label, output = self._source.label, without_our_frames(last_lines(self._output))
        if self._timed_out:
            return timed_out(label, task, self._timeout, output)
        when = "" if self._loaded else " while starting"
        problem = f"Its process {describe_exit(self._process.returncode)}{when}."
        return failure(label, task, problem, output, WorkerDied)

    def _enforce_timeout(self) -> None:
        assert self._timeout
        while not self._stopped.wait(min(self._timeout / 10, 0.1)):
            if (began := self._began) and time.monotonic() - began > self._timeout:
                self._timed_out = True
                self.stop()
