"""The runs that a file holds, and how one of them becomes a `Run`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...errors import StudyError
from ...recording.recorder import Recorder
from ...recording.run import Floats, Recording, RecordingError, Run, StatisticRequest
from ..columns.cells import Indices


@dataclass(eq=False)
class OutputColumns:
    """The measures of one table, shared by its runs. `flags` are true/false; `levels` are averaged over time."""

    file: str
    columns: dict[str, Floats]
    units: dict[str, str]
    flags: set[str]
    series: bool = False  # a run has several rows
    times: Floats | None = None
    levels: set[str] = field(default_factory=set)
    last: bool = False  # unless a mean is asked for, a measure is its value at the last step


@dataclass(slots=True)
class RunRecord:
    """One run in a file: its rows of `outputs`, and its number and seed, which are None if the file gives none."""

    outputs: OutputColumns
    rows: int | slice | Indices
    number: int | str | None
    seed: object

    def run(self, recording: Recording) -> Run:
        recorder = Recorder(recording)
        outputs = self.outputs
        try:
            if outputs.series:
                return self._series(recorder, recording)
            for name, values in outputs.columns.items():
                recorder.number(name, float(values[self.rows]), flag=name in outputs.flags)
            return recorder.finish()
        except RecordingError as error:
            raise StudyError(f"{outputs.file}: {error}") from None

    def same_values(self, other: "RunRecord") -> bool:
        mine, theirs = self.outputs.columns, other.outputs.columns
        return mine.keys() == theirs.keys() and all(
            np.array_equal(mine[name][self.rows], theirs[name][other.rows], equal_nan=True) for name in mine
        )

    def _series(self, recorder: Recorder, recording: Recording) -> Run:
        outputs = self.outputs
        if outputs.times is None:
            for name, values in outputs.columns.items():
                recorder.sequence(name, values[self.rows])
            return recorder.finish()
        times = outputs.times[self.rows]
        order = slice(None) if (times[1:] >= times[:-1]).all() else np.argsort(times, kind="stable")
        times = times[order]
        recorder.end = float(times[-1]) if recording.horizon is None else None
        final = int(np.searchsorted(times, recording.horizon or np.inf, "right")) - 1
        last: dict[str, float] = {}
        for name, column in outputs.columns.items():
            values = column[self.rows][order]
            if name in outputs.levels:
                changes = ~np.isnan(values)
                recorder.series(name, "level").add(times[changes], values[changes])
            else:
                recorder.series(name, "tally").add(times, values)
                if outputs.last and StatisticRequest(name) not in recording.statistics:
                    last[name] = float(values[final]) if final >= 0 else np.nan
        run = recorder.finish()
        run.values.update(last)
        run.kinds.update(
            {name: "flag" for name in last if name in outputs.flags and not _has_statistic(name, recording)}
        )
        return run


def _has_statistic(name: str, recording: Recording) -> bool:
    return any(statistic.output == name for statistic in recording.statistics)


@dataclass
class RunGroup:
    """The runs of one scenario in one file. `settings` become params only if they differ between groups."""

    file: str
    label: str | None
    params: dict[str, Any]
    settings: dict[str, Any]
    records: list[RunRecord]
