"""The evidence on one measure in one scenario, with its interval. Comparisons need nothing else."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..recording.run import Floats
from ..stats.comparisons.corrections import bonferroni_confidence
from ..stats.intervals.interval import Interval
from ..stats.intervals.means import t_interval
from ..stats.intervals.proportions import proportion_interval
from ..stats.intervals.skewed import guarded_interval, skew_adjusted_interval
from ..study.schema import StudySpec
from .estimators.long_run import LongRun
from .estimators.of_means import pseudo_run, replication_values
from .measures import Measure, WindowEffect
from .scenario_runs import ScenarioRuns
from .steady.convergence import Settling, Unsettled

# How a precision ended the runs, which decides the interval to report.
Stopping = Literal["guarded", "textbook", "horizon"]
_INTERVALS: dict[str, Callable[..., Interval]] = {
    "guarded": guarded_interval,
    "skew_adjusted": skew_adjusted_interval,
    "clopper_pearson": proportion_interval,
}


@dataclass(frozen=True, eq=False)
class Sample:
    """`values` are independent pieces, NaN where missing, which pair by `ids` within a `group`.

    They are replications, or the pseudo-values of a function of means. A single run has `long_run` instead.
    """

    scenario: str
    measure: str
    method: str
    group: Hashable | None
    ids: NDArray[np.int64]
    values: Floats
    observed: bool  # read from files
    binary: bool = False
    stopping: Stopping | None = None  # how a precision stopped on this mean, if one did
    long_run: LongRun | None = None
    interval: Interval | None = None
    window_effect: WindowEffect | None = None
    unsettled: Unsettled | None = None
    leaks: bool = False  # its replications are not independent

    @property
    def present(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @property
    def mean(self) -> float | None:
        if self.interval:
            return self.interval.estimate
        return float(self.present.mean()) if len(self.present) else None

    @property
    def unstable(self) -> bool:
        return self.unsettled is not None and self.unsettled.code == "unstable"

    @property
    def usable(self) -> bool:
        """Whether it supports an interval."""
        return self.interval is not None and math.isfinite(self.interval.half_width) and not self.unstable

    def is_paired_with(self, other: "Sample") -> bool:
        return self.group is not None and self.group == other.group


def common_values(*samples: Sample) -> list[Floats]:
    """The values of the replications that all of them have."""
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


def estimate_confidence(spec: StudySpec, measures: int) -> float:
    return bonferroni_confidence(spec.confidence, measures) if spec.joint else spec.confidence


def sample_of(
    spec: StudySpec,
    arm: ScenarioRuns,
    measure: Measure,
    confidence: float,
    settling: Settling,
    stopping: Stopping | None = None,
) -> Sample:
    method = {"guarded": "guarded", "textbook": "t"}.get(stopping or "")
    binary = measure.is_binary(arm.runs)
    sample = Sample(
        scenario=arm.name,
        measure=measure.name,
        method="clopper_pearson" if binary else method or spec.interval,
        group=arm.group,
        ids=np.array(arm.replications, dtype=np.int64),
        values=replication_values(measure, arm.runs),
        observed=arm.data is not None,
        binary=binary,
        stopping=None if binary else stopping,
        window_effect=measure.window_effect(arm.runs[0].kinds, spec.steady.cycle),
        unsettled=settling.verdict(measure) if spec.is_steady else None,
    )
    if measure.spec.of_means and stopping != "guarded":
        sample = replace(sample, method=measure.spec.estimator or "jackknife")
    if arm.leaks:
        return replace(sample, leaks=True, unsettled=None)
    if long_run := _long_run(spec, arm, measure):
        method = sample.method if measure.spec.of_means else spec.steady.method
        return replace(sample, method=method, long_run=long_run, interval=long_run.estimate(confidence))
    if len(present := sample.present) < (1 if binary else 2):
        return sample
    return replace(sample, interval=_INTERVALS.get(sample.method, t_interval)(present, confidence=confidence))


def _long_run(spec: StudySpec, arm: ScenarioRuns, measure: Measure) -> LongRun | None:
    if measure.probe is None:
        parts = [found for part in measure.parts if (found := _long_run(spec, arm, part))]
        return pseudo_run(measure, parts) if len(parts) == len(measure.parts) else None
    run, key = arm.runs[0], measure.probe.key
    if key not in run.fine or not len(run.fine[key].sums):
        return None
    return LongRun(spec.steady, run.fine[key], run.cycles.get(key), arm.warmup)
