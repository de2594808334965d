"""One difference, by the method that suits its two samples."""

from dataclasses import replace

import numpy as np
from scipy import special

from ...errors import StudyKeyError
from ...stats.comparisons.differences import (
    Difference,
    interval_against_target,
    paired_t,
    welch_from_intervals,
)
from ...stats.intervals.interval import Interval, t_quantile
from ...stats.intervals.proportions import proportion_against_target, proportion_difference
from ...stats.intervals.skewed import guarded_difference, skew_adjusted_interval
from ...stats.steady.estimate import SteadyEstimate
from ...stats.steady.growth import guard_stopping
from ..comparisons.plans import Plan
from ..samples import Sample, Stopping, common_values


def is_paired(plan: Plan, method: str, sample: Sample, other: Sample) -> bool:
    """Whether to pair. Independent simulated runs may be paired on request, which is valid but wasteful."""
    if method == "paired_t" and not sample.is_paired_with(other) and (sample.observed or other.observed):
        both = sample.observed and other.observed
        raise StudyKeyError(
            ("comparisons", plan.name, "method"),
            "these runs are not known to be paired. "
            + (
                "If equal replication numbers shared their random numbers, set data.paired=true."
                if both
                else "Use welch."
            ),
        )
    return method == "paired_t" or (method == "auto" and sample.is_paired_with(other))


def method_name(sample: Sample, against: Sample | float, *, paired: bool) -> str:
    if not isinstance(against, Sample):
        return "binomial" if sample.binary else "t"
    if sample.binary and against.binary:
        return "paired_proportions" if paired else "proportions"
    return "paired_t" if paired else "welch"


def difference(
    sample: Sample,
    against: Sample | float,
    confidence: float,
    *,
    paired: bool,
    stopping: Stopping | None = None,
) -> tuple[Difference | None, SteadyEstimate | None]:
    """None where either side supports no interval. Paired single runs also give their estimator's verdicts."""
    if not isinstance(against, Sample):
        # A mean minus a number is that mean's own interval, so it pays for the mean's stopping too.
        stopping = stopping or sample.stopping
    found, series = _difference(sample, against, confidence, paired=paired, stopping=stopping)
    if found and stopping == "horizon" and not sample.binary:
        found = _tested(guard_stopping(found), 0)
    return found, series


def _difference(
    sample: Sample, against: Sample | float, confidence: float, *, paired: bool, stopping: Stopping | None
) -> tuple[Difference | None, SteadyEstimate | None]:
    if not sample.usable or (isinstance(against, Sample) and not against.usable):
        return None, None
    if not isinstance(against, Sample):
        return _against_target(sample, against, confidence, stopping), None
    assert sample.interval and against.interval
    if paired and sample.long_run and against.long_run:
        series = sample.long_run.difference(against.long_run, confidence)
        return _tested(series, 0) if series else None, series
    first, second = common_values(sample, against) if paired else (sample.present, against.present)
    if sample.binary and against.binary and len(first):
        return proportion_difference(first, second, paired=paired, confidence=confidence), None
    if paired and len(first) < 2:
        return None, None
    if stopping == "guarded":
        return guarded_difference(first, second, paired=paired, confidence=confidence), None
    if paired:
        return paired_t(first, second, confidence=confidence), None
    return welch_from_intervals(sample.interval, against.interval, confidence=confidence), None


def at_equal_counts(found: Difference, one: Interval, other: Interval) -> Difference:
    """An unpaired difference as it would be if both sides had only the smaller count."""
    n, errors = min(one.n, other.n), np.array([one.standard_error, other.standard_error])
    if one.n == other.n or not errors.any():
        return found
    wider = float(np.sqrt(np.average([one.n / n, other.n / n], weights=errors**2)))
    low, high = (found.estimate + wider * (end - found.estimate) for end in (found.low, found.high))
    return replace(found, n=n, low=low, high=high)


def plain_difference(sample: Sample, against: Sample | float, *, paired: bool) -> float | None:
    """The point estimate, for a comparison that has no interval."""
    if isinstance(against, Sample) and paired and not sample.long_run:
        first, second = common_values(sample, against)
        return float((first - second).mean()) if len(first) else None
    other = against.mean if isinstance(against, Sample) else against
    return None if sample.mean is None or other is None else sample.mean - other


def check_target(measure: str, target: float) -> None:
    """For a true/false measure."""
    if not 0 <= target <= 1:
        raise StudyKeyError(
            ("comparisons",), f"'{measure}' is a probability, so its target must lie between 0 and 1."
        )


def _against_target(
    sample: Sample, target: float, confidence: float, stopping: Stopping | None
) -> Difference | None:
    assert sample.interval
    if sample.long_run:
        estimate = sample.long_run.estimate(confidence)
        return _tested(estimate, target) if estimate else None
    if sample.binary:
        check_target(sample.measure, target)
        return proportion_against_target(sample.present, target, confidence=confidence)
    if stopping == "guarded":
        return guarded_difference(sample.present, target, confidence=confidence)
    if sample.method == "skew_adjusted" and stopping != "textbook":
        return _tested(skew_adjusted_interval(sample.present, confidence=confidence), target)
    return interval_against_target(sample.interval, target, confidence=confidence)


def _tested(interval: Interval, target: float) -> Difference | None:
    """The interval minus a number, with a p-value that agrees with it even where it is not symmetric."""
    if not np.isfinite(interval.half_width):
        return None
    plain = Interval(**{name: getattr(interval, name) for name in Interval.__dataclass_fields__})
    moved = replace(plain, estimate=plain.estimate - target, low=plain.low - target, high=plain.high - target)
    arm = abs(moved.estimate - (moved.low if moved.estimate > 0 else moved.high))
    if arm == 0:
        return Difference(**vars(moved), p_value=float(moved.estimate == 0))
    score = t_quantile((1 + moved.confidence) / 2, moved.df) * abs(moved.estimate) / arm
    return Difference(**vars(moved), p_value=2 * float(special.stdtr(moved.df, -score)))
