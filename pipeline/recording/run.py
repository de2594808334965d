"""What to keep from a run, and what was kept. Simulation and file readers both yield a `Run`."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# "flag" is true/false. "trimmed" is a sequence from a model that deleted its own warm-up.
Kind = Literal["number", "flag", "tally", "level", "counter", "sequence", "trimmed"]
SCALAR_KINDS = ("number", "flag")


@dataclass(frozen=True)
class StatisticRequest:
    """A statistic to compute from one output in each run, such as the 90th percentile of the waits.

    `above` turns each value into whether it exceeds that threshold. `during` keeps only a span of time.
    """

    output: str
    statistic: str = "mean"
    above: float | None = None
    during: tuple[float, float] | None = None

    @cached_property
    def key(self) -> str:
        """The key of this statistic in `Run.values`. For the plain mean it is the output's name."""
        if self == StatisticRequest(self.output):
            return self.output
        return json.dumps([self.output, self.statistic, self.above, self.during])


@dataclass(frozen=True)
class Recording:
    """What to keep from a run. The mean of every output is always kept."""

    horizon: float | None = None
    warmup: float = 0
    cycle: float | None = None
    statistics: tuple[StatisticRequest, ...] = ()
    trace: bool = False  # coarse slices from time 0, for warm-up rules, checks and plots
    fine: bool = False  # fine slices after the warm-up, for the single-run methods
    batches: int | None = None  # where it can be done, the fine slices divide into this many
    regenerative: bool = False  # sums between regeneration points


@dataclass(frozen=True, eq=False)
class Slices:
    """A series summed over consecutive spans of time; a span's mean is its sum over its weight.

    A weight is a count of observations for a tally or sequence, and a length of time otherwise.
    Regenerative cycles differ in length: their `width` is the number of cycles that one span joins.
    `observations` (0 for a level or counter) and `variance` describe the raw data after the warm-up.
    """

    start: float
    width: float
    sums: Floats
    weights: Floats
    observations: int
    variance: float


class SeedUse(NamedTuple):
    """A random number generator that the model seeded by itself, and then drew from."""

    place: str  # the file and line
    seed: str | None  # a digest, equal for generators that give the same draws; None if it was given no seed


@dataclass(slots=True)
class Run:
    """The outputs of one replication. `kinds` is keyed by output, the rest by `StatisticRequest.key`.

    A missing value is NaN. A statistic of an output that is absent, or is a plain number, has no entry.
    """

    kinds: dict[str, Kind]
    values: dict[str, float]
    traces: dict[str, Slices] = field(default_factory=dict)
    fine: dict[str, Slices] = field(default_factory=dict)
    cycles: dict[str, Slices] = field(default_factory=dict)
    seeded: bool = True  # false if the model was given no seed and drew on neither global generator
    seeds: tuple[SeedUse, ...] | None = None  # None where they were not recorded

    def answers(self, statistics: tuple[StatisticRequest, ...]) -> bool:
        """Whether this run already holds all these statistics, so that it need not be simulated again."""
        return all(
            request.key in self.values or self.kinds.get(request.output, "number") in SCALAR_KINDS
            for request in statistics
        )


class RecordingError(ValueError):
    """A model or a file gave something that cannot be an output."""
