"""The kernel's exchange with Python: draws in, records out. A buffer that runs out pauses the run."""

from .compiling import inlined
from .state import TIMES, UTILIZATION, VALUES, WEIGHTS, Row, State


@inlined
def next_draw(state: State, feed: int) -> int:
    """Takes the feed's next unused draws, and returns their position in its block."""
    row = state.feeds[feed]
    used: int = row.used
    row.used = used + 1
    if row.used == row.drawn:
        state.run[0].paused = True
    return used


@inlined
def record(state: State, log: int, time: float, value: float) -> int:
    """Adds an entry to a log, and returns its position."""
    entry: int = state.logged[log]
    state.logs[log, TIMES, entry] = time
    state.logs[log, VALUES, entry] = value
    state.logged[log] = entry + 1
    if entry + 1 >= state.run[0].log_room:
        state.run[0].paused = True
    return entry


@inlined
def record_utilization(state: State, station: Row, now: float) -> None:
    on_duty = max(station.servers, station.busy)  # overtime included
    serving = 0 if station.broken else station.busy
    entry = record(state, station.logs + UTILIZATION, now, serving / max(on_duty, 1))
    if station.shifts:
        state.logs[station.logs + UTILIZATION, WEIGHTS, entry] = on_duty
