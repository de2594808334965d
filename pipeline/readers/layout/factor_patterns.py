"""Finds the columns that tell scenarios apart by their pattern: a factor is crossed with the replications."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..columns.cells import Indices
from ..columns.codes import combine, count
from ..columns.column import Column
from ..columns.table import Table

_ATTEMPTS = 4
_FULL = 0.75  # of a grid's cells: some runs may be missing


def few_valued(columns: Iterable[Column]) -> list[Column]:
    """The columns that have a value in every row, and repeat their values."""
    found = []
    for column in columns:
        sample = column.sample
        repeats = sample and len(set(sample)) <= max(0.9 * len(sample), 1)
        if repeats and not column.blank().any() and len(column.labels.names) > 1:
            found.append(column)
    return found


def crossed_factors(
    table: Table, candidates: Sequence[Column], known: Indices, across: Indices, rows: Indices | None = None
) -> list[Column] | None:
    """The candidates that are factors, or None if no choice of them tells all `rows` apart.

    `known` codes the scenarios found so far, and `across` the replications. With the factors, each combination
    must have exactly one row.
    """
    pick = slice(None) if rows is None else rows
    length = len(known[pick])
    most = float(count(known)) * count(across) * np.prod([float(len(c.labels.names)) for c in candidates])
    if most < length:
        return None
    known, across = combine([known[pick]], length), combine([across[pick]], length)
    codes = {column: combine([table.levels(column).codes[pick]], length) for column in candidates}
    likeliest = sorted(candidates, key=lambda column: _imbalance(codes[column], across))
    for _ in range(_ATTEMPTS):
        chosen, complete = _refine({column: codes[column] for column in likeliest}, known, across)
        if complete or not chosen:
            return [column for column in candidates if column in chosen] if complete else None
        # A coarse measure can look balanced by chance, and then blocks a real factor.
        likeliest.remove(max(chosen, key=lambda column: _unevenness(codes[column])))
    return None


def _refine(codes: dict[Column, Indices], known: Indices, across: Indices) -> tuple[list[Column], bool]:
    """Takes each column in turn that keeps the grid full. Says whether every row is then told apart."""
    length, chosen = len(known), []
    cells = count(combine([known, across], length))
    fill = cells / (count(known) * count(across))
    for column, own in codes.items():
        if cells == length:
            break
        finer = combine([known, own], length)
        finer_cells = count(combine([finer, across], length))
        if finer_cells > cells and _is_grid(finer, across, finer_cells, fill):
            chosen.append(column)
            known, cells = finer, finer_cells
    return chosen, cells == length


def _unevenness(codes: Indices) -> float:
    sizes = np.bincount(codes)
    return float(sizes.std() / sizes.mean())


def _is_grid(scenarios: Indices, across: Indices, cells: int, fill: float) -> bool:
    """Whether nearly every scenario has nearly every replication, or at least each has the first two."""
    if cells >= _FULL * fill * count(scenarios) * count(across):
        return True
    return all(
        count(combine([scenarios[across == code]], int((across == code).sum()))) == count(scenarios)
        for code in (0, 1)
    )


def _imbalance(codes: Indices, across: Indices) -> float:
    """How unevenly a column's levels are spread over the replications; 0 if perfectly evenly."""
    cells = combine([codes, across], len(codes))
    seen = np.bincount(cells)[cells]
    expected = np.bincount(codes)[codes] * np.bincount(across)[across] / len(codes)
    return round(float(np.abs(1 - expected / seen).mean()), 9)


def looks_planned(codes: Indices, least: int) -> bool:
    """Whether levels come in blocks, in turn or in equal numbers, as chance would seldom arrange them."""
    codes = combine([codes], len(codes))
    sizes = np.bincount(codes)
    if len(sizes) < 2 or sizes.min() < least:
        return False
    block_lengths = np.diff(np.flatnonzero(np.diff(codes, prepend=-1, append=-1)))
    balanced = sizes.min() == sizes.max()
    in_turn = balanced and block_lengths.min() == block_lengths.max()
    return bool(
        len(block_lengths) == len(sizes) or in_turn or (balanced and len(sizes) > 2 and sizes[0] >= 5)
    )
