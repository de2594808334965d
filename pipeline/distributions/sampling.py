"""Draws from a distribution. Each draw takes one uniform number, and a larger uniform gives a larger draw.

That keeps common random numbers in step when a scenario changes a parameter, or the family itself.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Distribution:
    """A distribution that can be drawn from, with the mean and standard deviation of its draws."""

    mean: float
    std: float
    transform: Callable[[Floats, np.random.Generator], Floats]  # uniforms to draws; it may overwrite them
    memoryless: bool = False

    def draw(self, stream: np.random.Generator, count: int) -> Floats:
        return self.transform(stream.random(count), stream)


def constant(value: float) -> Distribution:
    return Distribution(value, 0, lambda u, _: np.full(len(u), value))


def exponential(mean: float) -> Distribution:
    def transform(u: Floats, _: np.random.Generator) -> Floats:
        np.log(np.subtract(1, u, out=u), out=u)
        u *= -mean
        return u

    return Distribution(mean, mean, transform, memoryless=True)


def gamma(mean: float, shape: float) -> Distribution:
    def transform(u: Floats, stream: np.random.Generator) -> Floats:
        # Inverting the gamma is slow. Independent draws, put in the order of the uniforms, are still
        # independent draws, and follow the uniforms almost as closely.
        draws = np.empty(len(u))
        draws[u.argsort()] = np.sort(stream.spawn(1)[0].standard_gamma(shape, len(u)))
        return draws * (mean / shape)

    return exponential(mean) if shape == 1 else Distribution(mean, mean / math.sqrt(shape), transform)


def discrete(values: Sequence[float], weights: Sequence[float]) -> Distribution:
    in_order = np.argsort(values, kind="stable")
    points = np.array(values, dtype=np.float64)[in_order]
    shares = np.array(weights)[in_order] / sum(weights)
    points, shares = points[shares > 0], shares[shares > 0]
    if points[0] == points[-1]:
        return constant(float(points[0]))
    mean = float((points * shares).sum())
    std = math.sqrt(((points - mean) ** 2 * shares).sum())
    steps = shares.cumsum()[:-1]
    return Distribution(mean, std, lambda u, _: points[steps.searchsorted(u, "right")])


def normal_quantiles(u: Floats) -> Floats:
    from scipy.special import ndtri  # slow to import, and most families do without it

    return np.asarray(ndtri(u))
