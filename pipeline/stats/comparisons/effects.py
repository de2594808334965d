"""Linear contrasts of means, and the effects of a full factorial design."""

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import as_sample, as_samples, check_count
from ..intervals.interval import Floats, Interval
from ..intervals.moments import Mean, as_mean, mean_of, weighted_sum
from ..rounding import magnitude
from .differences import Difference, student_difference

Cells = Iterable[ArrayLike] | Iterable[Interval]


@dataclass(frozen=True)
class Effect:
    """A main effect (one factor) or an interaction (two) of a factorial design.

    `factors` holds their positions in the design, and `levels` the level of each that is compared with its
    first. `difference` is the effect, with its interval and p-value.
    """

    factors: tuple[int, ...]
    levels: tuple[int, ...]
    difference: Difference


def contrast(
    cells: Cells, weights: ArrayLike, *, groups: Sequence[Hashable] | None = None, confidence: float = 0.95
) -> Difference:
    """An interval for a weighted sum of cell means. `cells` and `groups` are as in `factorial_effects`."""
    return _contrast(_as_cells(cells, groups), as_sample(weights, at_least=1, name="weights"), confidence)


def factorial_effects(
    cells: Cells, shape: Sequence[int], *, groups: Sequence[Hashable] | None = None, confidence: float = 0.95
) -> tuple[Effect, ...]:
    """The main effects and two-factor interactions of a full factorial design.

    A main effect is the mean at a level minus that at the factor's first level. An interaction is half the
    change in one factor's effect (last level minus first) from the other's first level to its last. Both are
    averaged over the remaining factors.

    Parameters
    ----------
    cells : iterable of array_like, or of Interval
        Each design point's replications, or its independent estimate. The last factor changes fastest.
    shape : sequence of int
        Each factor's number of levels.
    groups : sequence, optional
        A label for each cell. Samples with one label are paired, on as many replications as the shortest has.
        By default all are independent.
    confidence : float
        The confidence level of each interval on its own.

    Returns
    -------
    tuple of Effect
        The main effects, then the interactions.

    Examples
    --------
    >>> effects = factorial_effects([[0, 2], [2, 4], [10, 12], [18, 20]], shape=(2, 2))
    >>> [(effect.factors, effect.difference.estimate) for effect in effects]
    [((0,), 13.0), ((1,), 5.0), ((0, 1), 3.0)]

    References
    ----------
    .. [1] Law, A. M. (2015). Simulation Modeling and Analysis, 5th ed., chapter 12.
    """
    checked = _as_cells(cells, groups)
    for levels in shape:
        check_count(levels, 1, "each entry of shape")
    if math.prod(shape) != checked.size:
        raise ValueError(f"shape {tuple(shape)} needs {math.prod(shape)} cells, but there are {checked.size}")
    return tuple(
        Effect(factors, levels, _contrast(checked, weights, confidence))
        for factors, levels, weights in effect_weights(shape)
    )


def effect_weights(shape: Sequence[int]) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], Floats]]:
    """Each effect's factors and levels, and the weight that it gives to each cell."""
    varied = [factor for factor, levels in enumerate(shape) if levels > 1]
    mains = [((factor,), (level,)) for factor in varied for level in range(1, shape[factor])]
    interactions = [((a, b), (shape[a] - 1, shape[b] - 1)) for a, b in itertools.combinations(varied, 2)]
    for factors, levels in [*mains, *interactions]:
        yield factors, levels, _weights(shape, factors, levels)


class _CheckedCells(NamedTuple):
    """Either independent `estimates`, or `groups` of paired samples keyed by the cell's position."""

    size: int
    estimates: list[Mean]
    groups: list[dict[int, Floats]]


def _as_cells(cells: Cells, groups: Sequence[Hashable] | None) -> _CheckedCells:
    listed = list(cells)
    labels = range(len(listed)) if groups is None else groups
    if len(labels) != len(listed):
        raise ValueError(f"groups needs one label for each of {len(listed)} cells, but has {len(labels)}")
    samples = [cell for cell in listed if not isinstance(cell, Interval)]
    if estimates := [as_mean(cell) for cell in listed if isinstance(cell, Interval)]:
        if samples or len(set(labels)) < len(labels):
            raise ValueError("intervals cannot be paired or mixed with samples; pass every cell as a sample")
        return _CheckedCells(len(listed), estimates, [])
    members: dict[Hashable, dict[int, Floats]] = {}
    for position, sample in enumerate(as_samples(samples)):
        members.setdefault(labels[position], {})[position] = sample
    return _CheckedCells(len(listed), [], list(members.values()))


def _contrast(cells: _CheckedCells, weights: Floats, confidence: float) -> Difference:
    if len(weights) != cells.size or not weights.any():
        raise ValueError(f"weights needs one number for each of {cells.size} cells, not all of them zero")
    if cells.estimates:
        used = np.flatnonzero(weights)
        mean = weighted_sum([cells.estimates[cell] for cell in used], weights[used].tolist())
        return student_difference(mean, confidence)
    sums = []
    for group in cells.groups:
        if terms := [weights[cell] * sample for cell, sample in group.items() if weights[cell]]:
            sums.append(_paired_sum(terms))
    return student_difference(weighted_sum(sums, [1.0] * len(sums)), confidence)


def _paired_sum(terms: Sequence[Floats]) -> Mean:
    common = min(map(len, terms))
    table = np.array([term[:common] for term in terms])
    return mean_of(table.sum(axis=0), magnitude(np.abs(table).sum(axis=0)))


def _weights(shape: Sequence[int], factors: Sequence[int], levels: Sequence[int]) -> Floats:
    axes = [np.full(count, 1 / count) for count in shape]
    for factor, level in zip(factors, levels, strict=True):
        axes[factor][:] = 0
        axes[factor][[0, level]] = -1, 1
    weights = np.ones(1) / len(factors)
    for axis in axes:
        weights = np.outer(weights, axis).ravel()
    return weights
