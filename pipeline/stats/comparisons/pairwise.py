"""The differences of all pairs of systems at once, as matrices: row minus column."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from ..intervals.interval import Floats
from ..intervals.moments import mean_of
from ..rounding import ROUNDING


class Pairs(NamedTuple):
    """The difference of every two systems' means, with its standard error, df and count, as matrices."""

    difference: Floats
    standard_error: Floats
    df: Floats
    n: Floats

    def allowances(self, tail: float) -> Floats:
        """How far each difference may be off by chance: its standard error times the one-sided t quantile."""
        distinct, position = np.unique(self.df, return_inverse=True)
        quantiles = -special.stdtrit(distinct, tail)
        return np.asarray(quantiles[position].reshape(self.df.shape) * self.standard_error)

    @property
    def zero_variance(self) -> bool:
        return bool((self.standard_error == 0).sum() > len(self.standard_error))


def paired_pairs(samples: Sequence[Floats]) -> Pairs:
    """The paired differences of all systems, each pair on as many replications as the shorter has."""
    k, sizes = len(samples), np.array([len(sample) for sample in samples])
    order = np.argsort(sizes, kind="stable")
    table = np.zeros((k, sizes.max()))
    for row, system in enumerate(order):
        table[row, : sizes[system]] = samples[system]
    magnitudes = np.maximum.accumulate(np.abs(table), axis=1)
    difference, error = np.zeros((k, k)), np.zeros((k, k))
    for row, system in enumerate(order[:-1]):
        n, longer = sizes[system], order[row + 1 :]
        noise = ROUNDING * np.maximum(magnitudes[row, n - 1], magnitudes[row + 1 :, n - 1])
        means, errors = _row_means(table[row, :n] - table[row + 1 :, :n], noise)
        difference[system, longer], difference[longer, system] = means, -means
        error[system, longer] = error[longer, system] = errors
    common = np.minimum.outer(sizes, sizes).astype(np.float64)
    return Pairs(difference, error, common - 1, common)


def independent_pairs(samples: Sequence[Floats]) -> Pairs:
    """The differences of all systems by Welch's method."""
    estimates, errors, dfs, sizes = np.array([mean_of(sample) for sample in samples]).T
    difference = np.subtract.outer(estimates, estimates)
    difference[np.abs(difference) <= ROUNDING * np.maximum.outer(np.abs(estimates), np.abs(estimates))] = 0
    error = np.hypot.outer(errors, errors)
    shares = np.divide(errors[:, None], error, out=np.ones_like(error), where=error > 0)
    parts = shares**4 / dfs[:, None]
    np.fill_diagonal(error, 0)
    return Pairs(difference, error, 1 / (parts + parts.T), np.minimum.outer(sizes, sizes))


def _row_means(rows: Floats, noise: Floats) -> tuple[Floats, Floats]:
    n = rows.shape[1]
    means, spread = rows.mean(axis=1), np.ptp(rows, axis=1)
    spread[spread <= noise] = 0
    scaled = (rows - means[:, None]) / np.where(spread > 0, spread, np.inf)[:, None]
    means[np.abs(means) <= noise] = 0
    return means, spread * np.sqrt((scaled * scaled).sum(axis=1) / (n * (n - 1)))
