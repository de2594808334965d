"""The first-order autoregressive process, whose mean and correlation are known exactly."""

import math
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from halfwidth.errors import StudyKeyError

from .catalogue import Overloads
from .defaults import null_is_absent, with_defaults

if TYPE_CHECKING:
    from halfwidth import Replication

_BLOCK = 65_536


@null_is_absent
def ar1(
    rep: "Replication",
    phi: float = 0.9,
    mean: float = 0,
    std: float = 1,
    start: float | None = None,
    horizon: float = 1000,
) -> None:
    """An AR(1) series at times 1, 2, 3 ...: correlated output with a known mean, to try methods on.

    Each value is mean + phi · (previous − mean) + normal noise of this std. Without `start`, the value at
    time 0, the series begins in its steady state.
    """
    noise, values = rep.stream("noise"), rep.tally("value")
    steady_std = std / math.sqrt(1 - phi**2)
    deviation = rep.stream("start").normal(0, steady_std) if start is None else start - mean
    length = math.floor(horizon)
    for done in range(0, length, _BLOCK):
        shocks = noise.normal(0, std, min(_BLOCK, length - done)).tolist()
        path = list(accumulate(shocks, lambda previous, shock: phi * previous + shock, initial=deviation))
        deviation = path[-1]
        values.extend(np.arange(done, done + len(shocks)) + 1, np.add(mean, path[1:]))


def check(params: dict[str, Any], horizon: float | None) -> Overloads:
    from .model_params import Ar1Params

    Ar1Params.read(with_defaults(ar1, params))
    if horizon is not None and horizon < 1:
        raise StudyKeyError((), f"a horizon of {horizon:g} ends before the first value, at time 1. Raise it.")
    return []
