"""The waiting lines: for each station and priority, a ring of customers linked both ways through its head."""

from .compiling import part
from .state import INDEX, State


@part
def join_line(state: State, who: int) -> None:
    customer = state.customers[who]
    head = customer.station * state.run[0].priorities + customer.priority
    last = state.customers[head].ahead
    customer.ahead, customer.behind = last, head
    state.customers[last].behind = state.customers[head].ahead = who


@part
def leave_line(state: State, who: int) -> None:
    customer = state.customers[who]
    state.customers[customer.ahead].behind = customer.behind
    state.customers[customer.behind].ahead = customer.ahead


@part
def first_in_line(state: State, where: int) -> int:
    """Somebody must be waiting there."""
    head = INDEX(where * state.run[0].priorities)
    while state.customers[head].behind == head:
        head = INDEX(head + 1)
    first: int = state.customers[head].behind
    return first
