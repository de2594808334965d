"""Student's t interval."""

from ...stats.comparisons.differences import Difference, interval_against_target
from ...stats.intervals.interval import Interval
from ...stats.intervals.means import t_interval
from .base import Estimator
from .sample import Sample


class Student(Estimator):
    target_method = "t"

    def interval(self, sample: Sample, confidence: float) -> Interval:
        return t_interval(sample.present, confidence=confidence)

    def against_target(self, sample: Sample, target: float, confidence: float) -> Difference:
        assert sample.interval
        return interval_against_target(sample.interval, target, confidence=confidence)
