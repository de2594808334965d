"""A queueing network, declared in the study file."""

from typing import TYPE_CHECKING, Any

from .parameters import Section, Unsettled
from .queueing.reading import read_network
from .queueing.simulation import simulate
from .queueing.traffic import overloads

if TYPE_CHECKING:
    from halfwidth import Replication


def network(
    rep: "Replication", sources: dict[str, Any] | None = None, stations: dict[str, Any] | None = None
) -> None:
    """A queueing network: sources of customers, and stations that serve them and send them on."""
    simulate(read_network(Section({"sources": sources, "stations": stations}), rep.horizon), rep)


def check(params: dict[str, Any], horizon: float | None) -> Unsettled:
    return overloads(read_network(Section(params), horizon), horizon)
