"""What happens to a customer, from entering the network to leaving it."""

import math

from .buffers import next_draw, record, record_utilization
from .calendar import ABANDONMENT, ARRIVAL, DEPARTURE, TRANSFER, cancel, next_time, schedule
from .compiling import part
from .lines import first_in_line, join_line, leave_line
from .state import (
    ABANDONED,
    DESTINATION,
    IN_SYSTEM,
    LOST,
    NONE,
    OUTSIDE,
    PATIENCE,
    QUEUE,
    REGENERATIONS,
    SERVICE,
    THROUGHPUT,
    TIME,
    TIME_IN_SYSTEM,
    WAIT,
    Row,
    State,
)


@part
def expect_arrival(state: State, origin: int) -> bool:
    """Schedules a source's next customer. False if it has closed."""
    feed = state.sources[origin].feed
    time = state.draws[feed, TIME, next_draw(state, feed)]
    if time == math.inf:
        state.run[0].open_sources -= 1
        return False
    schedule(state, time, ARRIVAL, origin, origin)
    return True


@part
def enter(state: State, origin: int, now: float) -> int:
    """Returns the new customer."""
    run, source = state.run[0], state.sources[origin]
    # Had the last customer left at this very time, its records would fall into the new cycle.
    if run.present == 0 and source.regenerates and run.stationary and not run.broken and now > run.last_left:
        record(state, REGENERATIONS, now, 0.0)
    if not expect_arrival(state, origin) and source.counted:
        run.stationary = False
    who: int = run.free_customer
    customer = state.customers[who]
    run.free_customer = customer.behind
    run.entries += 1
    run.present += 1
    record(state, IN_SYSTEM, now, float(run.present))
    customer.number, customer.entered = run.entries, now
    customer.destination, customer.priority, customer.counted = (
        source.station,
        source.priority,
        source.counted,
    )
    return who


@part
def visit(state: State, who: int, feed: int, now: float) -> None:
    """The customer reaches its destination, and is served, waits or is lost."""
    customer = state.customers[who]
    station = state.stations[customer.destination]
    draw = next_draw(state, feed)
    customer.station, customer.arrived = customer.destination, now
    customer.service = state.draws[feed, SERVICE, draw]
    customer.destination = int(state.draws[feed, DESTINATION, draw])
    served = can_serve(station, now)
    lost = station.waiting >= station.capacity and not served
    if station.capacity < math.inf and customer.counted:
        record(state, station.logs + LOST, now, 1.0 if lost else 0.0)
    if served:
        _serve(state, station, who, now)
        record_utilization(state, station, now)
    elif lost:
        _record_abandonment(state, station, customer, now, 0.0)
        _leave(state, who, now)
    else:
        join_line(state, who)
        _change_queue(state, station, 1, now)
        if station.impatient:
            deadline = now + state.draws[feed, PATIENCE, draw]
            customer.slot = schedule(state, deadline, ABANDONMENT, customer.number, who)


@part
def can_serve(station: Row, now: float) -> bool:
    """While a station is broken, and at the instant that it breaks, `fails_at` is not in the future."""
    free: bool = (station.busy < station.servers) & (now < station.fails_at)
    return free


@part
def serve_next(state: State, where: int, now: float) -> None:
    station, who = state.stations[where], first_in_line(state, where)
    leave_line(state, who)
    _change_queue(state, station, -1, now)
    if station.impatient:
        cancel(state, state.customers[who].slot)
    _serve(state, station, who, now)


@part
def depart(state: State, who: int, now: float) -> int:
    """Ends a service. Returns the customer if it reaches its next station at once, or else NONE."""
    customer = state.customers[who]
    station = state.stations[customer.station]
    if station.downtime > customer.downtime:  # breakdowns since the service began put off its end
        schedule(state, now + (station.downtime - customer.downtime), DEPARTURE, customer.number, who)
        customer.downtime = station.downtime
        return NONE
    station.busy -= 1
    if station.waiting and can_serve(station, now):
        serve_next(state, customer.station, now)
    else:
        record_utilization(state, station, now)
    if customer.destination == OUTSIDE:
        record(state, THROUGHPUT, now, 1.0)
        if customer.counted:
            record(state, TIME_IN_SYSTEM, now, now - customer.entered)
        _leave(state, who, now)
        return NONE
    if next_time(state) == now:  # other departures at this instant come before its arrival
        schedule(state, now, TRANSFER, customer.number, who)
        return NONE
    return who


@part
def abandon(state: State, who: int, now: float) -> None:
    customer = state.customers[who]
    station = state.stations[customer.station]
    leave_line(state, who)
    _change_queue(state, station, -1, now)
    _record_abandonment(state, station, customer, now, 1.0)
    _leave(state, who, now)


@part
def _serve(state: State, station: Row, who: int, now: float) -> None:
    customer = state.customers[who]
    station.busy += 1
    customer.downtime = station.downtime
    schedule(state, now + customer.service, DEPARTURE, customer.number, who)
    if customer.counted:
        record(state, station.logs + WAIT, now, now - customer.arrived)
    _record_abandonment(state, station, customer, now, 0.0)


@part
def _leave(state: State, who: int, now: float) -> None:
    run = state.run[0]
    run.present -= 1
    run.last_left = now
    record(state, IN_SYSTEM, now, float(run.present))
    state.customers[who].behind = run.free_customer
    run.free_customer = who


@part
def _change_queue(state: State, station: Row, change: int, now: float) -> None:
    station.waiting += change
    record(state, station.logs + QUEUE, now, float(station.waiting))


@part
def _record_abandonment(state: State, station: Row, customer: Row, now: float, gave_up: float) -> None:
    if station.impatient and customer.counted:
        record(state, station.logs + ABANDONED, now, gave_up)
