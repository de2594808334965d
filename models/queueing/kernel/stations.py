"""What happens to a station: shifts, breakdowns and repairs."""

from .buffers import next_draw, record_utilization
from .calendar import FAILURE, REPAIR, SHIFT, START, schedule
from .compiling import part
from .customers import can_serve, serve_next
from .state import REPAIR_TIME, UP_TIME, State


@part
def _change_shift(state: State, where: int) -> None:
    station = state.stations[where]
    station.servers = state.shifts[station.first_shift + int(station.shifts_begun) % station.shifts]
    station.shifts_begun += 1
    schedule(state, station.shifts_begun * station.period, SHIFT, where, where)


@part
def _fail(state: State, where: int, now: float) -> None:
    station = state.stations[where]
    station.broken = True
    state.run[0].broken += 1
    station.downtime += station.repair_time
    schedule(state, now + station.repair_time, REPAIR, where, where)


@part
def _repair(state: State, where: int, now: float) -> None:
    station = state.stations[where]
    station.broken = False
    state.run[0].broken -= 1
    draw = next_draw(state, station.breakdown_feed)
    station.fails_at = now + state.draws[station.breakdown_feed, UP_TIME, draw]
    station.repair_time = state.draws[station.breakdown_feed, REPAIR_TIME, draw]
    schedule(state, station.fails_at, FAILURE, where, where)


@part
def change_station(state: State, kind: int, where: int, now: float) -> None:
    """Waiting customers start in an event each, so that no event needs more than a little room."""
    station = state.stations[where]
    if kind == SHIFT:
        _change_shift(state, where)
    elif kind == FAILURE:
        _fail(state, where, now)
    elif kind == REPAIR:
        _repair(state, where, now)
    elif station.waiting and can_serve(station, now):
        serve_next(state, where, now)
    record_utilization(state, station, now)
    if station.waiting and can_serve(station, now):
        schedule(state, now, START, where, where)
