"""A single queue: the queueing network of one source and one station."""

from typing import TYPE_CHECKING, Any

from .catalogue import Overloads
from .queueing.loading import load_network
from .queueing.simulation import simulate
from .queueing.structure import Network
from .queueing.traffic import overloads

if TYPE_CHECKING:
    from halfwidth import Replication


def queue(
    rep: "Replication",
    interarrival: float | dict[str, Any],
    service: float | dict[str, Any],
    servers: int | dict[str, Any] = 1,
    capacity: int | None = None,
    initial: int = 0,
    limit: int | None = None,
    until: float | None = None,
) -> None:
    """One queue before one or more servers, first come first served."""
    source = {"interarrival": interarrival, "limit": limit, "until": until}
    station = {"service": service, "servers": servers, "capacity": capacity, "initial": initial}
    simulate(_load(source | station, rep.horizon), rep)


def check(params: dict[str, Any], horizon: float | None) -> Overloads:
    return overloads(_load(params, horizon), horizon)


def _load(params: dict[str, Any], horizon: float | None) -> Network:
    from .queueing.network_params import read_queue  # listing the models need not wait for pydantic

    return load_network(read_queue, params, horizon)
