"""The pending events, in a tournament tree: each leaf is a slot, and each node holds the earliest below it.

Unlike a heap it needs no unpredictable branch, and an event stays in its slot, so it is easily cancelled.
"""

import math

import numpy as np

from .compiling import part
from .state import NO_TICKET, NONE, State

# The kinds of event, in the order in which they happen at equal times.
SHIFT, DEPARTURE, FAILURE, REPAIR, START, ABANDONMENT, TRANSFER, ARRIVAL = range(8)

# A ticket packs an event's kind, its order within the kind, and its slot. The lower ticket wins a tie.
_SLOT_BITS = 22
_KIND_SHIFT = 60


@part
def next_time(state: State) -> float:
    run = state.run[0]
    if run.vacated != NONE:
        _place(state, run.vacated, math.inf, NO_TICKET)
    time: float = state.due[1]
    return time


@part
def schedule(state: State, time: float, kind: int, order: float, subject: int) -> int:
    """Returns the event's slot."""
    run = state.run[0]
    slot: int = run.free_slot
    run.free_slot = state.subjects[slot]
    state.subjects[slot] = subject
    _place(state, slot, time, (kind << _KIND_SHIFT) | (int(order) << _SLOT_BITS) | slot)
    return slot


@part
def cancel(state: State, slot: int) -> None:
    _free(state, slot)
    _place(state, slot, math.inf, NO_TICKET)


@part
def take_next(state: State) -> tuple[int, int]:
    """Removes the event that `next_time` just found, and returns its kind and its subject."""
    ticket = state.tickets[1]
    slot = ticket & ((1 << _SLOT_BITS) - 1)
    subject = state.subjects[slot]
    _free(state, slot)
    state.run[0].vacated = slot  # not cleared yet: most events schedule another, which takes their slot
    return ticket >> _KIND_SHIFT, subject


@part
def _free(state: State, slot: int) -> None:
    run = state.run[0]
    state.subjects[slot] = run.free_slot
    run.free_slot = slot


@part
def _place(state: State, slot: int, time: float, ticket: int) -> None:
    run = state.run[0]
    run.vacated = NONE if run.vacated == slot else run.vacated
    one = np.uint64(1)
    node = np.uint64(len(state.subjects) + slot)
    state.due[node], state.tickets[node] = time, ticket
    while node > one:
        rival_time, rival = state.due[node ^ one], state.tickets[node ^ one]
        beaten = (rival_time < time) | ((rival_time == time) & (rival < ticket))
        ticket = rival if beaten else ticket
        time = min(time, rival_time)
        node >>= one
        state.due[node], state.tickets[node] = time, ticket
