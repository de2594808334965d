"""What an estimator must provide, and what it gets unless it provides its own."""

import math
from abc import ABC, abstractmethod
from dataclasses import fields, replace
from typing import ClassVar

from scipy import special

from ...stats.comparisons.differences import Difference, paired_t, welch_from_intervals
from ...stats.intervals.interval import Interval, t_quantile
from .sample import Sample, common_values


class Estimator(ABC):
    """Turns a sample into an interval: for its mean, for its mean minus a target, and for a difference.

    Only `interval` must be written. `Interval.standard_error` and `df` serve Welch's comparison, and an
    interval without a p-value is given the one that agrees with it.
    """

    fewest_values: ClassVar[int] = 2  # with fewer, there is no interval
    allows_for_skew: ClassVar[bool] = False  # if not, skewed output gets the t interval's warning
    # The `method` of its comparisons in the results. With None, a target gets the name of the mean's method.
    target_method: ClassVar[str | None] = None
    paired_method: ClassVar[str] = "paired_t"
    unpaired_method: ClassVar[str] = "welch"

    def applies(self, sample: Sample) -> bool:
        """Whether the sample calls for this estimator. Only those in `catalogue.ESTIMATORS` are asked."""
        return False

    def method(self, sample: Sample) -> str:
        """The `method` of the estimate in the results. By default it is the name in the catalogue."""
        return sample.estimator

    @abstractmethod
    def interval(self, sample: Sample, confidence: float) -> Interval | None:
        """For the mean. Most estimators need only `sample.present`."""

    def against_target(self, sample: Sample, target: float, confidence: float) -> Difference | None:
        """For the mean minus a fixed number."""
        interval = self.interval(sample, confidence)
        return with_p_value(interval, target) if interval else None

    def difference(
        self, sample: Sample, other: Sample, confidence: float, *, paired: bool
    ) -> Interval | None:
        """For the first mean minus the second. Both samples have an interval."""
        assert sample.interval and other.interval
        if not paired:
            return welch_from_intervals(sample.interval, other.interval, confidence=confidence)
        first, second = common_values(sample, other)
        return paired_t(first, second, confidence=confidence) if len(first) >= 2 else None

    @property
    def compares_by_t(self) -> bool:
        """Whether its differences are the paired t and Welch intervals above."""
        return type(self).difference is Estimator.difference


def with_p_value(interval: Interval, target: float = 0) -> Difference | None:
    """The interval minus `target`, with a p-value that agrees with it even where it is not symmetric."""
    if not math.isfinite(interval.half_width):
        return None
    plain = Interval(**{field.name: getattr(interval, field.name) for field in fields(Interval)})
    moved = replace(plain, estimate=plain.estimate - target, low=plain.low - target, high=plain.high - target)
    towards_zero = abs(moved.estimate - (moved.low if moved.estimate > 0 else moved.high))
    if towards_zero == 0:
        return Difference(**vars(moved), p_value=float(moved.estimate == 0))
    score = t_quantile((1 + moved.confidence) / 2, moved.df) * abs(moved.estimate) / towards_zero
    return Difference(**vars(moved), p_value=2 * float(special.stdtr(moved.df, -score)))
