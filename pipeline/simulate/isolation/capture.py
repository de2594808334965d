"""Captures what a model prints, so that it is shown only if the model fails."""

import ctypes
import io
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import IO, Any

from ..tracking.audit import THREAD_PREFIX

# Models share this process's random states, modules and standard output, so they take turns.
MODEL_LOCK = threading.RLock()

_TAIL_LINES = 15
_TAIL_BYTES = 3000


class CapturedOutput:
    """The file that receives a model's printed output."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.text = io.TextIOWrapper(file, "utf-8", "backslashreplace", line_buffering=True)
        self.other_threads: set[threading.Thread] = set()

    def clear(self) -> None:
        self.text.flush()
        if self.file.tell():
            self.file.seek(0)
            self.file.truncate()

    def tail(self) -> str:
        flush_c_streams()
        self.text.flush()
        return last_lines(self.file)


def last_lines(file: IO[bytes] | None) -> str:
    if file is None:
        return ""
    file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
    return "\n".join(file.read().decode(errors="replace").rstrip().splitlines()[-_TAIL_LINES:])


@contextmanager
def captured() -> Iterator[CapturedOutput]:
    """Redirects Python's standard output and error, and the C library's standard output, to a file.

    The C library's standard error is left alone, for the message of a library that ends the process. The caller's
    other threads keep their streams.
    """
    with MODEL_LOCK:
        output = _output_of(os.getpid())
        output.clear()
        output.other_threads = set(threading.enumerate()) - {threading.current_thread()}
        streams = sys.stdin, sys.stdout, sys.stderr
        with _descriptor_diverted(output.file):
            sys.stdout, sys.stderr = (_Diverted(stream, output) for stream in streams[1:])
            sys.stdin = io.StringIO()  # a prompt that nobody can see must fail, not wait
            try:
                yield output
            finally:
                sys.stdin, sys.stdout, sys.stderr = streams


class _Diverted:
    """Replaces `sys.stdout` or `sys.stderr`. It sends the model's threads to the file, and others to the stream."""

    def __init__(self, stream: object, output: CapturedOutput) -> None:
        self._stream, self._output = stream, output

    def __getattr__(self, name: str) -> Any:
        thread = threading.current_thread()
        passes = thread in self._output.other_threads or thread.name.startswith(THREAD_PREFIX)
        return getattr(self._stream if passes else self._output.text, name)

    def close(self) -> None:
        """Does nothing, since the next model needs the file too."""


@cache
def _output_of(process: int) -> CapturedOutput:
    """The one capture file of a process. It is never replaced, since a model's logging handlers keep hold of it."""
    try:
        with tempfile.TemporaryFile() as file:
            descriptor = os.dup(file.fileno())
    except OSError:  # the disk is full, which the store will report
        descriptor = os.open(os.devnull, os.O_RDWR)
    return CapturedOutput(io.FileIO(descriptor, "r+", closefd=False))


@contextmanager
def _descriptor_diverted(file: IO[bytes]) -> Iterator[None]:
    flush_standard_output()
    try:
        saved = os.dup(1)
    except OSError:  # there is no standard output to protect
        saved = None
    else:
        os.dup2(file.fileno(), 1)
    try:
        yield
    finally:
        if saved is not None:
            flush_standard_output()
            os.dup2(saved, 1)
            os.close(saved)


def flush_standard_output() -> None:
    if sys.__stdout__:
        with suppress(OSError, ValueError):
            sys.__stdout__.flush()
    flush_c_streams()


def flush_c_streams() -> None:
    _c_flush()(None)


@cache
def _c_flush() -> Callable[[None], object]:
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush
