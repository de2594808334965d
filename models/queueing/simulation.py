"""Runs a network for one replication: feeds the kernel its draws, and hands its logs to the outputs."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from .feeds import Feed
from .kernel import state as kernel
from .kernel.state import NONE, State
from .kernel_tables import KernelTables
from .structure import MOST_PRESENT, Network, Station

if TYPE_CHECKING:
    from halfwidth import Replication

# For each log in use: the function that records its entries, and how many columns that function takes.
_Recorders = dict[int, tuple[Callable[..., None], int]]


def simulate(network: Network, rep: "Replication") -> None:
    from .kernel.loop import advance  # Numba is slow to import, and checking a study does not need it

    tables = KernelTables(network, rep.stream)
    state = tables.initial_state(rep.horizon)
    recorders = _network_recorders(rep)
    for station in network.stations:
        recorders |= _station_recorders(rep, station, tables.first_log(station))
    run = state.run[0]
    while not run["ended"]:
        _refill_feeds(state, tables.feeds)
        state = _with_room(state, tables.stations)
        advance(state)
        _flush_logs(state, recorders, at_least=1 if run["ended"] else run["log_room"])
    if rep.horizon is None:
        rep.end(run["last_left"])


def _network_recorders(rep: "Replication") -> _Recorders:
    return {
        kernel.REGENERATIONS: (rep.regenerate, 1),
        kernel.TIME_IN_SYSTEM: (rep.tally("time_in_system").extend, 2),
        kernel.IN_SYSTEM: (rep.level("in_system").extend, 2),
        kernel.THROUGHPUT: (rep.counter("throughput").extend, 2),
    }


def _station_recorders(rep: "Replication", station: Station, first_log: int) -> _Recorders:
    utilization_columns = 3 if station.servers.varies else 2  # with shifts, it is weighted by those on duty
    recorders: _Recorders = {
        kernel.WAIT: (rep.tally(station.output("wait")).extend, 2),
        kernel.QUEUE: (rep.level(station.output("queue")).extend, 2),
        kernel.UTILIZATION: (rep.level(station.output("utilization")).extend, utilization_columns),
    }
    if station.capacity < math.inf:
        recorders[kernel.LOST] = (rep.tally(station.output("lost")).extend, 2)
    if station.patience:
        recorders[kernel.ABANDONED] = (rep.tally(station.output("abandoned")).extend, 2)
    return {first_log + log: recorder for log, recorder in recorders.items()}


def _refill_feeds(state: State, feeds: list[Feed]) -> None:
    for feed in (state.feeds["used"] == state.feeds["drawn"]).nonzero()[0].tolist():
        for column, draws in next(feeds[feed]).items():
            state.draws[feed, column, : len(draws)] = draws
        state.feeds[feed] = (0, len(draws))


def _flush_logs(state: State, recorders: _Recorders, at_least: int) -> None:
    """Records and empties the logs that have at least so many entries.

    Regeneration points go first, because they must be known before the records that they divide.
    """
    if full := (state.logged >= at_least).nonzero()[0].tolist():
        for log in dict.fromkeys((kernel.REGENERATIONS, *full)):
            take, columns = recorders[log]
            take(*state.logs[log, :columns, : state.logged[log]])
            state.logged[log] = 0


def _with_room(state: State, stations: list[Station]) -> State:
    """The state with room for one more event and one more customer. It stops a queue that has exploded."""
    run = state.run[0]
    if run["free_slot"] == NONE:
        state = kernel.with_more_slots(state)
    if run["free_customer"] != NONE:
        return state
    present = int(run["present"])
    if present > MOST_PRESENT:
        crowds = state.stations["waiting"] + state.stations["busy"]
        raise RuntimeError(
            f"more than {MOST_PRESENT:,} customers are present at time {state.due[1]:.6g}, which is the "
            f"limit; {crowds.max():,} of them are at {stations[crowds.argmax()].title}. They come faster "
            "than they leave. Add servers, shorten the service or the run, or set a 'capacity'."
        )
    return kernel.with_more_customers(state, min(present, MOST_PRESENT + 1 - present))
