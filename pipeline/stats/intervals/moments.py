"""Sample means with their standard errors, and weighted sums of them. Rounding error is not variance."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from numpy.typing import ArrayLike

from ..arguments import as_sample
from ..rounding import denoised, magnitude
from .interval import Floats, Interval, t_quantile


class Mean(NamedTuple):
    """An estimate with its standard error: all that an interval needs but the confidence level."""

    estimate: float
    standard_error: float
    df: float
    n: int

    @property
    def std(self) -> float:
        return self.standard_error * math.sqrt(self.n)

    def minus(self, other: "Mean") -> "Mean":
        """The difference from an independent estimate."""
        return weighted_sum([self, other], [1, -1])


@lru_cache(maxsize=4096)
def two_sided_t(confidence: float, df: float) -> float:
    return t_quantile((1 + confidence) / 2, df)


def mean_of(sample: Floats, scale: float = 0.0) -> Mean:
    """The sample's mean. `scale`, the size of any numbers that it was computed from, bounds rounding error."""
    n = len(sample)
    low, high = float(sample.min()), float(sample.max())
    spread = denoised(high - low, max(scale, -low, high))
    if spread == 0:
        return Mean(denoised(low + (high - low) / 2, scale), 0.0, n - 1, n)
    mean = float(sample.sum()) / n
    scaled = (sample - mean) / spread  # so that the squares neither overflow nor vanish
    return Mean(mean, spread * math.sqrt(float((scaled * scaled).sum()) / (n * (n - 1))), n - 1, n)


def as_pairs(values: ArrayLike, against: ArrayLike, *, at_least: int = 2) -> tuple[Floats, Floats]:
    first = as_sample(values, at_least=at_least)
    second = as_sample(against, at_least=at_least, name="against")
    if len(first) != len(second):
        raise ValueError(
            f"paired samples must be equally long, but have {len(first)} and {len(second)} observations; "
            "keep only the replications that both have"
        )
    return first, second


def paired_mean(first: Floats, second: Floats) -> Mean:
    return mean_of(first - second, max(magnitude(first), magnitude(second)))


def known_mean(value: float, n: int) -> Mean:
    """A fixed number as a `Mean` without error, to compare with an estimate from `n` observations."""
    if not math.isfinite(value):
        raise ValueError(f"target must be a finite number, but is {value}")
    return Mean(float(value), 0.0, math.inf, n)


def as_mean(interval: Interval) -> Mean:
    return Mean(interval.estimate, interval.standard_error, interval.df, interval.n)


def weighted_sum(means: Sequence[Mean], weights: Sequence[float]) -> Mean:
    """A weighted sum of independent estimates, with Welch–Satterthwaite degrees of freedom."""
    terms = [weight * mean.estimate for mean, weight in zip(means, weights, strict=True)]
    errors = [weight * mean.standard_error for mean, weight in zip(means, weights, strict=True)]
    estimate, error, n = math.fsum(terms), math.hypot(*errors), min(mean.n for mean in means)
    if error == 0:
        return Mean(denoised(estimate, max(map(abs, terms))), 0.0, min(mean.df for mean in means), n)
    if math.isinf(error):
        return Mean(estimate, error, math.inf, n)
    varying = [(part / error, mean.df) for part, mean in zip(errors, means, strict=True) if part]
    if len(varying) == 1:  # 1 / (1 / df) is not always df
        return Mean(estimate, error, varying[0][1], n)
    inverse_df = sum(share**4 / df for share, df in varying)
    return Mean(estimate, error, 1 / inverse_df if inverse_df else math.inf, n)
