"""A European call on a share whose price follows geometric Brownian motion."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .catalogue import Overloads
from .defaults import null_is_absent, with_defaults

if TYPE_CHECKING:
    from halfwidth import Replication


@null_is_absent
def option(
    rep: "Replication",
    spot: float = 100,
    strike: float = 100,
    rate: float = 0.05,
    volatility: float = 0.2,
    maturity: float = 1,
    paths: int = 1000,
) -> dict[str, float]:
    """A European call: its discounted payoff, and how often it is exercised, over a number of paths."""
    shocks = rep.stream("prices").standard_normal(int(paths))
    growth = (rate - volatility**2 / 2) * maturity + volatility * math.sqrt(maturity) * shocks
    payoffs = np.maximum(spot * np.exp(growth) - strike, 0)
    return {
        "price": math.exp(-rate * maturity) * float(payoffs.mean()),
        "exercised": float((payoffs > 0).mean()),
    }


def check(params: dict[str, Any], horizon: float | None) -> Overloads:
    from .model_params import OptionParams

    OptionParams.read(with_defaults(option, params))
    return []
