"""Turns params into a checked `Network`, once for all the replications of a scenario in a process."""

import pickle
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from .structure import Network
from .termination import require_an_end

Reader = Callable[[Mapping[str, Any]], Network]


def load_network(read: Reader, params: Mapping[str, Any], horizon: float | None) -> Network:
    """Raises a `StudyKeyError` if the params make no sense, or the run would never end."""
    try:
        # Each replication gets its own copy of the params. Unlike ==, a pickle tells true from 1.
        pickled = pickle.dumps(params)
    except (pickle.PicklingError, TypeError, AttributeError):
        return _load(read, params, horizon)
    return _load_pickled(read, pickled, horizon)


@lru_cache(maxsize=256)
def _load_pickled(read: Reader, pickled: bytes, horizon: float | None) -> Network:
    return _load(read, pickle.loads(pickled), horizon)


def _load(read: Reader, params: Mapping[str, Any], horizon: float | None) -> Network:
    network = read(params)
    require_an_end(network, horizon)
    return network
