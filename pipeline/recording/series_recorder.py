"""Checks the events of one output and adds them to its statistics, in bounded memory."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .grids import Grids
from .run import Floats, Kind, Recording, RecordingError, Run
from .window_statistics import windows_of

BLOCK = 65_536  # events processed at once: enough to hide NumPy's overhead, few enough to stay in cache
HELD_AT_FIRST = 250_000  # events kept back, so that a short run may still set an end before its last event


class _Block(NamedTuple):
    """Consecutive events of one series, as columns."""

    times: Floats
    values: Floats
    weights: Floats | None

    def take(self, index: slice | NDArray[np.intp] | NDArray[np.bool_]) -> "_Block":
        weights = None if self.weights is None else self.weights[index]
        return _Block(self.times[index], self.values[index], weights)

    def copy(self) -> "_Block":
        weights = None if self.weights is None else self.weights.copy()
        return _Block(self.times.copy(), self.values.copy(), weights)


class SeriesRecorder:
    """Records the events of one tally, level, counter or sequence.

    Events up to the time `safe_until()` may be counted at once. Later ones wait, as the run may end first.
    """

    def __init__(
        self, name: str, kind: Kind, recording: Recording, grids: Grids, safe_until: Callable[[], float]
    ) -> None:
        self.name, self.kind = name, kind
        self.latest = 0.0
        self._safe_until = safe_until
        self._windows = windows_of(name, kind, recording, grids)
        self._waiting: list[_Block] = []
        self._received = 0
        self._counted_until = 0.0
        self._value, self._weight = 0.0, 1.0  # the state of a level since `_counted_until`

    def add(self, times: Floats, values: Floats, weights: Floats | None = None) -> None:
        whole = _Block(times, values, weights)
        for start in range(0, len(times), BLOCK):
            block = self._checked(whole.take(slice(start, start + BLOCK)))
            if not len(block.times):
                continue
            self._received += len(block.times)
            self._waiting.append(block)
            if self._received > HELD_AT_FIRST:
                self._process_until(self._safe_until())
            if self._waiting:
                self._waiting[-1] = self._waiting[-1].copy()  # the caller may reuse its arrays

    def report(self, run: Run, end: float) -> None:
        """Counts the waiting events up to `end`, and writes the statistics and slices into `run`."""
        if self._counted_until > end:
            raise RecordingError(
                f"the run ends at {end:g}, but '{self.name}' was already counted up to "
                f"{self._counted_until:g}. Call rep.end before recording later events."
            )
        for block in self._waiting:
            self._process(block.take(slice(np.searchsorted(block.times, end, "right"))))
        self._waiting.clear()
        if self.kind == "level":
            self._process_steps(_Block(np.array([float(end)]), np.zeros(1), None), final=True)
        run.kinds[self.name] = self.kind
        for window in self._windows:
            window.report(run, end)

    def _process_until(self, limit: float) -> None:
        while self._waiting and self._waiting[0].times[0] <= limit:
            block = self._waiting.pop(0)
            if block.times[-1] > limit:
                cut = np.searchsorted(block.times, limit, "right")
                self._waiting.insert(0, block.take(slice(cut, None)))
                block = block.take(slice(cut))
            self._process(block)

    def _process(self, block: _Block) -> None:
        if not len(block.times):
            return
        if self.kind == "level":
            self._process_steps(block, final=False)
        else:
            for window in self._windows:
                window.add_observations(block.times, block.values)
        self._counted_until = max(self._counted_until, float(block.times[-1]))

    def _process_steps(self, block: _Block, *, final: bool) -> None:
        times = np.concatenate(([self._counted_until], block.times))
        values = np.concatenate(([self._value], block.values[:-1]))
        weights = None
        if block.weights is not None or self._weight != 1:
            given = np.ones(len(values)) if block.weights is None else block.weights
            weights, self._weight = np.concatenate(([self._weight], given[:-1])), float(given[-1])
        self._value = float(block.values[-1])
        for window in self._windows:
            window.add_steps(times, values, weights, final=final)

    def _checked(self, block: _Block) -> _Block:
        """The block in time order, without missing observations."""
        times = block.times
        if not (times[0] >= 0 and times[-1] < math.inf and (times[1:] >= times[:-1]).all()):
            if (bad := ~np.isfinite(times) | (times < 0)).any():
                raise RecordingError(
                    f"'{self.name}' was recorded at time {times[bad][0]:g}; times start at 0."
                )
            self._require_order(times)
            block = block.take(np.argsort(times, kind="stable"))
        if times[0] < self.latest:
            self._require_order(times)
        self.latest = max(self.latest, float(block.times[-1]))
        if block.weights is not None and not 0 <= block.weights.min() <= block.weights.max() < math.inf:
            raise RecordingError(f"the weights of '{self.name}' must be finite and not negative.")
        return block if np.isfinite(block.values).all() else self._without_missing(block)

    def _require_order(self, times: Floats) -> None:
        if self.kind == "level":
            joined = np.concatenate(([self.latest], times))
            at = int(np.argmax(joined[1:] < joined[:-1]))
            raise RecordingError(
                f"time runs backwards in the level '{self.name}': it was recorded at {joined[at]:.12g}, "
                f"then at {joined[at + 1]:.12g}. Record a level in time order."
            )

    def _without_missing(self, block: _Block) -> _Block:
        may_miss = self.kind not in ("level", "counter")
        bad = np.isinf(block.values) if may_miss else ~np.isfinite(block.values)
        if bad.any():
            raise RecordingError(
                f"'{self.name}' was given {block.values[bad][0]} at time {block.times[bad][0]:g}; "
                "it needs a finite number."
            )
        return block.take(~np.isnan(block.values))
