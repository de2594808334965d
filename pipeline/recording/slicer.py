"""Sums a series over the slices of a grid, a block of events at a time."""

import numpy as np
from numpy.typing import NDArray

from .grids import SliceGrid
from .run import Floats
from .window import Window


class Slicer:
    """The sum and weight of a series in each slice of a grid.

    Bin 0 holds what precedes the grid's first edge; bin j lies between edges j − 1 and j.
    """

    def __init__(self, grid: SliceGrid, window: Window) -> None:
        self.grid = grid
        self._window = window
        self._doublings = grid.doublings
        self._totals = np.zeros((2, 1))  # sums, weights

    def add_observations(self, times: Floats, values: Floats) -> None:
        """Adds observations, whose `times` must be sorted."""
        if self._window.during is not None:
            inside = self._window.contains(times)
            times, values = times[inside], values[inside]
        if not len(times):
            return
        first, edges = self._edges(times)
        bounds = np.concatenate(([0], times.searchsorted(edges, self.grid.side), [len(times)]))
        self._add(first, _range_sums(values, bounds), _gaps(bounds.astype(np.float64)))

    def add_steps(self, times: Floats, values: Floats, weights: Floats | None, durations: Floats) -> None:
        """Adds a level: values[i] holds from times[i] to times[i + 1], durations[i] of it in the window."""
        first, edges = self._edges(times)
        cuts = np.concatenate((times[:1], np.minimum(np.maximum(edges, times[0]), times[-1]), times[-1:]))
        step = times[1:-1].searchsorted(cuts, "right")
        clock_at_cuts = self._window.clock(cuts)
        into_step = clock_at_cuts - self._window.clock(times[step])

        def integrals(heights: Floats) -> Floats:
            return _range_sums(heights * durations, step) + _gaps(heights[step] * into_step)

        if weights is None:
            self._add(first, integrals(values), _gaps(clock_at_cuts))
        else:
            self._add(first, integrals(values * weights), integrals(weights))

    def totals(self, end: float) -> tuple[Floats, Floats]:
        """The sums and weights of the slices up to the run's end."""
        self._reach(end)
        count = self.grid.count(end)
        self._make_room(count + 1)
        return self._totals[0, 1 : count + 1].copy(), self._totals[1, 1 : count + 1].copy()

    def durations(self, end: float) -> Floats:
        """The time that each slice covers."""
        self._reach(end)
        edges = self.grid.edges(self.grid.start, end)[1][: self.grid.count(end) + 1]
        return np.diff(self._window.clock(np.clip(edges, 0, end)))

    def _edges(self, times: Floats) -> tuple[int, Floats]:
        self._reach(float(times[-1]))
        return self.grid.edges(float(times[0]), float(times[-1]))

    def _reach(self, time: float) -> None:
        self.grid.reach(time)
        if doublings := self.grid.doublings - self._doublings:
            merged = ((np.arange(self._totals.shape[1]) - 1) >> min(doublings, 32)) + 1
            self._totals = np.stack([np.bincount(merged, row) for row in self._totals]).astype(np.float64)
            self._doublings = self.grid.doublings

    def _add(self, first: int, sums: Floats, weights: Floats) -> None:
        stop = first + len(sums)
        self._make_room(stop)
        self._totals[0, first:stop] += sums
        self._totals[1, first:stop] += weights

    def _make_room(self, bins: int) -> None:
        if (held := self._totals.shape[1]) < bins:
            self._totals = np.concatenate((self._totals, np.zeros((2, max(bins - held, held // 2)))), axis=1)


def _gaps(values: Floats) -> Floats:
    """`np.diff` without its overhead, which matters on the few edges that a block spans."""
    return values[1:] - values[:-1]


def _range_sums(values: Floats, bounds: NDArray[np.intp]) -> Floats:
    """The sums of values[bounds[j]:bounds[j + 1]]; `reduceat` alone gets empty ranges wrong."""
    sums = np.zeros(len(bounds) - 1)
    filled = bounds[1:] > bounds[:-1]
    if filled.any():
        sums[filled] = np.add.reduceat(values[: bounds[-1]], bounds[:-1][filled])
    return sums
