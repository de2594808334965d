"""The main program of a worker process. It reads pickles on standard input and answers on standard output.

It receives a `ModelSource` and then lists of tasks. It sends `READY`, and None once the model is loaded. For each
list it sends a `FinishedTask` for each task that it ran, and then None. An error may replace any answer, and is the
last. So is `NEEDS_RESTART`, for a task that needs a clean start after the model has run in this process.
"""

import faulthandler
import io
import os
import pickle
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

from ...errors import HalfwidthError
from ..adapters.function import FunctionModel, ModelSource
from ..adapters.imported import ImportedModel
from ..adapters.live import UnpickledModel
from ..isolation.capture import CapturedOutput
from ..isolation.interrupts import interrupts_noticed
from ..tracking.tracker import DependencyTracker
from .forking import ForkRunner, open_descriptors
from .protocols import MAX_CHUNK_SECONDS, send
from .run_task import run_task

READY = b"halfwidth worker ready\n"
NEEDS_RESTART = "needs restart"


def serve() -> None:
    requests, answers = _take_standard_streams()
    answers.write(b"\n" + READY)
    with suppress(EOFError):  # there is no more work
        _answer(requests, answers)


def _answer(requests: IO[bytes], answers: IO[bytes]) -> None:
    output = CapturedOutput(io.FileIO(2, "r+", closefd=False))
    sys.stdout = sys.stderr = output.text
    source: ModelSource = pickle.load(requests)
    sys.path[:] = source.path
    target, tracker = source.target, DependencyTracker(Path.cwd())
    if source.is_staged:
        tracker.record_misses()
    inherited = open_descriptors()
    try:
        model = (
            UnpickledModel(source, target, tracker)
            if isinstance(target, bytes)
            else ImportedModel(target, source.files, tracker)
        )
        _run(model, requests, answers, output, inherited)
    except HalfwidthError as error:
        if source.is_staged:  # it may have failed for want of a file that can be sent
            vars(error).setdefault("dependencies", tracker.dependencies)
        send(answers, error)


def _run(
    model: FunctionModel, requests: IO[bytes], answers: IO[bytes], output: CapturedOutput, inherited: set[int]
) -> None:
    send(answers, None)
    forks: ForkRunner | None = None
    with interrupts_noticed(), model.active():
        while True:
            tasks, started = pickle.load(requests), time.perf_counter()
            for task in tasks:
                if task.start != "shared" and model.has_run:
                    return send(answers, NEEDS_RESTART)
                if task.start == "isolated":
                    forks = forks or ForkRunner(model, output, inherited)
                if forks and task.start == "isolated" and forks.are_safe:
                    send(answers, forks.run_task(task))
                else:
                    send(answers, run_task(model, task, output))
                if time.perf_counter() - started > MAX_CHUNK_SECONDS:
                    break
            send(answers, None)


def _take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Moves the pipes to descriptors that the model does not use. Its prints go to standard error, a file."""
    pipes = os.dup(0), os.dup(1)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(2, 1)
    faulthandler.enable(2, all_threads=False)
    if sys.platform != "win32":  # a process that the model forks would hide our death by keeping them open
        os.register_at_fork(after_in_child=lambda: [os.dup2(nowhere, pipe) for pipe in pipes])
    return os.fdopen(pipes[0], "rb"), os.fdopen(pipes[1], "wb")
