"""A European call on a share whose price follows geometric Brownian motion."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .parameters import Unsettled, null_is_absent, with_defaults

if TYPE_CHECKING:
    from halfwidth import Replication

MOST_PATHS = 10_000_000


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


def check(params: dict[str, Any], horizon: float | None) -> Unsettled:
    given = with_defaults(option, params)
    given.positive("spot")
    given.number("strike", least=0)
    given.number("rate", -1, 1)  # 5 is a slip for 0.05, as 20 is for a volatility of 0.2
    given.number("volatility", 0, 5)
    given.number("maturity", 0, 100)
    given.whole("paths", 1, MOST_PATHS)
    return []
