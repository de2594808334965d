"""Records the seeds that a model gives its generators, or replaces them under `reseed`."""

import hashlib
import os
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import NamedTuple

from ...recording.run import SeedUse
from ..tracking.places import is_installed
from .streams import Origin, derived_key

_MOST_AT_ONE_PLACE = 20  # a model may give each of a million agents a generator
_IMPORTING = ""  # the place of whatever is seeded while one of the model's modules is imported


class _Entry(NamedTuple):
    use: SeedUse
    was_drawn_from: Callable[[], bool]


class SeedLog:
    """`package` is the model's own, if it is installed: its files count as the user's."""

    def __init__(self, package: str | None = None) -> None:
        self.package = package
        self.reseeds = self.records = False
        self.bystanders: set[threading.Thread] = set()
        self.busy = False  # set while a hook's own work would call the hooks
        self._origin: Origin | None = None
        self._counts: Counter[object] = Counter()
        self._entropies: set[int] = set()
        self._open: dict[int, _Entry] = {}  # by generator
        self._uses: list[SeedUse] = []
        self._imported = 0

    def begin(self, origin: Origin, *, reseeds: bool, records: bool) -> None:
        self._origin, self.reseeds, self.records = origin, reseeds, records and not reseeds
        for collection in (self._counts, self._entropies, self._open, self._uses):
            collection.clear()

    def end(self) -> tuple[SeedUse, ...]:
        """The seeds of those generators that were then drawn from."""
        self.reseeds = self.records = False
        for generator in list(self._open):
            self._close(generator)
        return tuple(self._uses)

    def seed(
        self,
        algorithm: str,
        generator: int,
        seed: object,
        apply: Callable[[int | None], object],
        state: Callable[[], object],
    ) -> None:
        """Seeds a generator through `apply`, which gets None for the model's own seed or else a replacement."""
        place = self.place()
        self._close(generator)
        with self._hooks_off():
            if place and self.reseeds:
                apply(self.next_key(algorithm, seed))
            else:
                apply(self._import_key() if place == _IMPORTING and seed is None else None)
            if place and self.has_room(place):
                first = state()
                self.add(place, algorithm, generator, seed, lambda: state() != first)

    def entropy(self, fresh: int) -> int:
        """What to use in place of these bits from the operating system."""
        place = self.place()
        if place == _IMPORTING:
            return self._import_key()
        if place and self.reseeds:
            return self.next_key("entropy", None)
        if self.records:
            self._entropies.add(fresh)
        return fresh

    def is_entropy(self, value: object) -> bool:
        return isinstance(value, int) and value in self._entropies

    def next_key(self, algorithm: str, seed: object) -> int:
        """The replacement for a seed. Generators that got the same one are told apart by their order."""
        name = (algorithm, repr(seed))
        self._counts[name] += 1
        return derived_key("reseed", self._origin, name, self._counts[name])

    def has_room(self, place: str) -> bool:
        return self.records and self._counts[place] < _MOST_AT_ONE_PLACE

    def add(
        self, place: str, algorithm: str, generator: int, seed: object, was_drawn_from: Callable[[], bool]
    ) -> None:
        self._counts[place] += 1
        digest = hashlib.sha256(f"{algorithm} {seed!r}".encode()).hexdigest()[:12]
        self._open[generator] = _Entry(SeedUse(place, None if seed is None else digest), was_drawn_from)

    def place(self) -> str | None:
        """The model's line that is seeding a generator; None if halfwidth, Python or a library's import is."""
        frames = list(_callers())
        if not frames or _package_of(frames[0]) in sys.stdlib_module_names:
            return None
        own = [f for f in frames if not is_installed(f.f_code.co_filename) or _package_of(f) == self.package]
        if imported := next((frame for frame in frames if frame.f_code.co_name == "<module>"), None):
            return _IMPORTING if imported in own else None
        lines = dict.fromkeys(
            f"{os.path.basename(frame.f_code.co_filename)}:{frame.f_lineno}"  # noqa: PTH119 (much quicker)
            for frame in own[:2] or frames[:1]
        )
        return ", called from ".join(lines)

    def _import_key(self) -> int:
        """What a module draws as it is imported is then the same in every process."""
        self._imported += 1
        return derived_key("import", self._imported)

    def _close(self, generator: int) -> None:
        if entry := self._open.pop(generator, None):
            with self._hooks_off():
                self._uses += [entry.use] if entry.was_drawn_from() else []

    @contextmanager
    def _hooks_off(self) -> Iterator[None]:
        before, self.busy = self.busy, True
        try:
            yield
        finally:
            self.busy = before


_logs: list[SeedLog] = []


@contextmanager
def logging_to(log: SeedLog) -> Iterator[None]:
    log.bystanders = set(threading.enumerate()) - {threading.current_thread()}
    _logs.append(log)
    try:
        yield
    finally:
        _logs.pop()


def current_log(seed: object) -> SeedLog | None:
    """None where a hook has nothing to do, which is nearly always."""
    if not _logs or not ((log := _logs[-1]).records or log.reseeds or seed is None):
        return None
    return None if log.busy or threading.current_thread() in log.bystanders else log


def _callers() -> Iterator[FrameType]:
    """From the code that asked for the seeding, out to where halfwidth called the model."""
    frame: FrameType | None = sys._getframe()
    while frame and (_module_of(frame) == "random" or _module_of(frame).startswith(str(__package__))):
        frame = frame.f_back
    while frame and not _module_of(frame).startswith("halfwidth.simulate"):
        yield frame
        frame = frame.f_back


def _module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def _package_of(frame: FrameType) -> str | None:
    """None for the user's own file, which may be named like a library."""
    return _module_of(frame).partition(".")[0] if is_installed(frame.f_code.co_filename) else None
