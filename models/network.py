"""A queueing network, declared in the study file."""

from typing import TYPE_CHECKING, Any

from .catalogue import Overloads
from .queueing.loading import load_network
from .queueing.simulation import simulate
from .queueing.structure import Network
from .queueing.traffic import overloads

if TYPE_CHECKING:
    from halfwidth import Replication


def network(
    rep: "Replication", sources: dict[str, Any] | None = None, stations: dict[str, Any] | None = None
) -> None:
    """A queueing network: sources of customers, and stations that serve them and send them on."""
    simulate(_load({"sources": sources, "stations": stations}, rep.horizon), rep)


def check(params: dict[str, Any], horizon: float | None) -> Overloads:
    return overloads(_load(params, horizon), horizon)


def _load(params: dict[str, Any], horizon: float | None) -> Network:
    from .queueing.network_params import read_network  # listing the models need not wait for pydantic

    return load_network(read_network, params, horizon)
