"""Runs each replication in a fork of a process that has loaded the model and never runs it."""

import gc
import importlib
import io
import os
import pickle
import stat
import sys
import threading
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NoReturn

from ...errors import HalfwidthError
from ..adapters.function import FunctionModel
from ..failure import WorkerDied, describe_exit, failure, without_our_frames
from ..isolation.capture import CapturedOutput, flush_c_streams
from ..task import Task
from ..tracking.places import is_installed
from .protocols import FinishedTask, send
from .run_task import run_task

HAS_FORK = sys.platform == "linux"  # macOS has it too, but its system libraries do not survive one
_HARMLESS_THREADS = ("jemalloc_bg_thd",)  # PyArrow's allocator
_MOST_DESCRIPTORS = 4096


def open_descriptors() -> set[int]:
    numbers = (int(entry.name) for entry in Path("/proc/self/fd").iterdir()) if HAS_FORK else ()
    return {number for number in numbers if _mode(number)}


def reading_positions(descriptors: Iterable[int]) -> dict[int, int]:
    """The position in each of these descriptors that is a file open for reading only."""
    files = (number for number in descriptors if stat.S_ISREG(_mode(number)) and _is_read_only(number))
    return {number: os.lseek(number, 0, os.SEEK_CUR) for number in files}


class ForkRunner:
    """Runs each task in a new fork, so that it starts from the model as it was loaded.

    The model must be active. `inherited` are the descriptors that were open before it was loaded.
    """

    def __init__(self, model: FunctionModel, output: CapturedOutput, inherited: set[int]) -> None:
        self._model, self._output, self._inherited = model, output, inherited
        self._tried: set[str] = set()
        self._ending: int | None = None  # the last fork, which may still be freeing its memory
        self._inspect_process()

    def run_task(self, task: Task) -> FinishedTask:
        self._model.prepare(task)
        new, modules = self._model.tracker.take_new(), len(sys.modules)
        reading, writing = os.pipe()
        child = fork()
        if not child:
            os.close(reading)
            exit_after(lambda: self._answer(task, os.fdopen(writing, "wb"), modules))
        os.close(writing)
        with os.fdopen(reading, "rb") as pipe:
            try:
                answer, imported = pickle.load(pipe)
            except (EOFError, pickle.UnpicklingError):
                answer = None
        if self._ending:
            os.waitpid(self._ending, 0)
        self._ending = None if answer is None else child
        for descriptor, position in self._positions.items():  # a fork shares these with its parent
            os.lseek(descriptor, position, os.SEEK_SET)
        if answer is None:
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            output = without_our_frames(self._output.tail())
            raise failure(
                self._model.label, task, f"Its process {describe_exit(status)}.", output, WorkerDied
            )
        if isinstance(answer, HalfwidthError):
            raise answer
        self._import(imported)
        finished: FinishedTask = answer
        if new and finished.dependencies:
            new.update(finished.dependencies)
        return finished._replace(dependencies=new or finished.dependencies)

    def _answer(self, task: Task, pipe: IO[bytes], modules: int) -> None:
        """`modules` is how many were imported before. Touching an old object would copy its page."""
        answer: object
        try:
            answer = run_task(self._model, task, self._output, is_last=True)
        except HalfwidthError as error:
            answer = error
            vars(error)["dependencies"] = self._model.tracker.dependencies
        self._flush()
        # The next replication does not wait for this process to end, so its locks and sockets must go first.
        os.closerange(3, pipe.fileno())
        os.closerange(pipe.fileno() + 1, _MOST_DESCRIPTORS)
        new = list(sys.modules)[modules:] if len(sys.modules) > modules else []
        send(pipe, (answer, [name for name in new if _is_library(sys.modules.get(name))]))

    def _import(self, names: list[str]) -> None:
        """Imports here the libraries that a fork imported as it ran, so that later forks need not."""
        if wanted := [name for name in names if name not in self._tried]:
            self._tried.update(wanted)
            for name in wanted:
                with suppress(Exception):  # the fork imports it if it must
                    importlib.import_module(name)
            self._inspect_process()

    def _inspect_process(self) -> None:
        """Decides whether forking is safe: a fork would lack other threads, and would share sockets and pipes."""
        modes = {number: _mode(number) for number in open_descriptors() - self._inherited}
        is_plain = all(stat.S_ISREG(mode) or stat.S_ISCHR(mode) for mode in modes.values())
        self.are_safe = HAS_FORK and is_plain and not _has_other_threads()
        self._positions = reading_positions(modes)
        is_writing = modes.keys() - self._positions.keys()
        gc.unfreeze()
        written = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)
        self._files = [found for found in gc.get_objects() if type(found) in written] if is_writing else []
        self._flush()
        gc.freeze()  # a collection in a fork would copy every page

    def _flush(self) -> None:
        for file in (*self._files, self._output.text):
            with suppress(OSError, ValueError):
                file.flush()
        flush_c_streams()


def fork() -> int:
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about threads
            return os.fork()
    except OSError as error:
        raise HalfwidthError(f"Cannot start a process: {error.strerror}. Try fewer workers.") from None


def exit_after(work: Callable[[], object]) -> NoReturn:
    """Does the work and ends the process, since a fork must never return into its parent's code."""
    try:
        work()
        os._exit(0)
    finally:
        os._exit(1)


def _has_other_threads() -> bool:
    if threading.active_count() > 1:
        return True
    if not (child := fork()):  # libraries that expect a fork, such as OpenBLAS, now stop their threads
        os._exit(0)
    os.waitpid(child, 0)
    names = []
    for thread in Path("/proc/self/task").iterdir():
        with suppress(OSError):
            names.append((thread / "comm").read_text().strip())
    return sum(name not in _HARMLESS_THREADS for name in names) > 1


def _mode(descriptor: int) -> int:
    try:
        return os.fstat(descriptor).st_mode
    except OSError:  # the descriptor that listed the others is closed by now
        return 0


def _is_read_only(descriptor: int) -> bool:
    import fcntl  # not on Windows

    return fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY


def _is_library(module: Any) -> bool:
    spec = getattr(module, "__spec__", None)
    return bool(spec and spec.origin and is_installed(spec.origin))
