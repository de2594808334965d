"""One difference: a scenario's mean minus another's, or minus a fixed target."""

from typing import NamedTuple

from ...stats.comparisons.differences import Difference
from ...stats.steady.estimate import SteadyEstimate
from ...stats.steady.growth import guard_stopping
from ..estimators.base import with_p_value
from ..estimators.choice import estimator_of_difference
from ..estimators.sample import Sample, Stopping, common_values


class EstimatedDifference(NamedTuple):
    """One comparison, before any correction for its family."""

    sample: Sample
    against: Sample | str | float  # the text is "best of the others"
    paired: bool
    method: str
    interval: Difference | None  # None where either side has no interval, or they share too few runs
    series: SteadyEstimate | None = None  # of two paired single runs, with its tests of the batches

    @property
    def label(self) -> str | float:
        """What it is against, as the results name it."""
        return self.against.scenario if isinstance(self.against, Sample) else self.against

    @property
    def estimate(self) -> float | None:
        """There may be one even without an interval."""
        sample, against = self.sample, self.against
        if self.interval or isinstance(against, str):
            return self.interval.estimate if self.interval else None
        if isinstance(against, Sample) and self.paired and not sample.long_run:
            first, second = common_values(sample, against)
            return float((first - second).mean()) if len(first) else None
        other = against.mean if isinstance(against, Sample) else against
        return None if sample.mean is None or other is None else sample.mean - other


def difference(
    sample: Sample,
    against: Sample | float,
    confidence: float,
    *,
    paired: bool,
    stopping: Stopping | None = None,
) -> EstimatedDifference:
    """`stopping` says how `precision` ended the runs, if it stopped on this difference."""
    series = interval = None
    if isinstance(against, Sample):
        estimator = estimator_of_difference(sample, against, stopping)
        method = estimator.paired_method if paired else estimator.unpaired_method
        if sample.usable and against.usable:
            found = estimator.difference(sample, against, confidence, paired=paired)
            series = found if isinstance(found, SteadyEstimate) else None
            interval = found if found is None or isinstance(found, Difference) else with_p_value(found)
    else:
        # A mean minus a number is that mean's own interval, so it pays for the mean's stopping too.
        stopping = stopping or sample.stopping
        estimator = estimator_of_difference(sample, against, stopping)
        method = estimator.target_method or sample.method
        if sample.usable:
            interval = estimator.against_target(sample, against, confidence)
    if interval and stopping == "horizon" and not sample.binary:
        interval = with_p_value(guard_stopping(interval))
    return EstimatedDifference(sample, against, paired, method, interval, series)
