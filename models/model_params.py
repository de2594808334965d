"""What the models other than the queueing ones accept. The defaults are in each model's signature.

Only a model's `check` imports this, so that a worker need not import pydantic.
"""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from halfwidth.validation import LARGEST_WHOLE, NonNegative, Number, Params, Positive, Whole, require_at_most

StockLevel = Annotated[Whole, Field(ge=-LARGEST_WHOLE, le=LARGEST_WHOLE)]


class InventoryParams(Params):
    """The params of `inventory`."""

    subject = "the model inventory"

    s: StockLevel
    S: StockLevel
    months: Annotated[Whole, Field(ge=1, le=1_000_000)]
    setup_cost: NonNegative
    item_cost: NonNegative
    holding_cost: NonNegative
    shortage_cost: NonNegative


class EpidemicParams(Params):
    """The params of `epidemic`."""

    subject = "the model epidemic"

    population: Annotated[Whole, Field(ge=1, le=10_000_000)]
    infected: Annotated[Whole, Field(ge=1)]
    vaccinated: Annotated[Whole, Field(ge=0)]
    infection_rate: NonNegative
    recovery_rate: Positive

    @model_validator(mode="after")
    def _within_population(self) -> Self:
        require_at_most("infected", self.infected, self.population)
        require_at_most("vaccinated", self.vaccinated, self.population - self.infected)
        return self


class OptionParams(Params):
    """The params of `option`."""

    subject = "the model option"

    spot: Positive
    strike: NonNegative
    rate: Annotated[Number, Field(ge=-1, le=1)]  # 5 is a slip for 0.05, as 20 is for a volatility of 0.2
    volatility: Annotated[Number, Field(ge=0, le=5)]
    maturity: Annotated[Number, Field(ge=0, le=100)]
    paths: Annotated[Whole, Field(ge=1, le=10_000_000)]


class Ar1Params(Params):
    """The params of `ar1`."""

    subject = "the model ar1"

    phi: Number
    mean: Number
    std: NonNegative
    start: Number | None = None
    horizon: Number

    @field_validator("phi")
    @classmethod
    def _stationary(cls, phi: float) -> float:
        if not -1 < phi < 1:
            raise ValueError(f"must lie between -1 and 1 for the series to settle, but is {phi:g}.")
        return phi
