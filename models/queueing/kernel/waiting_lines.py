"""The waiting lines: for each station and priority, a ring of customers linked both ways through its head."""

from .compiling import inlined
from .state import INDEX, State


@inlined
def join_line(state: State, customer_id: int) -> None:
    customer = state.customers[customer_id]
    head = customer.station * state.run[0].priorities + customer.priority
    last = state.customers[head].ahead
    customer.ahead, customer.behind = last, head
    state.customers[last].behind = state.customers[head].ahead = customer_id


@inlined
def leave_line(state: State, customer_id: int) -> None:
    customer = state.customers[customer_id]
    state.customers[customer.ahead].behind = customer.behind
    state.customers[customer.behind].ahead = customer.ahead


@inlined
def first_in_line(state: State, station_id: int) -> int:
    """The id of the customer to serve next. Somebody must be waiting at the station."""
    head = INDEX(station_id * state.run[0].priorities)
    while state.customers[head].behind == head:
        head = INDEX(head + 1)
    first: int = state.customers[head].behind
    return first
