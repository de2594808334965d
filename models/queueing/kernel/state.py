"""The tables in which the kernel keeps a run. It allocates nothing: it pauses, and Python makes room."""

import math
from typing import Any, NamedTuple

import numpy as np

Table = Any  # an array of records, whose fields compiled code reads as attributes
Row = Any

INDEX = np.uint32  # unsigned, which spares compiled code the test for an index from the end
NONE = 2**32 - 1
OUTSIDE = NONE  # the destination of a customer who leaves

DRAWS = 16_384  # in a feed's block
TIME = 0  # the column of a source's feed
SERVICE, DESTINATION, PATIENCE = range(3)  # of a station's
UP_TIME, REPAIR_TIME = range(2)  # of its breakdowns'

TIMES, VALUES, WEIGHTS = range(3)  # the columns of a log
REGENERATIONS, TIME_IN_SYSTEM, IN_SYSTEM, THROUGHPUT = range(4)  # the network's logs
NETWORK_LOGS = 4
WAIT, QUEUE, UTILIZATION, LOST, ABANDONED = range(5)  # a station's, from its `logs` on
STATION_LOGS = 5

NO_TIE_KEY = np.iinfo(np.int64).max


def _record(*, floats: str = "", ints: str = "", flags: str = "") -> np.dtype[np.void]:
    kinds = ((floats, "f8"), (ints, INDEX), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


RUN = _record(
    floats="horizon last_left entries",
    ints="present priorities open_sources broken free_slot vacated free_customer log_room",
    flags="begun paused ended stationary",
)
SOURCE = _record(ints="station priority feed visit_feed", flags="counted regenerates")
STATION = _record(
    floats="capacity period shifts_begun fails_at repair_time downtime",
    ints="servers busy waiting logs feed breakdown_feed first_shift shifts",
    flags="impatient broken",
)
CUSTOMER = _record(
    floats="number entered arrived service downtime",
    ints="station destination priority slot ahead behind",
    flags="counted",
)
FEED = _record(ints="used drawn")


class State(NamedTuple):
    """All that the kernel knows of a run. The id of a source, station or customer is its row."""

    run: Table  # one row
    sources: Table
    stations: Table
    shifts: Table  # the servers on each shift, station after station
    customers: Table  # the first rows are the heads of the waiting lines; free rows are chained by `behind`
    due: Table  # the calendar's tree: the time of the earliest event below each node
    tie_keys: Table  # and that event's tie key
    subjects: Table  # whom the event in each slot concerns; free slots are chained here
    feeds: Table
    draws: Table  # [feed, column, draw]
    logged: Table  # the entries in each log
    logs: Table  # [log, column, entry]


def with_more_customers(state: State, count: int) -> State:
    held = len(state.customers)
    customers = np.zeros(held + count, CUSTOMER)
    customers[:held] = state.customers
    customers["behind"][held:] = _chain(held, held + count, state.run["free_customer"][0])
    state.run["free_customer"] = held
    return state._replace(customers=customers)


def with_more_slots(state: State) -> State:
    """Doubles the calendar: its tree becomes the left half of one twice as wide."""
    held = len(state.subjects)
    due, tie_keys = np.full(4 * held, math.inf), np.full(4 * held, NO_TIE_KEY)
    for grown, tree in ((due, state.due), (tie_keys, state.tie_keys)):
        grown[1] = tree[1]
        for width in (2**level for level in range(held.bit_length())):
            grown[2 * width : 3 * width] = tree[width : 2 * width]
    subjects = np.concatenate((state.subjects, _chain(held, 2 * held, state.run["free_slot"][0])))
    state.run["free_slot"] = held
    return state._replace(due=due, tie_keys=tie_keys, subjects=subjects)


def empty_calendar(events: int) -> tuple[Table, Table, Table]:
    """The times, tie keys and subjects of a calendar with room for that many events, and slot 0 free."""
    slots = 2 ** events.bit_length()
    return np.full(2 * slots, math.inf), np.full(2 * slots, NO_TIE_KEY), _chain(0, slots, NONE)


def empty_lines(count: int) -> Table:
    heads = np.zeros(count, CUSTOMER)
    heads["ahead"] = heads["behind"] = np.arange(count)
    return heads


def _chain(start: int, stop: int, then: int) -> Table:
    """The links of a free list of the rows from `start` up to `stop`, which goes on at `then`."""
    links = np.arange(start + 1, stop + 1, dtype=INDEX)
    links[-1] = then
    return links
