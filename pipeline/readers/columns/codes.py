"""Groups of rows. An array of codes gives each row its group's number, from 0 in order of first appearance."""

from collections.abc import Sequence

import numpy as np

from .cells import Indices, block_starts, encode
from .column import Column


def combine(keys: Sequence[Indices], length: int) -> Indices:
    """One code for each combination of codes, in order of first appearance."""
    if (starts := block_starts(keys)) is not None:
        return np.repeat(
            combine([codes[starts] for codes in keys], len(starts)), np.diff(starts, append=length)
        )
    joined: Indices = np.zeros(length, dtype=np.int32)
    for codes in keys:
        joined = encode(joined.astype(np.int64) * count(codes) + codes).codes
    return joined


def count(codes: Indices) -> int:
    """The number of groups."""
    return int(codes.max()) + 1 if len(codes) else 0


def first_rows(codes: Indices) -> Indices:
    """The first row of each group."""
    if (starts := block_starts([codes])) is not None:
        firsts: Indices = starts[first_rows(codes[starts])]
        return firsts
    highest = np.maximum.accumulate(codes)
    return np.flatnonzero(np.concatenate(([True], highest[1:] > highest[:-1]))[: len(codes)])


def constant_within(column: Column, codes: Indices, firsts: Indices) -> bool:
    """Whether rows with the same code agree in this column."""
    if len(set(column.sample)) > 2 * len(firsts):
        return False
    own = column.labels.codes
    return bool((own == own[firsts][codes]).all())


def occurrences(codes: Indices) -> Indices:
    """How many earlier rows have each row's code."""
    order = np.argsort(codes, kind="stable")
    sizes = np.bincount(codes)
    seen = np.empty(len(codes), dtype=np.int64)
    seen[order] = np.arange(len(codes)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return seen
