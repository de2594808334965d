"""The tallies, levels and counters that a model records into."""

import copy

import numpy as np
from numpy.typing import ArrayLike

from ..recording.run import Floats, RecordingError
from ..recording.series_recorder import SeriesRecorder

_BUFFERED = 4096


class _Output:
    """Buffers the times and values that a model records, and passes them on as arrays."""

    __slots__ = ("_series", "_times", "_values")

    def __init__(self, series: SeriesRecorder) -> None:
        self._series = series
        self._times: list[float] = []
        self._values: list[float] = []

    def record(self, time: float, value: float) -> None:
        try:  # at once, since an array may be changed afterwards
            time, value = float(time), float(value)
        except (TypeError, ValueError):
            time, value = copy.copy(time), copy.copy(value)  # None is missing, and the rest is refused later
        self._times.append(time)
        self._values.append(value)
        if len(self._times) >= _BUFFERED:
            self._flush()

    def _flush(self) -> None:
        if self._times:
            times, values = self._numbers(self._times), self._numbers(self._values)
            self._times.clear()
            self._values.clear()
            self._series.add(times, values)

    def _extend(self, times: ArrayLike, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        self._flush()
        when = self._numbers(times)
        self._series.add(
            when,
            self._matching_numbers(when, values),
            None if weights is None else self._matching_numbers(when, weights),
        )

    def _matching_numbers(self, times: Floats, column: ArrayLike) -> Floats:
        numbers = self._numbers(np.full(len(times), column) if np.isscalar(column) else column)
        if len(numbers) != len(times):
            raise RecordingError(
                f"'{self._series.name}' was given {len(times)} times but {len(numbers)} values."
            )
        return numbers

    def _numbers(self, column: ArrayLike) -> Floats:
        try:
            numbers = np.asarray(column, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise RecordingError(f"'{self._series.name}' takes numbers: {error}") from None
        if numbers.ndim != 1:
            raise RecordingError(f"'{self._series.name}' takes one number for each time; extend takes many.")
        return numbers


class Tally(_Output):
    """Observations, such as each customer's wait. Its mean is over the observations."""

    __slots__ = ()

    def extend(self, times: ArrayLike, values: ArrayLike) -> None:
        self._extend(times, values)


class Level(_Output):
    """A value that holds until the next is recorded, and is 0 before the first. Its mean is over time."""

    __slots__ = ()

    def extend(self, times: ArrayLike, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        """With `weights`, each value's time counts that many times over, as for servers on duty."""
        self._extend(times, values, weights)


class Counter(_Output):
    """Events, such as completed jobs. Its mean is a rate per unit of time."""

    __slots__ = ()

    def record(self, time: float, amount: float = 1) -> None:
        _Output.record(self, time, amount)

    def extend(self, times: ArrayLike, values: ArrayLike = 1) -> None:
        self._extend(times, values)
