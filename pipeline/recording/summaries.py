"""Running statistics of weighted values, updated a block at a time."""

import math
from fractions import Fraction

import numpy as np

from .run import Floats


class RunningSummary:
    """The sum, mean and other named `statistics` of the values so far. Only a quantile keeps the values."""

    def __init__(self, statistics: set[str], *, timed: bool) -> None:
        self._timed = timed  # weights are durations, not counts
        self._spread = "std" in statistics
        self._extremes = bool(statistics & {"min", "max"})
        self._keep = any(name.startswith("p") for name in statistics)
        self._blocks: list[tuple[Floats, Floats | None]] = []
        self._squares = 0.0
        self._low, self._high = math.inf, -math.inf
        self.total = self.weight = 0.0

    def add(self, values: Floats, weights: Floats | None = None) -> None:
        weight = float(len(values) if weights is None else weights.sum())
        if weight <= 0:
            return
        total = float(values.sum()) if weights is None else _inner(values, weights)
        if self._spread:
            self._add_squares(values, weights, total / weight, weight)
        self.total += total
        self.weight += weight
        if weights is not None and (self._extremes or self._keep):
            lasting = weights > 0  # a state that lasts no time was never held
            values, weights = values[lasting], weights[lasting]
        if self._extremes:
            self._low, self._high = min(self._low, values.min()), max(self._high, values.max())
        if self._keep:
            self._blocks.append((values.copy(), weights))

    def _add_squares(self, values: Floats, weights: Floats | None, mean: float, weight: float) -> None:
        """Chan's pairwise update, which stays accurate when the mean dwarfs the spread."""
        centred = values - mean
        self._squares += _inner(centred, centred if weights is None else centred * weights)
        if self.weight:
            shift = mean - self.total / self.weight
            self._squares += shift * shift * self.weight * weight / (self.weight + weight)

    @property
    def variance(self) -> float:
        divisor = self.weight if self._timed else self.weight - 1
        return self._squares / divisor if divisor > 0 else math.nan

    def statistic(self, name: str) -> float:
        """The statistic of this name: sum, mean, std, min, max, or a percentile such as p90."""
        if name == "sum":
            return self.total
        if not self.weight:
            return math.nan
        if name.startswith("p"):
            return self._quantile(Fraction(name[1:]) / 100)
        named = {
            "mean": self.total / self.weight,
            "std": math.sqrt(self.variance),
            "min": self._low,
            "max": self._high,
        }
        return float(named[name])

    def _quantile(self, probability: Fraction) -> float:
        values = np.concatenate([values for values, _ in self._blocks])
        if not self._timed:
            rank = max(math.ceil(len(values) * probability), 1)
            values.partition(rank - 1)
            return float(values[rank - 1])
        order = np.argsort(values, kind="stable")
        held = np.cumsum(np.concatenate([w for _, w in self._blocks if w is not None])[order])
        return float(values[order[np.searchsorted(held, held[-1] * float(probability) * (1 - 1e-12))]])


def _inner(left: Floats, right: Floats) -> float:
    # Not np.dot: BLAS sums in an order that depends on its threads, and results must not.
    return float(np.einsum("i,i->", left, right))
