"""A mean or difference that must reach a half-width, and its interval after any number of replications."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..arguments import check_positive, check_probability
from ..comparisons.differences import against_target, paired_t, welch
from ..intervals.interval import Floats, Interval
from ..intervals.means import t_interval
from ..intervals.planning import grown_df
from ..intervals.proportions import (
    Counts,
    check_outcomes,
    difference_arms,
    exact_arms,
    proportion_against_target,
    proportion_difference,
    proportion_interval,
)
from ..intervals.skewed import guarded_arms, guarded_difference, guarded_interval
from .running_moments import RunningMean, Totals, running_count, running_mean, running_sum, running_welch

StoppingRule = Literal["guarded", "textbook"]


class TargetHistory(NamedTuple):
    """A target's estimate and `allowed` half-width after each of several numbers of replications.

    `varied` is false while the values are constant. `arms(growth)` gives the interval's lower and upper arm
    at each count, projected to `growth` times as many replications.
    """

    n: Floats
    estimate: Floats
    varied: NDArray[np.bool_]
    allowed: Floats
    arms: Callable[[float], Floats]

    def within(self, growth: float = 1.0) -> NDArray[np.bool_]:
        """Whether the half-width is as small as allowed. An interval with no width never is."""
        half_width = self.arms(growth).mean(axis=1)
        return np.asarray((self.n >= 2) & (half_width > 0) & (half_width <= self.allowed))


@dataclass(frozen=True, eq=False)
class Target:
    """The values so far of a mean, or of `values` − `against`, and the half-width asked of it.

    There is one entry for each replication, NaN where it is missing. `against` is a fixed number, or a series
    as long as `values`. `relative` refers to the mean, or for a difference to the mean that it is against.
    Either half-width suffices. `binary` marks true/false outcomes.
    """

    values: Floats
    against: Floats | float | None = None
    paired: bool = False
    binary: bool = False
    relative: float | None = None
    absolute: float | None = None
    confidence: float = 0.95

    def __post_init__(self) -> None:
        check_probability(self.confidence)
        if self.relative is None and self.absolute is None:
            raise ValueError("a precision needs relative or absolute, the half-width to reach")
        for name, half_width in (("relative", self.relative), ("absolute", self.absolute)):
            if half_width is not None:
                check_positive(half_width, name)
        for series in (self.values, self.against):
            if isinstance(series, np.ndarray):
                if series.shape != (len(self.values),) or np.isinf(series).any():
                    raise ValueError("each series needs one finite value, or NaN, for each replication")
                if self.binary:
                    check_outcomes(series[~np.isnan(series)])

    def interval(self, rule: StoppingRule, confidence: float | None = None) -> Interval:
        """The rule's interval on all the values: a `Difference` if there is an `against`."""
        level = self.confidence if confidence is None else confidence
        values, against = self._series()
        values = values[~np.isnan(values)]
        if isinstance(against, np.ndarray):
            against = against[~np.isnan(against)]
        if self.binary:
            if against is None:
                return proportion_interval(values, confidence=level)
            if isinstance(against, np.ndarray):
                return proportion_difference(values, against, paired=self.paired, confidence=level)
            return proportion_against_target(values, against, confidence=level)
        if against is None:
            of_mean = guarded_interval if rule == "guarded" else t_interval
            return of_mean(values, confidence=level)
        if rule == "guarded":
            return guarded_difference(values, against, paired=self.paired, confidence=level)
        if isinstance(against, np.ndarray):
            of_difference = paired_t if self.paired else welch
            return of_difference(values, against, confidence=level)
        return against_target(values, against, confidence=level)

    def history(self, rule: StoppingRule, totals: Totals) -> TargetHistory:
        """The target as it stood after each of these numbers of replications."""
        values, against = self._series()
        mean = running_mean(values, totals)
        reference = mean.estimate
        if isinstance(against, np.ndarray):
            other = running_mean(against, totals)
            reference = other.estimate
            if self.paired:
                mean = running_mean(values - against, totals, np.maximum(np.abs(values), np.abs(against)))
            else:
                mean = running_welch(mean, other)
        elif against is not None:
            mean, reference = mean._replace(estimate=mean.estimate - against), np.full(len(totals), against)
        allowed = np.maximum((self.relative or 0) * np.abs(reference), self.absolute or 0)
        arms = self._proportion_arms(totals) if self.binary else self._mean_arms(mean, rule)
        return TargetHistory(mean.n, mean.estimate, mean.standard_error > 0, allowed, arms)

    def _series(self) -> tuple[Floats, Floats | float | None]:
        """`values` and `against`. If paired, a value that is missing in one is made missing in both."""
        if not (self.paired and isinstance(self.against, np.ndarray)):
            return self.values, self.against
        broken = np.isnan(self.values) | np.isnan(self.against)
        return np.where(broken, np.nan, self.values), np.where(broken, np.nan, self.against)

    def _mean_arms(self, mean: RunningMean, rule: StoppingRule) -> Callable[[float], Floats]:
        def arms(growth: float) -> Floats:
            t = special.stdtrit(grown_df(mean.df, growth), (1 + self.confidence) / 2)
            error = mean.standard_error[:, None] / np.sqrt(growth)
            if rule == "textbook":
                return np.asarray(np.column_stack([t, t]) * error)
            states = np.column_stack([t, mean.beta / np.sqrt(growth), np.maximum(mean.n, 1) * growth])
            return np.asarray(_rows([guarded_arms(*state) for state in states.tolist()]) * error)

        return arms

    def _proportion_arms(self, totals: Totals) -> Callable[[float], Floats]:
        values, against = self._series()
        tail = (1 - self.confidence) / 2
        sides = [values]
        if isinstance(against, np.ndarray):
            both = values * against if self.paired else 0
            sides = [values - both, against - both]
        columns = [(running_sum(side, totals), np.maximum(1, running_count(side, totals))) for side in sides]
        table = np.column_stack([column for pair in columns for column in pair])

        def arms(growth: float) -> Floats:
            rows = (table * growth).tolist()
            if len(sides) == 1:
                return _rows([exact_arms(successes, n, tail) for successes, n in rows])
            return _rows([difference_arms(Counts(a, m, b, n, self.paired), tail) for a, m, b, n in rows])

        return arms


def _rows(arms: list[tuple[float, float]]) -> Floats:
    return np.array(arms).reshape(-1, 2)
