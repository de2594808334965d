"""Collects all the outputs of one run."""

import math
from dataclasses import replace

import numpy as np

from .grids import CycleGrid, sequence_grids, time_grids
from .run import Floats, Kind, Recording, RecordingError, Run
from .series_recorder import SeriesRecorder


class Recorder:
    """Collects the series and numbers of one run. Call `finish` once, at the end, for the `Run`."""

    def __init__(self, recording: Recording) -> None:
        self.end: float | None = None
        self._recording = recording
        self._grids = time_grids(recording)
        self._series: dict[str, SeriesRecorder] = {}
        self._returned = Run({}, {})

    def series(self, name: str, kind: Kind) -> SeriesRecorder:
        """A new tally, level or counter."""
        self._require_new_name(name)
        self._series[name] = SeriesRecorder(name, kind, self._recording, self._grids, self._safe_until)
        return self._series[name]

    def number(self, name: str, value: float, *, flag: bool = False) -> None:
        self._require_new_name(name)
        if math.isinf(value):
            raise RecordingError(f"the output '{name}' is {value}. Give None or NaN for a missing value.")
        self._returned.kinds[name] = "flag" if flag else "number"
        self._returned.values[name] = value

    def sequence(self, name: str, values: Floats, *, trimmed: bool = False) -> None:
        """Records observations at times 1, 2, 3 ..., whatever the horizon. `trimmed` ones have no warm-up."""
        self._require_new_name(name)
        recording = replace(self._recording, warmup=0) if trimmed else self._recording
        grids = sequence_grids(recording, len(values))
        if "cycles" in grids:
            grids["cycles"] = self._grids["cycles"]  # the one that holds the run's regeneration points
        kind: Kind = "trimmed" if trimmed else "sequence"
        series = SeriesRecorder(name, kind, recording, grids, lambda: math.inf)
        series.add(np.arange(1.0, len(values) + 1), values)
        series.report(self._returned, len(values))

    def regenerate(self, times: Floats) -> None:
        grid = self._grids.get("cycles")
        if not isinstance(grid, CycleGrid) or not len(times):
            return
        if not (np.isfinite(times).all() and (np.diff(times, prepend=max(grid.latest, 0)) >= 0).all()):
            raise RecordingError("regeneration points must be marked in time order, from time 0.")
        grid.mark(times)

    def finish(self) -> Run:
        if not self._series:
            return self._returned
        end = self._known_end()
        if end is None:
            end = max(series.latest for series in self._series.values())
        for grid in self._grids.values():
            grid.reach(end)
        run = Run({}, {})
        for series in self._series.values():
            series.report(run, end)
        for part in ("kinds", "values", "traces", "fine", "cycles"):
            getattr(run, part).update(getattr(self._returned, part))
        return run

    def _known_end(self) -> float | None:
        return self._recording.horizon if self.end is None else self.end

    def _safe_until(self) -> float:
        """The time up to which events can be counted now: the run's end, or the open cycle's start."""
        end = self._known_end()
        limit = math.inf if end is None else end
        cycles = self._grids.get("cycles")
        return min(limit, cycles.latest) if isinstance(cycles, CycleGrid) else limit

    def _require_new_name(self, name: str) -> None:
        if name in self._series or name in self._returned.kinds:
            raise RecordingError(f"two outputs are named '{name}'. Give each its own name.")
