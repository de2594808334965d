"""One measure's values in one scenario, with their interval. Comparisons need nothing else."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...recording.run import Floats
from ...stats.intervals.interval import Interval
from ..measures import WindowEffect
from ..steady.convergence import NotConverged
from ..steady.long_run import LongRun

# How `precision` ended the runs: by one of its two rules on replications, or by growing the horizon.
Stopping = Literal["guarded", "textbook", "horizon"]


@dataclass(frozen=True, eq=False)
class Sample:
    """`values` holds one independent value for each replication in `ids`, and NaN for a missing one.

    For a function of means they are pseudo-values. A single run has `long_run` instead.
    """

    scenario: str
    measure: str
    group: Hashable | None  # samples with the same one share random numbers
    ids: NDArray[np.int64]
    values: Floats
    observed: bool  # its runs were read from files, not simulated
    binary: bool  # every value is true or false
    of_means: str | None  # for a function of means, how its pseudo-values were made
    stopping: Stopping | None  # if `precision` stopped on this mean
    long_run: LongRun | None
    window_effect: WindowEffect | None
    not_converged: NotConverged | None
    leaks: bool  # one replication affects the next, so no interval is given
    estimator: str = ""  # its name in the catalogue
    method: str = ""  # its name in the results
    interval: Interval | None = None

    @property
    def present(self) -> Floats:
        """The values that are not missing."""
        return self.values[~np.isnan(self.values)]

    @property
    def mean(self) -> float | None:
        if self.interval:
            return self.interval.estimate
        return float(self.present.mean()) if len(self.present) else None

    @property
    def unstable(self) -> bool:
        return self.not_converged is not None and self.not_converged.code == "unstable"

    @property
    def usable(self) -> bool:
        """Whether it has an interval that may be reported."""
        return self.interval is not None and math.isfinite(self.interval.half_width) and not self.unstable


def common_values(*samples: Sample) -> list[Floats]:
    """Each sample's values in the replications that all of them have."""
    first = samples[0]
    if all(np.array_equal(sample.ids, first.ids) for sample in samples[1:]):
        columns = [sample.values for sample in samples]
    else:
        ids = first.ids
        for sample in samples[1:]:
            ids = np.intersect1d(ids, sample.ids)
        columns = [sample.values[np.searchsorted(sample.ids, ids)] for sample in samples]
    complete = ~np.isnan(columns).any(axis=0)
    return [column[complete] for column in columns]


def compared_values(sample: Sample, other: Sample, *, paired: bool) -> list[Floats]:
    """The two sides of a difference: in pairs, or all that each has."""
    return common_values(sample, other) if paired else [sample.present, other.present]
