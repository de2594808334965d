"""The object that a model gets as `rep`."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..recording.recorder import Recorder
from ..recording.run import Kind, RecordingError, Run
from .outputs import Counter, Level, Tally
from .returned import record_returned
from .run_spec import RunSpec
from .seeding import streams

_Output = TypeVar("_Output", Tally, Level, Counter)


class Replication:
    """One run of one scenario: its random streams, its times, and where it records its outputs."""

    def __init__(self, run_spec: RunSpec, index: int) -> None:
        self.index = index
        self.horizon = run_spec.recording.horizon
        self.warmup = run_spec.recording.warmup
        self._origin = (run_spec.seed, run_spec.stream_scope, index)
        self._recorder = Recorder(run_spec.recording)
        self._regenerative = run_spec.recording.regenerative
        self._streams: dict[str | None, np.random.Generator] = {}
        self._outputs: dict[str, Tally | Level | Counter] = {}
        self._marks: list[float] = []

    @property
    def seed(self) -> int:
        """An integer seed below 2**31 that no other replication of this scenario has."""
        return streams.integer_seed(*self._origin)

    @property
    def rng(self) -> np.random.Generator:
        return self._stream(None)

    def stream(self, name: str) -> np.random.Generator:
        """A generator for one source of randomness. It is the same whatever other streams are used."""
        return self._stream(str(name))

    def tally(self, name: str) -> Tally:
        return self._output(name, "tally", Tally)

    def level(self, name: str) -> Level:
        return self._output(name, "level", Level)

    def counter(self, name: str) -> Counter:
        return self._output(name, "counter", Counter)

    def regenerate(self, time: ArrayLike) -> None:
        """Marks one or more regeneration points. What is recorded at such a time belongs to the new cycle."""
        if not self._regenerative:
            return
        self._marks.extend(np.ravel(time).tolist())
        if len(self._marks) >= 256:
            self._flush_marks()

    def end(self, time: float) -> None:
        """Sets the time at which the run ends. The default is the horizon, or else the last time recorded."""
        if not 0 <= time < math.inf:
            raise RecordingError(f"rep.end needs a finite time from 0 on, but got {time}.")
        self._recorder.end = float(time)

    def _finish(self, returned: object, *, trimmed: bool) -> Run:
        self._flush_marks()
        for output in self._outputs.values():
            output._flush()
        record_returned(self._recorder, returned, trimmed=trimmed)
        return self._recorder.finish()

    def _flush_marks(self) -> None:
        if self._marks:
            self._recorder.regenerate(np.array(self._marks, dtype=np.float64))
            self._marks.clear()

    def _stream(self, name: str | None) -> np.random.Generator:
        if name not in self._streams:
            self._streams[name] = streams.generator(*self._origin, name)
        return self._streams[name]

    def _output(self, name: str, kind: Kind, output_type: type[_Output]) -> _Output:
        output = self._outputs.get(name)
        if not isinstance(output, output_type):
            output = self._outputs[name] = output_type(self._recorder.series(str(name), kind))
        return output
