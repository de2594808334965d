"""The probability of a true/false outcome."""

from ...errors import StudyKeyError
from ...stats.comparisons.differences import Difference
from ...stats.intervals.interval import Interval
from ...stats.intervals.proportions import (
    proportion_against_target,
    proportion_difference,
    proportion_interval,
)
from .base import Estimator
from .sample import Sample, compared_values


class Proportion(Estimator):
    fewest_values = 1
    target_method = "binomial"
    paired_method = "paired_proportions"
    unpaired_method = "proportions"

    def applies(self, sample: Sample) -> bool:
        return sample.binary

    def method(self, sample: Sample) -> str:
        return "clopper_pearson"

    def interval(self, sample: Sample, confidence: float) -> Interval:
        return proportion_interval(sample.present, confidence=confidence)

    def against_target(self, sample: Sample, target: float, confidence: float) -> Difference:
        require_probability(sample.measure, target)
        return proportion_against_target(sample.present, target, confidence=confidence)

    def difference(
        self, sample: Sample, other: Sample, confidence: float, *, paired: bool
    ) -> Interval | None:
        first, second = compared_values(sample, other, paired=paired)
        return (
            proportion_difference(first, second, paired=paired, confidence=confidence) if len(first) else None
        )


def require_probability(measure: str, target: float) -> None:
    if not 0 <= target <= 1:
        problem = f"'{measure}' is a probability, so its target must lie between 0 and 1."
        raise StudyKeyError(("comparisons",), problem)
