"""Makes sure that Ctrl-C, or a batch system's signal, stops the study even if the model catches it."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import FrameType
from typing import NoReturn

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_raised: list[BaseException] = []


@contextmanager
def interrupts_noticed() -> Iterator[None]:
    """Whatever one of the present signal handlers raises inside is raised again on the way out."""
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
    """That line is inside the model's `except`, which cannot catch it. Python then stops tracing."""

    def trace(frame: FrameType, event: str, argument: object) -> object:
        return _interrupt() if event == "line" and _raised else trace

    while frame and not str(frame.f_globals.get("__name__")).startswith("halfwidth."):
        frame.f_trace, frame = trace, frame.f_back
    if sys.gettrace() is None:
        sys.settrace(lambda *_: None)


def _interrupt() -> NoReturn:
    raise _raised[0]
