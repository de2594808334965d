"""Isolates the replications of a function that cannot be sent to a worker."""

import os
import pickle
import signal
from collections.abc import Sequence
from contextlib import suppress
from typing import IO

from ...errors import HalfwidthError
from ..adapters.function import FunctionModel
from ..adapters.pickling import pickled_values
from ..failure import WorkerDied, failure
from ..isolation.capture import captured, flush_standard_output
from ..task import Task
from .forking import ForkRunner, exit_after, fork, open_descriptors, reading_positions
from .protocols import Callbacks, receive, send


class StandbyEngine:
    """A fork of this process, made before the function first runs, that waits until a clean start is needed.

    Unlike a worker process it inherits the model and does not load it, and it goes on after a failed task.
    """

    def __init__(self, model: FunctionModel, callbacks: Callbacks) -> None:
        self._model, self._callbacks = model, callbacks
        (their_requests, requests), (answers, their_answers) = os.pipe(), os.pipe()
        self._positions = reading_positions(open_descriptors())
        flush_standard_output()  # or the fork would print it too
        self._process = fork()
        for descriptor in (their_requests, their_answers) if self._process else (requests, answers):
            os.close(descriptor)
        if not self._process:
            exit_after(lambda: self._serve(os.fdopen(their_requests, "rb"), os.fdopen(their_answers, "wb")))
        os.setpgid(self._process, self._process)
        self._requests, self._answers = os.fdopen(requests, "wb"), os.fdopen(answers, "rb")

    def run(self, tasks: Sequence[Task], expected: int) -> None:
        for task in tasks:
            try:
                self._requests.write(pickled_values(task))
                self._requests.flush()
                finished = receive(self._answers)
            except (EOFError, OSError):
                raise failure(self._model.label, task, "Its process ended.", kind=WorkerDied) from None
            self._callbacks.deliver(task, finished)
            self._callbacks.tick()

    def close(self) -> None:
        with suppress(OSError):
            os.killpg(self._process, signal.SIGKILL)
            os.waitpid(self._process, 0)
        for pipe in (self._requests, self._answers):
            with suppress(OSError):
                pipe.close()

    def _serve(self, requests: IO[bytes], answers: IO[bytes]) -> None:
        task = pickle.load(requests)  # while it waits, it shares all its memory with the parent
        for descriptor, position in self._positions.items():  # the parent shares them, and has read on
            os.dup2(os.open(f"/proc/self/fd/{descriptor}", os.O_RDONLY), descriptor)
            os.lseek(descriptor, position, os.SEEK_SET)
        with captured() as output, self._model.active():
            forks = ForkRunner(self._model, output, inherited=open_descriptors() - self._positions.keys())
            while True:
                try:
                    send(answers, forks.run_task(task))
                except HalfwidthError as error:
                    send(answers, error)
                task = pickle.load(requests)
