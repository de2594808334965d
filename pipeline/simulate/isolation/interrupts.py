"""Lets signals such as Ctrl-C stop the study even if the model catches them, and refuses the model's `os._exit`."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import FrameType

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_raised: list[BaseException] = []


@contextmanager
def interrupts_noticed() -> Iterator[None]:
    """Raises again, at the end of the block, whatever a signal handler raised inside it."""
    is_main = threading.current_thread() is threading.main_thread()
    handlers = {number: h for number in _SIGNALS if is_main and callable(h := signal.getsignal(number))}
    for number, handler in handlers.items():
        signal.signal(number, partial(_handle, handler))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if is_main and _raised:
            first = _raised[0]
            _raised.clear()
            raise first from None


def raise_if_interrupted() -> None:
    if _raised:
        raise _raised[0] from None


def _handle(handler: Callable[[int, FrameType | None], object], number: int, frame: FrameType | None) -> None:
    try:
        handler(number, frame)
    except BaseException as error:
        if _raised:  # the model caught the first one and went on
            _raise_at_next_line(frame)
        _raised.append(error)
        raise


def _raise_at_next_line(frame: FrameType | None) -> None:
    """Raises the interrupt at the model's next line, which is inside its `except` and so cannot be caught by it."""

    def trace(frame: FrameType, event: str, argument: object) -> object:
        if event == "line" and _raised:
            raise _raised[0]
        return trace

    while frame and not str(frame.f_globals.get("__name__")).startswith("halfwidth."):
        frame.f_trace, frame = trace, frame.f_back
    if sys.gettrace() is None:
        sys.settrace(lambda *_: None)


@contextmanager
def exit_refused() -> Iterator[None]:
    """Turns a model's `os._exit`, which would end the study with no message, into `SystemExit`."""
    real, ours = os._exit, os.getpid()

    def refuse(status: int) -> None:
        if os.getpid() != ours:  # a process that the model forked
            real(status)
        raise SystemExit(f"os._exit({status}) was called")

    os._exit = refuse  # type: ignore[assignment]
    try:
        yield
    finally:
        os._exit = real
