"""What happens to a station: shifts, breakdowns and repairs."""

from .buffers import next_draw, record_utilization
from .calendar import FAILURE, REPAIR, SHIFT, START, schedule
from .compiling import inlined
from .customers import can_serve, serve_next
from .state import REPAIR_TIME, UP_TIME, State


@inlined
def _change_shift(state: State, station_id: int) -> None:
    station = state.stations[station_id]
    station.servers = state.shifts[station.first_shift + int(station.shifts_begun) % station.shifts]
    station.shifts_begun += 1
    schedule(state, station.shifts_begun * station.period, SHIFT, station_id, station_id)


@inlined
def _fail(state: State, station_id: int, now: float) -> None:
    station = state.stations[station_id]
    station.broken = True
    state.run[0].broken += 1
    station.downtime += station.repair_time
    schedule(state, now + station.repair_time, REPAIR, station_id, station_id)


@inlined
def _repair(state: State, station_id: int, now: float) -> None:
    station = state.stations[station_id]
    station.broken = False
    state.run[0].broken -= 1
    draw = next_draw(state, station.breakdown_feed)
    station.fails_at = now + state.draws[station.breakdown_feed, UP_TIME, draw]
    station.repair_time = state.draws[station.breakdown_feed, REPAIR_TIME, draw]
    schedule(state, station.fails_at, FAILURE, station_id, station_id)


@inlined
def change_station(state: State, kind: int, station_id: int, now: float) -> None:
    """Handles a shift change, a failure, a repair or the start of a service that one of those allows.

    Waiting customers start in an event each, so that no event needs more than a little room.
    """
    station = state.stations[station_id]
    if kind == SHIFT:
        _change_shift(state, station_id)
    elif kind == FAILURE:
        _fail(state, station_id, now)
    elif kind == REPAIR:
        _repair(state, station_id, now)
    elif station.waiting and can_serve(station, now):
        serve_next(state, station_id, now)
    record_utilization(state, station, now)
    if station.waiting and can_serve(station, now):
        schedule(state, now, START, station_id, station_id)
