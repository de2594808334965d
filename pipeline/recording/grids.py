"""The edges of the slices over which series are summed. A grid that grows too long joins them in pairs."""

import bisect
import math
from dataclasses import replace
from typing import Literal

import numpy as np

from .run import Floats, Recording

TRACE_SLICES = 1000
MOST_TRACE_SLICES = 2048
FINE_SLICES = 25_200  # divides by nearly every batch count that people use
MOST_FINE_SLICES = 51_200
MOST_CYCLES = 16_384
_TINY_WIDTH = 2.0**-60  # where the run's length is unknown, doubling finds the scale


class TimeGrid:
    """Equal slices of time from `start`, `span / parts` wide at first and doubled to stay within `most`.

    If `whole`, an incomplete last slice is left out.
    """

    side: Literal["left", "right"] = "right"  # an observation on an edge closes the slice before it

    def __init__(self, start: float, span: float, parts: int, most: int, *, whole: bool) -> None:
        self.start, self._span, self._parts, self._most, self._whole = start, span, parts, most, whole
        self.doublings = 0

    @property
    def width(self) -> float:
        return math.ldexp(self._span / self._parts, self.doublings)

    def reach(self, time: float) -> None:
        """Widens the slices until the grid extends to `time`."""
        while time - self.start > self._most * self.width:
            self.doublings += 1

    def edges(self, low: float, high: float) -> tuple[int, Floats]:
        """The edges around a stretch of time, and the number of the first. Edge 0 is the start."""
        first = max(math.floor((low - self.start) / self.width) - 1, 0)
        last = max(math.ceil((high - self.start) / self.width) + 1, 0)
        # Multiplying before dividing keeps edges exact where they fall on round times.
        spans = np.arange(first, last + 1) * math.ldexp(self._span, self.doublings)
        edges: Floats = self.start + spans / self._parts
        if first == 0 and self.start == 0:
            edges[0] = -math.ulp(0)  # time 0 belongs to the first slice
        return first, edges

    def count(self, end: float) -> int:
        slices = max(end - self.start, 0) / self.width
        return math.floor(slices + 1e-9) if self._whole else math.ceil(slices - 1e-9)


class CycleGrid:
    """Slices between regeneration points. Joined cycles are themselves a regenerative cycle."""

    side: Literal["left", "right"] = "left"  # an observation on a mark opens the cycle after it

    def __init__(self, start: float) -> None:
        self.start = start
        self.doublings = 0
        self.latest = -math.inf
        self._seen = 0
        self._marks: list[float] = []

    @property
    def width(self) -> float:
        return float(2**self.doublings)

    def mark(self, times: Floats) -> None:
        fresh = times[np.diff(times, prepend=self.latest) > 0]
        self.latest = float(times[-1])
        if self.start > 0:
            fresh = fresh[fresh > self.start]
        stride = 2**self.doublings
        self._marks.extend(fresh[-self._seen % stride :: stride].tolist())
        self._seen += len(fresh)
        while len(self._marks) > MOST_CYCLES:
            del self._marks[1::2]
            self.doublings += 1

    def reach(self, time: float) -> None:
        """Does nothing: only `mark` extends this grid."""

    def edges(self, low: float, high: float) -> tuple[int, Floats]:
        first = max(bisect.bisect_left(self._marks, low) - 1, 0)
        return first, np.array(self._marks[first : bisect.bisect_right(self._marks, high) + 1])

    def count(self, end: float) -> int:
        return max(bisect.bisect_right(self._marks, end) - 1, 0)


SliceGrid = TimeGrid | CycleGrid
Grids = dict[Literal["traces", "fine", "cycles"], SliceGrid]


def time_grids(recording: Recording) -> Grids:
    """The grids for series in simulated time."""
    horizon, warmup = recording.horizon, recording.warmup
    if recording.cycle:
        trace = fine = (recording.cycle, 1)
    elif horizon is None or horizon <= warmup:
        trace = fine = (_TINY_WIDTH, 1)
    else:
        batches = recording.batches or 1
        trace, fine = (horizon, TRACE_SLICES), (horizon - warmup, batches * math.ceil(FINE_SLICES / batches))
    return _grids(recording, trace, fine)


def sequence_grids(recording: Recording, length: int) -> Grids:
    """The grids for observations at times 1, 2, 3 ... A slice holds one, or a whole number if too many."""
    if recording.cycle:
        return time_grids(recording)
    kept = max(length - math.floor(recording.warmup), 1)
    narrowest = math.ceil(kept / MOST_FINE_SLICES)
    batch = kept // (recording.batches or 1)
    width = next((w for w in range(narrowest, 4 * narrowest + 1) if batch % w == 0), narrowest)
    return _grids(replace(recording, warmup=math.floor(recording.warmup)), (1, 1), (width, 1))


def _grids(recording: Recording, trace: tuple[float, int], fine: tuple[float, int]) -> Grids:
    grids: Grids = {}
    if recording.trace:
        grids["traces"] = TimeGrid(0, *trace, MOST_TRACE_SLICES, whole=True)
    if recording.fine:
        grids["fine"] = TimeGrid(recording.warmup, *fine, MOST_FINE_SLICES, whole=bool(recording.cycle))
    if recording.regenerative:
        grids["cycles"] = CycleGrid(recording.warmup)
    return grids
