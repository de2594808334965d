"""The distributions of times. Each turns one uniform into one draw, and a larger into a larger.

That keeps common random numbers in step when a scenario changes a parameter, or the distribution itself.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from halfwidth.errors import StudyKeyError, suggest

from ..parameters import Section

Floats = NDArray[np.float64]

LONGEST = 1e100  # keeps squares and sums of times finite


@dataclass(frozen=True)
class Distribution:
    mean: float
    std: float
    transform: Callable[[Floats, np.random.Generator], Floats]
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


def discrete(values: Sequence[float], weights: Sequence[float]) -> Distribution:
    in_order = np.argsort(values, kind="stable")
    points, shares = np.array(values, dtype=np.float64)[in_order], np.array(weights)[in_order] / sum(weights)
    points, shares = points[shares > 0], shares[shares > 0]
    if points[0] == points[-1]:
        return constant(float(points[0]))
    mean = float((points * shares).sum())
    std = math.sqrt(((points - mean) ** 2 * shares).sum())
    steps = shares.cumsum()[:-1]
    return Distribution(mean, std, lambda u, _: points[steps.searchsorted(u, "right")])


def _gamma_of(mean: float, shape: float) -> Distribution:
    def transform(u: Floats, stream: np.random.Generator) -> Floats:
        # Inverting the gamma is slow. Independent draws, dealt out in the order of the uniforms, are still
        # independent draws, and follow the uniforms almost as closely.
        draws = np.empty(len(u))
        draws[u.argsort()] = np.sort(stream.spawn(1)[0].standard_gamma(shape, len(u)))
        return draws * (mean / shape)

    return exponential(mean) if shape == 1 else Distribution(mean, mean / math.sqrt(shape), transform)


def _standard_normal(u: Floats) -> Floats:
    from scipy.special import ndtri

    return np.asarray(ndtri(u))


def _exponential(given: Section) -> Distribution:
    if "mean" in given and "rate" in given:
        raise given.mistake("rate", "give 'mean' or 'rate', not both. Set the other to null to drop it.")
    if "rate" in given:
        given.positive("rate")
        return exponential(1 / given.number("rate", least=1 / LONGEST))
    if "mean" not in given:
        raise StudyKeyError(given.path, "the exponential distribution needs 'mean' or 'rate'. Add one.")
    return exponential(given.positive("mean", LONGEST))


def _range(given: Section) -> tuple[float, float]:
    low, high = given.number("low", 0, LONGEST), given.number("high", 0, LONGEST)
    if high < low:
        raise given.mistake("high", f"is {high:g}, which is below 'low', {low:g}.")
    return low, high


def _uniform(given: Section) -> Distribution:
    low, high = _range(given)
    return Distribution((low + high) / 2, (high - low) / math.sqrt(12), lambda u, _: low + (high - low) * u)


def _triangular(given: Section) -> Distribution:
    low, high = _range(given)
    if not low <= (mode := given.number("mode")) <= high:
        raise given.mistake("mode", f"must lie from 'low' to 'high', {low:g} to {high:g}, but is {mode:g}.")
    width, rise, fall = high - low, mode - low, high - mode

    def transform(u: Floats, _: np.random.Generator) -> Floats:
        rising, falling = low + np.sqrt(u * width * rise), high - np.sqrt((1 - u) * width * fall)
        return np.where(u * width < rise, rising, np.maximum(falling, mode))

    return Distribution((low + mode + high) / 3, math.sqrt((width**2 - rise * fall) / 18), transform)


def _normal(given: Section) -> Distribution:
    centre, spread = given.number("mean", 0, LONGEST), given.number("std", 0, LONGEST)
    if spread <= centre * 1e-16:
        return constant(centre)
    # The moments are those after the cut at 0.
    z = centre / spread
    cut, density = math.erfc(z / math.sqrt(2)) / 2, math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    gain = density - z * cut
    std = spread * math.sqrt(1 - cut - gain * (z + gain))
    return Distribution(
        centre + spread * gain, std, lambda u, _: np.maximum(centre + spread * _standard_normal(u), 0)
    )


def _mean_and_std(given: Section) -> tuple[float, float]:
    mean = given.positive("mean", LONGEST)
    return mean, given.number("std", 0, 1000 * mean)


def _lognormal(given: Section) -> Distribution:
    mean, std = _mean_and_std(given)
    sigma = math.sqrt(math.log1p((std / mean) ** 2))
    if not sigma:
        return constant(mean)
    return Distribution(mean, std, lambda u, _: mean * np.exp(sigma * _standard_normal(u) - sigma**2 / 2))


def _gamma(given: Section) -> Distribution:
    mean, std = _mean_and_std(given)
    return _gamma_of(mean, (mean / std) ** 2) if std > mean * 1e-16 else constant(mean)


def _erlang(given: Section) -> Distribution:
    return _gamma_of(given.positive("mean", LONGEST), given.whole("k", 1))


def _weibull(given: Section) -> Distribution:
    shape, scale = given.number("shape", least=0.05), given.positive("scale", LONGEST)
    first, second = math.gamma(1 + 1 / shape), math.gamma(1 + 2 / shape)
    std = scale * math.sqrt(max(second - first**2, 0))
    return Distribution(scale * first, std, lambda u, _: scale * (-np.log(1 - u)) ** (1 / shape), shape == 1)


def _discrete(given: Section) -> Distribution:
    values, weights = given.numbers("values", LONGEST), given.numbers("weights", LONGEST)
    if len(values) != len(weights):
        raise given.mistake("weights", f"has {len(weights)} weights for {len(values)} values. Give one each.")
    if not any(weights):
        raise given.mistake("weights", "are all 0. At least one must be above 0.")
    return discrete(values, weights)


def _empirical(given: Section) -> Distribution:
    values = given.numbers("values", LONGEST)
    return discrete(values, [1] * len(values))


_FAMILIES: dict[str, tuple[Callable[[Section], Distribution], tuple[str, ...]]] = {
    "exponential": (_exponential, ("mean", "rate")),
    "uniform": (_uniform, ("low", "high")),
    "triangular": (_triangular, ("low", "mode", "high")),
    "normal": (_normal, ("mean", "std")),
    "lognormal": (_lognormal, ("mean", "std")),
    "gamma": (_gamma, ("mean", "std")),
    "erlang": (_erlang, ("mean", "k")),
    "weibull": (_weibull, ("shape", "scale")),
    "discrete": (_discrete, ("values", "weights")),
    "empirical": (_empirical, ("values",)),
}


def read_distribution(owner: Section, key: str) -> Distribution:
    """The time at that key: a bare number, or a mapping that names its `dist`."""
    if isinstance(owner.given[key], str | list | tuple):
        raise owner.mistake(key, "needs a number, or a distribution such as {dist: exponential, mean: 2}.")
    if not owner.has_section(key):
        return constant(owner.number(key, 0, LONGEST))
    given = owner.section(key)
    if "dist" not in given:
        raise StudyKeyError(given.path, f"needs 'dist', one of: {', '.join(_FAMILIES)}.")
    if (name := str(given.given["dist"])) not in _FAMILIES:
        fix = suggest(name, _FAMILIES)
        if name.casefold() in ("constant", "deterministic", "fixed"):
            fix = f"For a constant, write the bare number, as in '{key}: 2'."
        raise given.mistake("dist", f"there is no distribution '{name}'. {fix}")
    read, keys = _FAMILIES[name]
    given.allow(("dist", *keys), f"the {name} distribution")
    if name != "exponential":
        given.require(keys, f"the {name} distribution")
    return read(given)
