"""The wider intervals of the guarded stopping rule, for a mean or a difference on which it stopped."""

from ...stats.comparisons.differences import Difference
from ...stats.intervals.interval import Interval
from ...stats.intervals.skewed import guarded_difference, guarded_interval
from .base import Estimator
from .sample import Sample, compared_values


class Guarded(Estimator):
    allows_for_skew = True
    target_method = "t"

    def applies(self, sample: Sample) -> bool:
        return sample.stopping == "guarded"

    def interval(self, sample: Sample, confidence: float) -> Interval:
        return guarded_interval(sample.present, confidence=confidence)

    def against_target(self, sample: Sample, target: float, confidence: float) -> Difference:
        return guarded_difference(sample.present, target, confidence=confidence)

    def difference(
        self, sample: Sample, other: Sample, confidence: float, *, paired: bool
    ) -> Interval | None:
        first, second = compared_values(sample, other, paired=paired)
        if paired and len(first) < 2:
            return None
        return guarded_difference(first, second, paired=paired, confidence=confidence)
