"""The families of distributions that params can name, as in {dist: gamma, mean: 2, std: 1}.

A new family is a subclass of `Family`, a line in `FAMILIES` and a row in docs/models.md.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainValidator, TypeAdapter, ValidationInfo, model_validator

from ..errors import StudyKeyError, suggest
from ..validation import (
    LARGEST_WHOLE,
    NonNegative,
    Number,
    NumberList,
    Params,
    Positive,
    Whole,
    require_at_most,
    without_nulls,
)
from .sampling import Distribution, Floats, constant, discrete, exponential, gamma, normal_quantiles

LARGEST = 1e100  # keeps squares and sums of draws finite

Amount = Annotated[NonNegative, Field(le=LARGEST)]
PositiveAmount = Annotated[Positive, Field(le=LARGEST)]


class Family(Params):
    """A family of distributions. Its fields are its keys, and their types say what is accepted."""

    subject = "the {dist} distribution"

    dist: str

    @abstractmethod
    def distribution(self) -> Distribution:
        """The member of the family that has these parameters."""


class Exponential(Family):
    """The exponential, by its mean or its rate."""

    mean: PositiveAmount | None = None
    rate: Annotated[Positive, Field(ge=1 / LARGEST)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _not_both(cls, given: dict[str, Any]) -> dict[str, Any]:
        if "mean" in given and "rate" in given:
            problem = "give 'mean' or 'rate', not both. Set the other to null to drop it."
            raise StudyKeyError(("rate",), problem)
        return given

    @model_validator(mode="after")
    def _mean_or_rate(self) -> Self:
        if not (self.mean or self.rate):
            raise ValueError("the exponential distribution needs 'mean' or 'rate'. Add one.")
        return self

    def distribution(self) -> Distribution:
        mean = 1 / self.rate if self.rate else self.mean
        assert mean is not None
        return exponential(mean)


class Uniform(Family):
    """Every value from `low` to `high` is equally likely."""

    low: Amount
    high: Amount

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _require_range(self.low, self.high)
        return self

    def distribution(self) -> Distribution:
        low, width = self.low, self.high - self.low
        return Distribution((low + self.high) / 2, width / math.sqrt(12), lambda u, _: low + width * u)


class Triangular(Family):
    """The density rises from `low` to `mode`, and falls to `high`."""

    low: Amount
    mode: Number
    high: Amount

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _require_range(self.low, self.high)
        if not self.low <= self.mode <= self.high:
            problem = f"must lie from 'low' to 'high', {self.low:g} to {self.high:g}, but is {self.mode:g}."
            raise StudyKeyError(("mode",), problem)
        return self

    def distribution(self) -> Distribution:
        low, mode, high = self.low, self.mode, self.high
        width, rise, fall = high - low, mode - low, high - mode

        def transform(u: Floats, _: np.random.Generator) -> Floats:
            rising, falling = low + np.sqrt(u * width * rise), high - np.sqrt((1 - u) * width * fall)
            return np.where(u * width < rise, rising, np.maximum(falling, mode))

        return Distribution((low + mode + high) / 3, math.sqrt((width**2 - rise * fall) / 18), transform)


class Normal(Family):
    """The normal, with a negative draw counted as 0."""

    mean: Amount
    std: Amount

    def distribution(self) -> Distribution:
        centre, spread = self.mean, self.std
        if spread <= centre * 1e-16:
            return constant(centre)
        # The moments are those after the cut at 0.
        z = centre / spread
        cut, density = math.erfc(z / math.sqrt(2)) / 2, math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        gain = density - z * cut
        std = spread * math.sqrt(1 - cut - gain * (z + gain))
        return Distribution(
            centre + spread * gain, std, lambda u, _: np.maximum(centre + spread * normal_quantiles(u), 0)
        )


class _ByMoments(Family):
    """A family of positive values that is given by their mean and standard deviation."""

    mean: PositiveAmount
    std: NonNegative

    @model_validator(mode="after")
    def _std_within_limit(self) -> Self:
        require_at_most("std", self.std, 1000 * self.mean)
        return self


class Lognormal(_ByMoments):
    """The lognormal, by the moments of the value and not of its logarithm."""

    def distribution(self) -> Distribution:
        mean, std = self.mean, self.std
        sigma = math.sqrt(math.log1p((std / mean) ** 2))
        if not sigma:
            return constant(mean)
        return Distribution(mean, std, lambda u, _: mean * np.exp(sigma * normal_quantiles(u) - sigma**2 / 2))


class Gamma(_ByMoments):
    """The gamma, whose shape is (mean / std)²."""

    def distribution(self) -> Distribution:
        mean, std = self.mean, self.std
        return gamma(mean, (mean / std) ** 2) if std > mean * 1e-16 else constant(mean)


class Erlang(Family):
    """The sum of `k` exponential phases. The mean is that of the sum."""

    mean: PositiveAmount
    k: Annotated[Whole, Field(ge=1, le=LARGEST_WHOLE)]

    def distribution(self) -> Distribution:
        return gamma(self.mean, self.k)


class Weibull(Family):
    """The Weibull, which is the exponential at a shape of 1."""

    shape: Annotated[Number, Field(ge=0.05)]
    scale: PositiveAmount

    def distribution(self) -> Distribution:
        shape, scale = self.shape, self.scale
        first, second = math.gamma(1 + 1 / shape), math.gamma(1 + 2 / shape)
        std = scale * math.sqrt(max(second - first**2, 0))
        return Distribution(
            scale * first, std, lambda u, _: scale * (-np.log(1 - u)) ** (1 / shape), memoryless=shape == 1
        )


class Discrete(Family):
    """Listed values, each as likely as its share of the weights."""

    values: NumberList[Amount]
    weights: NumberList[Amount]

    @model_validator(mode="after")
    def _weights_fit(self) -> Self:
        if len(self.values) != len(self.weights):
            problem = f"has {len(self.weights)} weights for {len(self.values)} values. Give one each."
            raise StudyKeyError(("weights",), problem)
        if not any(self.weights):
            raise StudyKeyError(("weights",), "are all 0. At least one must be above 0.")
        return self

    def distribution(self) -> Distribution:
        return discrete(self.values, self.weights)


class Empirical(Family):
    """Listed values, all equally likely."""

    values: NumberList[Amount]

    def distribution(self) -> Distribution:
        return discrete(self.values, [1] * len(self.values))


def _require_range(low: float, high: float) -> None:
    if high < low:
        raise StudyKeyError(("high",), f"is {high:g}, which is below 'low', {low:g}.")


FAMILIES: dict[str, type[Family]] = {
    "exponential": Exponential,
    "uniform": Uniform,
    "triangular": Triangular,
    "normal": Normal,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "erlang": Erlang,
    "weibull": Weibull,
    "discrete": Discrete,
    "empirical": Empirical,
}

_CONSTANT: TypeAdapter[float] = TypeAdapter(Amount)


def _distribution(given: object, info: ValidationInfo) -> Distribution:
    if isinstance(given, str | list | tuple):
        raise ValueError("needs a number, or a distribution such as {dist: exponential, mean: 2}.")
    if not isinstance(given, Mapping):
        return constant(_CONSTANT.validate_python(given))
    keys = without_nulls(given)
    if "dist" not in keys:
        raise ValueError(f"needs 'dist', one of: {', '.join(FAMILIES)}.")
    if (name := str(keys["dist"])) not in FAMILIES:
        fix = suggest(name, FAMILIES)
        if name.casefold() in ("constant", "deterministic", "fixed"):
            fix = f"For a constant, write the bare number, as in '{info.field_name}: 2'."
        raise StudyKeyError(("dist",), f"there is no distribution '{name}'. {fix}")
    return FAMILIES[name].read(keys | {"dist": name}).distribution()


# The type of a field that takes a bare number for a constant, or a mapping that names its `dist`.
DistributionParam = Annotated[Distribution, PlainValidator(_distribution)]
