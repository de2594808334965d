"""The program of a worker process. It reads pickles on standard input and answers on standard output.

In: a `Recipe`, then lists of tasks. Out: `READY`; then None once the model is loaded; then for each list a
`Finished` for each task that was run, and None. An error takes the place of any answer, and is the last.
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

from ...errors import HalfwidthError, ModelError
from ..capture import Output
from ..failure import describe
from ..loading.function import FunctionModel, Recipe
from ..loading.imported import ImportedModel
from ..tracking.watch import Watch
from .attempt import attempt
from .contract import STINT

READY = b"halfwidth worker ready\n"


class _Unpickled(FunctionModel):
    def __init__(self, recipe: Recipe, pickled: bytes, watch: Watch) -> None:
        super().__init__(recipe.label, recipe.cwd, watch)
        self._recipe = recipe
        try:
            self.function = pickle.loads(pickled)
        except Exception as error:
            problem = describe(error, self.folder)
            raise ModelError(f"The model {self.label} cannot be rebuilt in a worker:\n\n{problem}") from None

    def recipe(self) -> Recipe:
        return self._recipe


def serve() -> None:
    requests, answers = _take_standard_streams()
    answers.write(b"\n" + READY)
    with suppress(EOFError):  # there is no more work
        _answer(requests, answers)


def _answer(requests: IO[bytes], answers: IO[bytes]) -> None:
    output = Output(io.FileIO(2, "r+", closefd=False))
    sys.stdout = sys.stderr = output.text
    recipe: Recipe = pickle.load(requests)
    sys.path[:] = recipe.path
    origin, watch = recipe.origin, Watch(Path.cwd())
    if recipe.mirrored:
        watch.record_misses()
    try:
        if isinstance(origin, bytes):
            _run(_Unpickled(recipe, origin, watch), requests, answers, output)
        else:
            _run(ImportedModel(origin, recipe.sources, watch), requests, answers, output)
    except HalfwidthError as error:
        if recipe.mirrored:  # it may have failed for want of a file that can be sent
            vars(error)["seen"] = watch.seen
        _send(answers, error)


def _run(model: FunctionModel, requests: IO[bytes], answers: IO[bytes], output: Output) -> None:
    _send(answers, None)
    with model.active():
        while True:
            tasks, started = pickle.load(requests), time.perf_counter()
            for task in tasks:
                _send(answers, attempt(model, task, output))
                if time.perf_counter() - started > STINT:
                    break
            _send(answers, None)


def _send(answers: IO[bytes], message: object) -> None:
    pickle.dump(message, answers, pickle.HIGHEST_PROTOCOL)
    answers.flush()


def _take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Moves the pipes out of the model's reach. What it prints goes to standard error, a file."""
    pipes = os.dup(0), os.dup(1)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(2, 1)
    faulthandler.enable(2, all_threads=False)
    if sys.platform != "win32":  # a process that the model forks would hide our death by keeping them open
        os.register_at_fork(after_in_child=lambda: [os.dup2(nowhere, pipe) for pipe in pipes])
    return os.fdopen(pipes[0], "rb"), os.fdopen(pipes[1], "wb")
