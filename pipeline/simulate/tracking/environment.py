"""Tracks the environment variables that a model reads or sets. Only digests of their values are recorded."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from .call_stack import Site, is_importing_library, models_call
from .dependencies import Dependencies
from .digests import digest_json

UNSET = "unset"
# NUMBA_NUM_THREADS would be a ceiling that the model could not raise, so Numba gets a default from ours.
NUMBA_THREADS = "HALFWIDTH_NUMBA_THREADS"
THREAD_LIMITS = (
    *(f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR")),
    "VECLIB_MAXIMUM_THREADS",
    NUMBA_THREADS,
)
_NEVER_INPUTS = frozenset((*THREAD_LIMITS, "NUMBA_NUM_THREADS"))
_NAME = re.compile(r"[A-Z][A-Z0-9_]*")
_PART_OF_A_NAME = re.compile(r"(?=.*[A-Z])[A-Z0-9_]{3,}")

_assigned: dict[str, tuple[str | None, str | None]] = {}  # variables that a model set: old and new values


def callers_environment() -> dict[str, str]:
    """The environment without what a model has set in it."""
    values = {name: _callers_value(name) for name in (*os.environ, *_assigned)}
    return {name: value for name, value in values.items() if value is not None}


def digest_variable(name: str) -> str:
    """The digest of a variable as the caller set it. For `*PART*`, of the names that contain that text."""
    if is_pattern(name):
        return digest_json(matching(name))
    value = _callers_value(name)
    return UNSET if value is None else digest_json([name, value])


def is_pattern(name: str) -> bool:
    return name.startswith("*")


def matching(pattern: str) -> list[str]:
    return sorted(name for name in callers_environment().keys() - _NEVER_INPUTS if pattern.strip("*") in name)


class EnvironmentTracker:
    """Records the variables that one model reads. Those that it sets are visible only while it is active."""

    def __init__(self, add: Callable[[Dependencies], None]) -> None:
        self._add = add
        self._noted: set[str] = set()  # since it was last made active
        self._copying: set[Site] = set()  # where the model goes through the whole environment
        self._own: dict[str, str | None] = {}

    @contextmanager
    def active(self) -> Iterator[None]:
        self._noted.clear()
        for name, value in self._own.items():
            _assigned[name] = (_callers_value(name), value)
            _put(name, value)
        try:
            yield
        finally:
            for name in self._own.keys() & _assigned.keys():
                _put(name, _assigned.pop(name)[0])

    def reading(self, name: str, caller: FrameType) -> None:
        if name in self._noted or not (call := models_call(caller)):
            return
        if call.library:  # it reads for itself, unless the model gave it the name
            counts = call.spells_out(name)
        else:
            counts = call.site not in self._copying and call.entry("") not in ("expanduser", "get_exec_path")
        if counts:
            self._note(name)

    def listing(self, caller: FrameType) -> None:
        """Handles a copy of the environment or a loop over it: variables count if the code names them, or a part."""
        if not (call := models_call(caller)) or call.library or call.site in self._copying:
            return
        self._copying.add(call.site)
        texts = call.texts_nearby()
        patterns = [f"*{text}*" for text in texts if _PART_OF_A_NAME.fullmatch(text)]
        names = {text for text in texts if text in os.environ or _NAME.fullmatch(text)}
        for name in names.union(patterns, *map(matching, patterns)):
            self._note(name)

    def assigning(self, name: str, value: str | None, caller: FrameType) -> None:
        if is_importing_library(caller):  # a library is imported only once, so the value has to stay
            _assigned[name] = (_callers_value(name), value)
        elif models_call(caller):
            _assigned[name] = (_callers_value(name), value)
            self._own[name] = value

    def _note(self, name: str) -> None:
        self._noted.add(name)
        if name not in _NEVER_INPUTS:
            self._add(Dependencies(variables={name: digest_variable(name)}))


def _callers_value(name: str) -> str | None:
    value = os.environ.get(name)
    before, after = _assigned.get(name, (value, value))
    return before if value == after else value


def _put(name: str, value: str | None) -> None:
    if value is None:
        os.environ.pop(name, None)
    else:
        os.environ[name] = value
