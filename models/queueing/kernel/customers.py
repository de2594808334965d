"""What happens to a customer, from entering the network to leaving it."""

import math

from .buffers import next_draw, record, record_utilization
from .calendar import ABANDONMENT, ARRIVAL, DEPARTURE, TRANSFER, cancel, next_time, schedule
from .compiling import inlined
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
from .waiting_lines import first_in_line, join_line, leave_line


@inlined
def schedule_arrival(state: State, source_id: int) -> bool:
    """Schedules a source's next customer. False if it has closed."""
    feed = state.sources[source_id].feed
    time = state.draws[feed, TIME, next_draw(state, feed)]
    if time == math.inf:
        state.run[0].open_sources -= 1
        return False
    schedule(state, time, ARRIVAL, source_id, source_id)
    return True


@inlined
def enter(state: State, source_id: int, now: float) -> int:
    """Admits a source's customer to the network, and returns its id."""
    run, source = state.run[0], state.sources[source_id]
    # Had the last customer left at this very time, its records would fall into the new cycle.
    if run.present == 0 and source.regenerates and run.stationary and not run.broken and now > run.last_left:
        record(state, REGENERATIONS, now, 0.0)
    if not schedule_arrival(state, source_id) and source.counted:
        run.stationary = False
    customer_id: int = run.free_customer
    customer = state.customers[customer_id]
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
    return customer_id


@inlined
def visit(state: State, customer_id: int, feed: int, now: float) -> None:
    """The customer reaches its destination, and is served, waits or is lost."""
    customer = state.customers[customer_id]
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
        _serve(state, station, customer_id, now)
        record_utilization(state, station, now)
    elif lost:
        _record_abandonment(state, station, customer, now, 0.0)
        _leave(state, customer_id, now)
    else:
        join_line(state, customer_id)
        _change_queue(state, station, 1, now)
        if station.impatient:
            deadline = now + state.draws[feed, PATIENCE, draw]
            customer.slot = schedule(state, deadline, ABANDONMENT, customer.number, customer_id)


@inlined
def can_serve(station: Row, now: float) -> bool:
    """Whether a server is free and the station works. From the instant of a failure, `fails_at` has come."""
    free: bool = (station.busy < station.servers) & (now < station.fails_at)
    return free


@inlined
def serve_next(state: State, station_id: int, now: float) -> None:
    station, customer_id = state.stations[station_id], first_in_line(state, station_id)
    leave_line(state, customer_id)
    _change_queue(state, station, -1, now)
    if station.impatient:
        cancel(state, state.customers[customer_id].slot)
    _serve(state, station, customer_id, now)


@inlined
def depart(state: State, customer_id: int, now: float) -> int:
    """Ends a service. Returns the customer if it reaches its next station at once, or else NONE."""
    customer = state.customers[customer_id]
    station = state.stations[customer.station]
    if station.downtime > customer.downtime:  # breakdowns since the service began put off its end
        schedule(state, now + (station.downtime - customer.downtime), DEPARTURE, customer.number, customer_id)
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
        _leave(state, customer_id, now)
        return NONE
    if next_time(state) == now:  # other departures at this instant come before its arrival
        schedule(state, now, TRANSFER, customer.number, customer_id)
        return NONE
    return customer_id


@inlined
def abandon(state: State, customer_id: int, now: float) -> None:
    customer = state.customers[customer_id]
    station = state.stations[customer.station]
    leave_line(state, customer_id)
    _change_queue(state, station, -1, now)
    _record_abandonment(state, station, customer, now, 1.0)
    _leave(state, customer_id, now)


@inlined
def _serve(state: State, station: Row, customer_id: int, now: float) -> None:
    customer = state.customers[customer_id]
    station.busy += 1
    customer.downtime = station.downtime
    schedule(state, now + customer.service, DEPARTURE, customer.number, customer_id)
    if customer.counted:
        record(state, station.logs + WAIT, now, now - customer.arrived)
    _record_abandonment(state, station, customer, now, 0.0)


@inlined
def _leave(state: State, customer_id: int, now: float) -> None:
    run = state.run[0]
    run.present -= 1
    run.last_left = now
    record(state, IN_SYSTEM, now, float(run.present))
    state.customers[customer_id].behind = run.free_customer
    run.free_customer = customer_id


@inlined
def _change_queue(state: State, station: Row, change: int, now: float) -> None:
    station.waiting += change
    record(state, station.logs + QUEUE, now, float(station.waiting))


@inlined
def _record_abandonment(state: State, station: Row, customer: Row, now: float, gave_up: float) -> None:
    if station.impatient and customer.counted:
        record(state, station.logs + ABANDONED, now, gave_up)
