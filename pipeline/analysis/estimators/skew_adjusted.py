"""The t interval with Willink's adjustment for skewness. Differences between scenarios are not adjusted."""

from ...stats.intervals.interval import Interval
from ...stats.intervals.skewed import skew_adjusted_interval
from .base import Estimator
from .sample import Sample


class SkewAdjusted(Estimator):
    allows_for_skew = True
    target_method = "t"

    def interval(self, sample: Sample, confidence: float) -> Interval:
        return skew_adjusted_interval(sample.present, confidence=confidence)
