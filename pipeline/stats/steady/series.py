"""Output in time order, as the means of slices and their weights. A trace has a row for each replication."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..intervals.interval import Floats

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Series:
    """Slice means and their weights, with time on the last axis. An empty slice has weight and value 0."""

    values: Floats
    weights: Floats

    def __len__(self) -> int:
        return int(self.values.shape[-1])

    def __getitem__(self, slices: slice | Indices) -> Self:
        return type(self)(self.values[..., slices], self.weights[..., slices])

    @classmethod
    def from_sums(cls, sums: Floats, weights: Floats) -> Self:
        return cls(np.divide(sums, weights, out=np.zeros(sums.shape), where=weights > 0), weights)

    @property
    def sums(self) -> Floats:
        return self.values * self.weights

    @property
    def total_weight(self) -> float:
        return float(self.weights.sum())

    @property
    def mean(self) -> float:
        return float(self.sums.sum()) / self.total_weight

    def occupied(self) -> Indices:
        """The positions of the slices that hold data."""
        return np.flatnonzero(self.weights)

    def without_empty(self) -> Self:
        return self[self.occupied()]

    def residuals(self) -> Floats:
        """Each slice's share of the error of the weighted mean: plain deviations when weights are equal."""
        return (self.values - self.mean) * (self.weights / float(self.weights.mean()))

    def rescaled(self) -> Self:
        """The series times a power of two (which is exact), so that squares neither overflow nor vanish."""
        _, exponent = np.frexp(np.abs(self.values).max())
        return type(self)(np.ldexp(self.values, 400 - int(exponent)), self.weights)

    def pooled(self) -> Self:
        """The weighted average across the replications of a trace."""
        return self.from_sums(self.sums.sum(axis=0), self.weights.sum(axis=0))

    def batched(self, size: int, gap: int = 0) -> Self:
        """Batches of `size` slices, `gap` apart, from the first slice on; a remainder is dropped."""

        def totals(array: Floats) -> Floats:
            if (size, gap) == (2, 0):  # NumPy is slow to reduce so short an axis
                return array[..., :-1:2] + array[..., 1::2]
            windows = np.lib.stride_tricks.sliding_window_view(array, size, axis=-1)
            return np.asarray(windows[..., :: size + gap, :].sum(axis=-1))

        return self.from_sums(totals(self.sums), totals(self.weights))

    def split(self, count: int) -> Self:
        """All the slices in `count` batches, whose sizes differ by at most one."""
        starts = np.arange(count) * len(self) // count
        sums, weights = (np.add.reduceat(array, starts, axis=-1) for array in (self.sums, self.weights))
        return self.from_sums(sums, weights)


def as_weighted(values: ArrayLike, weights: ArrayLike | None) -> Series:
    """Checked values and weights of any shape. Whatever an empty slice holds, NaN included, is ignored."""
    means = np.asarray(values, dtype=np.float64)
    amounts = np.ones(means.shape) if weights is None else np.asarray(weights, dtype=np.float64)
    if amounts.shape != means.shape:
        raise ValueError(f"weights must have the shape of the values, {means.shape}, but has {amounts.shape}")
    if weights is not None:
        if not (np.isfinite(amounts) & (amounts >= 0)).all():
            raise ValueError("weights must be finite and not negative; an empty slice has weight 0")
        means = np.where(amounts > 0, means, 0.0)
    if not np.isfinite(means).all():
        raise ValueError("values holds NaN or infinity; remove those observations or give them weight 0")
    if not amounts.any():
        raise ValueError("there are no observations: values is empty or every weight is 0")
    return Series(means, amounts)


def as_series(values: ArrayLike, weights: ArrayLike | None) -> Series:
    """The checked values and weights of one run."""
    series = as_weighted(values, weights)
    if series.values.ndim != 1:
        raise ValueError(f"values must be one run, in one dimension, but has shape {series.values.shape}")
    return series


def as_trace(values: ArrayLike, weights: ArrayLike | None) -> Series:
    """The checked values and weights as replications × slices. One run becomes one row."""
    trace = as_weighted(values, weights)
    if trace.values.ndim not in (1, 2):
        raise ValueError(
            f"values must be one run or replications × slices, but has shape {trace.values.shape}"
        )
    return Series(np.atleast_2d(trace.values), np.atleast_2d(trace.weights))


def suffix_sums(array: Floats) -> Floats:
    """The sum from each slice to the end."""
    return np.cumsum(array[..., ::-1], axis=-1)[..., ::-1]
