"""The statistics and slices of one series, for each window of time and threshold that was asked for."""

import math
from dataclasses import replace

import numpy as np

from .grids import Grids
from .run import Floats, Kind, Recording, Run, Slices, StatisticRequest
from .slicer import Slicer
from .summaries import RunningSummary
from .window import Window


class WindowStatistics:
    """The requested statistics of one series that share a window (`during`) and threshold (`above`)."""

    def __init__(
        self, kind: Kind, requests: list[StatisticRequest], recording: Recording, grids: Grids
    ) -> None:
        self._kind = kind
        self._requests = requests
        self._above = requests[0].above
        self._is_rate = kind == "counter" and self._above is None
        self._window = Window(recording.warmup, requests[0].during, recording.cycle)
        self._names = {request.statistic for request in requests}
        sliced = grids if "mean" in self._names else {}
        self._whole_run = replace(self._window, start=0)
        self._slicers = {name: Slicer(grid, self._whole_run) for name, grid in sliced.items()}
        spread = {"std"} if sliced and not self._is_rate else set()
        self._summary = RunningSummary(self._names | spread, timed=kind == "level")
        self._count = 0
        self._last_time, self._last = -math.inf, math.nan

    def add_observations(self, times: Floats, values: Floats) -> None:
        """Adds observations, whose `times` must be sorted."""
        values = self._thresholded(values)
        for slicer in self._slicers.values():
            slicer.add_observations(times, values)
        if self._window.during is not None or times[0] <= self._window.start:
            inside = self._window.contains(times)
            times, values = times[inside], values[inside]
        self._summary.add(values)
        self._count += len(times)
        if len(times) and times[-1] >= self._last_time:
            self._last_time, self._last = times[-1], values[-1]

    def add_steps(self, times: Floats, values: Floats, weights: Floats | None, *, final: bool) -> None:
        """Adds a level: values[i] holds from times[i] to times[i + 1]. A `final` step ends with the run."""
        values = self._thresholded(values)
        durations = np.diff(self._window.clock(times))
        for slicer in self._slicers.values():
            past_warmup = times[0] >= self._window.start
            covered = durations if past_warmup else np.diff(self._whole_run.clock(times))
            slicer.add_steps(times, values, weights, covered)
        self._summary.add(values, durations if weights is None else durations * weights)
        if "count" in self._names and not final:
            self._count += int(self._window.contains(times[1:]).sum())
        if "last" in self._names:
            seen = np.flatnonzero((durations > 0) | self._window.contains(times[:-1]))
            self._last = values[seen[-1]] if len(seen) else self._last

    def report(self, run: Run, end: float) -> None:
        for request in self._requests:
            run.values[request.key] = self._statistic(request.statistic, end)
        key = replace(self._requests[0], statistic="mean").key
        observations = 0 if self._kind == "level" or self._is_rate else self._count
        variance = math.nan if self._is_rate else self._summary.variance
        for name, slicer in self._slicers.items():
            sums, weights = slicer.totals(end)
            if self._is_rate:
                weights = slicer.durations(end)
            grid = slicer.grid
            getattr(run, name)[key] = Slices(grid.start, grid.width, sums, weights, observations, variance)

    def _thresholded(self, values: Floats) -> Floats:
        return values if self._above is None else (values > self._above).astype(np.float64)

    def _statistic(self, name: str, end: float) -> float:
        if name == "count":
            return float(self._count)
        if name == "last":
            return self._summary.total if self._is_rate else float(self._last)
        if name == "mean" and self._is_rate:
            opened, closed = self._window.clock(np.array([0.0, end]))
            return self._summary.total / float(closed - opened) if closed > opened else math.nan
        return self._summary.statistic(name)


def windows_of(output: str, kind: Kind, recording: Recording, grids: Grids) -> list[WindowStatistics]:
    """Groups the statistics requested of an output, and its mean, by their window and threshold."""
    groups: dict[object, list[StatisticRequest]] = {}
    for request in dict.fromkeys((StatisticRequest(output), *recording.statistics)):
        if request.output == output:
            groups.setdefault((request.above, request.during), []).append(request)
    return [WindowStatistics(kind, requests, recording, grids) for requests in groups.values()]
