"""The event loop."""

import math

from .calendar import ABANDONMENT, ARRIVAL, DEPARTURE, REPAIR, SHIFT, TRANSFER, next_time, schedule, take_next
from .compiling import entry_point, inlined
from .customers import abandon, depart, enter, schedule_arrival, visit
from .state import NONE, State
from .stations import change_station


@entry_point
def advance(state: State) -> None:
    """Runs until the end, or until a buffer or a table needs Python's attention.

    Every event fills a log or uses a draw, so this returns within milliseconds. That is what lets Ctrl-C
    through, since compiled code does not look for signals.
    """
    run = state.run[0]
    if not run.begun:
        _begin(state)
    run.paused = False
    # No event takes more than one slot beyond its own, one customer's row, or one draw from any feed.
    while not run.paused and run.free_slot != NONE and run.free_customer != NONE:
        now = next_time(state)
        if now > run.horizon or (run.horizon == math.inf and not run.open_sources and not run.present):
            run.ended = True
            return
        _handle_event(state, now)


@inlined
def _begin(state: State) -> None:
    state.run[0].begun = True
    for source_id in range(len(state.sources)):
        schedule_arrival(state, source_id)
    for station_id in range(len(state.stations)):
        if state.stations[station_id].shifts:
            schedule(state, 0.0, SHIFT, station_id, station_id)
        if state.stations[station_id].breakdown_feed != NONE:  # it starts as if just repaired
            state.run[0].broken += 1
            schedule(state, 0.0, REPAIR, station_id, station_id)


@inlined
def _handle_event(state: State, now: float) -> None:
    kind, subject = take_next(state)
    visitor = NONE
    if kind == DEPARTURE:
        visitor = depart(state, subject, now)
    elif kind == ARRIVAL:
        visitor = enter(state, subject, now)
    elif kind == TRANSFER:
        visitor = subject
    elif kind == ABANDONMENT:
        abandon(state, subject, now)
    else:
        change_station(state, kind, subject, now)
    if visitor != NONE:
        station = state.stations[state.customers[visitor].destination]
        visit(state, visitor, state.sources[subject].visit_feed if kind == ARRIVAL else station.feed, now)
