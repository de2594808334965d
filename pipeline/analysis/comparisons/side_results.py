"""What a report adds to a difference: the variance that pairing saved, and the runs that would decide it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...results.details import Pairing
from ...stats.comparisons.differences import Difference, pairing
from ...stats.intervals.interval import Interval
from ...stats.intervals.planning import replications_to_settle
from ..estimate_rows import replications_for
from ..estimators.sample import Sample, common_values
from ..pairing import share_random_numbers
from .difference import EstimatedDifference


class PairingGain(NamedTuple):
    row: Pairing
    correlation: float | None  # between the two estimates; for single runs the row has none


def pairing_gain(found: EstimatedDifference) -> PairingGain | None:
    """None unless common random numbers were used, and there was variance to save."""
    sample, other, interval = found.sample, found.against, found.series or found.interval
    if not (found.interval and interval and found.paired and isinstance(other, Sample)):
        return None
    if not share_random_numbers(sample, other):
        return None
    key = (sample.measure, sample.scenario, other.scenario)
    if sample.long_run and sample.interval and other.interval:
        one, two = sample.interval.standard_error, other.interval.standard_error
        if not (one or two):
            return None
        saved = one**2 + two**2 - interval.standard_error**2
        row = Pairing(*key, None, saved / (one**2 + two**2))
        return PairingGain(row, saved / (2 * one * two) if one and two else None)
    if interval.n < 2 or (effect := pairing(*common_values(sample, other))).variance_saved is None:
        return None
    return PairingGain(Pairing(*key, effect.correlation, effect.variance_saved), effect.correlation)


def replications_to_decide(found: EstimatedDifference) -> int | None:
    """How many of each side would move the interval off zero, if the estimate stayed as it is."""
    sample, other, interval = found.sample, found.against, found.interval
    if interval is None:
        return None
    if isinstance(other, Sample) and sample.interval and other.interval and not found.paired:
        interval = _at_equal_counts(interval, sample.interval, other.interval)
    count = replications_to_settle(interval) if interval.half_width > 0 else None
    return count and replications_for(count, sample)


def _at_equal_counts(found: Difference, one: Interval, other: Interval) -> Difference:
    """An unpaired difference as it would be if both sides had only the smaller count."""
    n, errors = min(one.n, other.n), np.array([one.standard_error, other.standard_error])
    if one.n == other.n or not errors.any():
        return found
    wider = float(np.sqrt(np.average([one.n / n, other.n / n], weights=errors**2)))
    low, high = (found.estimate + wider * (end - found.estimate) for end in (found.low, found.high))
    return replace(found, n=n, low=low, high=high)
