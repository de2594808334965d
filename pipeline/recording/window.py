"""The part of a run that a statistic covers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .run import Floats


@dataclass(frozen=True)
class Window:
    """Times after `start` and, if `during` is given, within it (in every cycle, if there is one).

    Every span excludes its first instant and includes its last, except that time 0 belongs to a span from 0.
    """

    start: float = 0
    during: tuple[float, float] | None = None
    cycle: float | None = None

    def contains(self, times: Floats) -> NDArray[np.bool_]:
        inside = times > self.start if self.start > 0 else np.ones(len(times), dtype=bool)
        if self.during is None:
            return inside
        opens, closes = self.during
        phase = times
        if self.cycle:
            phase = times - self.cycle * np.maximum(np.ceil(times / self.cycle) - 1, 0)
        return inside & (phase <= closes) & ((phase > opens) | (opens == 0))

    def clock(self, times: Floats) -> Floats:
        """The times on a clock that runs only inside the window, so that differences are time spent in it."""
        if len(times) and times[0] < self.start:
            times = np.maximum(times, self.start)
        if self.during is None:
            return times
        opens, closes = self.during
        if not self.cycle:
            return np.clip(times, opens, closes)
        cycles, phase = np.divmod(times, self.cycle)
        covered: Floats = cycles * (closes - opens) + np.clip(phase, opens, closes)
        return covered
