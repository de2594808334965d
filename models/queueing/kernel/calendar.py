"""The event calendar, as a tournament tree: each leaf is a slot, and each node holds the earliest below it.

Unlike a heap it needs no unpredictable branch, and an event stays in its slot, so it is easily cancelled.
"""

import math

import numpy as np

from .compiling import inlined
from .state import NO_TIE_KEY, NONE, State

# The kinds of event, in the order in which they happen at equal times.
SHIFT, DEPARTURE, FAILURE, REPAIR, START, ABANDONMENT, TRANSFER, ARRIVAL = range(8)

# A tie key packs an event's kind, its order within the kind, and its slot. The lower key wins a tie.
_SLOT_BITS = 22
_KIND_SHIFT = 60


@inlined
def next_time(state: State) -> float:
    run = state.run[0]
    if run.vacated != NONE:
        _place(state, run.vacated, math.inf, NO_TIE_KEY)
    time: float = state.due[1]
    return time


@inlined
def schedule(state: State, time: float, kind: int, order: float, subject: int) -> int:
    """Adds an event, and returns its slot. `order` breaks ties within a kind."""
    run = state.run[0]
    slot: int = run.free_slot
    run.free_slot = state.subjects[slot]
    state.subjects[slot] = subject
    _place(state, slot, time, (kind << _KIND_SHIFT) | (int(order) << _SLOT_BITS) | slot)
    return slot


@inlined
def cancel(state: State, slot: int) -> None:
    _free(state, slot)
    _place(state, slot, math.inf, NO_TIE_KEY)


@inlined
def take_next(state: State) -> tuple[int, int]:
    """Removes the event that `next_time` just found, and returns its kind and its subject."""
    tie_key = state.tie_keys[1]
    slot = tie_key & ((1 << _SLOT_BITS) - 1)
    subject = state.subjects[slot]
    _free(state, slot)
    state.run[0].vacated = slot  # not cleared yet: most events schedule another, which takes their slot
    return tie_key >> _KIND_SHIFT, subject


@inlined
def _free(state: State, slot: int) -> None:
    run = state.run[0]
    state.subjects[slot] = run.free_slot
    run.free_slot = slot


@inlined
def _place(state: State, slot: int, time: float, tie_key: int) -> None:
    """Puts an event in a slot, and updates the nodes from there to the root."""
    run = state.run[0]
    run.vacated = NONE if run.vacated == slot else run.vacated
    one = np.uint64(1)
    node = np.uint64(len(state.subjects) + slot)
    state.due[node], state.tie_keys[node] = time, tie_key
    while node > one:
        sibling_time, sibling_key = state.due[node ^ one], state.tie_keys[node ^ one]
        sibling_first = (sibling_time < time) | ((sibling_time == time) & (sibling_key < tie_key))
        tie_key = sibling_key if sibling_first else tie_key
        time = min(time, sibling_time)
        node >>= one
        state.due[node], state.tie_keys[node] = time, tie_key
