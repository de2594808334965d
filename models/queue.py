"""The network of one source and one station."""

from typing import TYPE_CHECKING, Any

from .parameters import Section, Unsettled
from .queueing.reading import read_queue
from .queueing.simulation import simulate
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
    simulate(read_queue(Section(source | station), rep.horizon), rep)


def check(params: dict[str, Any], horizon: float | None) -> Unsettled:
    return overloads(read_queue(Section(params), horizon), horizon)
