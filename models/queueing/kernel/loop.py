"""The event loop."""

import math

from .calendar import ABANDONMENT, ARRIVAL, DEPARTURE, REPAIR, SHIFT, TRANSFER, next_time, schedule, take_next
from .compiling import entry, part
from .customers import abandon, depart, enter, expect_arrival, visit
from .state import NONE, State
from .stations import change_station


@entry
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
        _happen(state, now)


@part
def _begin(state: State) -> None:
    state.run[0].begun = True
    for origin in range(len(state.sources)):
        expect_arrival(state, origin)
    for where in range(len(state.stations)):
        if state.stations[where].shifts:
            schedule(state, 0.0, SHIFT, where, where)
        if state.stations[where].breakdown_feed != NONE:  # it starts as if just repaired
            state.run[0].broken += 1
            schedule(state, 0.0, REPAIR, where, where)


@part
def _happen(state: State, now: float) -> None:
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
