"""Linear contrasts of means, and the effects of a full factorial design."""

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import as_sample, as_samples, check_count
from ..intervals.interval import Floats, Interval
from ..intervals.moments import Mean, combine, mean_behind, mean_of
from ..rounding import magnitude
from .differences import Difference, student_difference

Cells = Iterable[ArrayLike] | Iterable[Interval]


@dataclass(frozen=True)
class Effect:
    """A main effect (one factor) or an interaction (two), each factor at `levels` against its first level."""

    factors: tuple[int, ...]
    levels: tuple[int, ...]
    difference: Difference


def contrast(
    cells: Cells, weights: ArrayLike, *, groups: Sequence[Hashable] | None = None, confidence: float = 0.95
) -> Difference:
    """The weighted sum of the cells' means. Cells are samples, or independent `Interval`s.

    Samples with the same label in `groups` are paired, on the replications that all of them have.
    Different groups are independent, and by default each cell is a group of its own.
    """
    return _contrast(_as_groups(cells, groups), as_sample(weights, at_least=1, name="weights"), confidence)


def factorial_effects(
    cells: Cells, shape: Sequence[int], *, groups: Sequence[Hashable] | None = None, confidence: float = 0.95
) -> tuple[Effect, ...]:
    """Main effects, then two-factor interactions, each at `confidence` on its own.

    `shape` gives each factor's number of levels, and `cells` runs through the grid with the last factor
    changing fastest. A main effect is a level minus the first. An interaction is half of: the effect of one
    factor (last level minus first) at the other's last level, minus that at its first. Both are averaged over
    the remaining factors. Cells are samples, or independent `Interval`s. Samples with the same label in
    `groups` are paired, on the replications that all of them have; by default all are independent.
    """
    grouped = _as_groups(cells, groups)
    for levels in shape:
        check_count(levels, 1, "each entry of shape")
    if math.prod(shape) != _size(grouped):
        raise ValueError(
            f"shape {tuple(shape)} needs {math.prod(shape)} cells, but there are {_size(grouped)}"
        )
    return tuple(
        Effect(factors, levels, _contrast(grouped, weights, confidence))
        for factors, levels, weights in effect_weights(shape)
    )


def effect_weights(shape: Sequence[int]) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], Floats]]:
    """Each effect's factors and levels, and the weight that it gives to each cell."""
    for factors, levels in _terms(shape):
        yield factors, levels, _weights(shape, factors, levels)


# The cells that are paired with each other, by position. An estimate made elsewhere stands alone.
_Group = dict[int, Floats] | tuple[int, Mean]


def _as_groups(cells: Cells, groups: Sequence[Hashable] | None) -> list[_Group]:
    listed = list(cells)
    labels = range(len(listed)) if groups is None else groups
    if len(labels) != len(listed):
        raise ValueError(f"groups needs one label for each of {len(listed)} cells, but has {len(labels)}")
    samples = [cell for cell in listed if not isinstance(cell, Interval)]
    if len(samples) < len(listed):
        if samples or len(set(labels)) < len(labels):
            raise ValueError("intervals cannot be paired or mixed with samples; pass every cell as a sample")
        return [(at, mean_behind(cell)) for at, cell in enumerate(listed) if isinstance(cell, Interval)]
    members: dict[Hashable, dict[int, Floats]] = {}
    for position, sample in enumerate(as_samples(samples)):
        members.setdefault(labels[position], {})[position] = sample
    return list(members.values())


def _size(groups: Sequence[_Group]) -> int:
    return sum(len(group) if isinstance(group, dict) else 1 for group in groups)


def _contrast(groups: Sequence[_Group], weights: Floats, confidence: float) -> Difference:
    if len(weights) != _size(groups) or not weights.any():
        raise ValueError(f"weights needs one number for each of {_size(groups)} cells, not all of them zero")
    means, factors = [], []
    for group in groups:
        if isinstance(group, dict):
            if terms := [weights[cell] * sample for cell, sample in group.items() if weights[cell]]:
                means.append(_paired_sum(terms))
                factors.append(1.0)
        elif weights[group[0]]:
            means.append(group[1])
            factors.append(float(weights[group[0]]))
    return student_difference(combine(means, factors), confidence)


def _paired_sum(terms: Sequence[Floats]) -> Mean:
    common = min(map(len, terms))
    table = np.array([term[:common] for term in terms])
    return mean_of(table.sum(axis=0), magnitude(np.abs(table).sum(axis=0)))


def _terms(shape: Sequence[int]) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    varied = [factor for factor, levels in enumerate(shape) if levels > 1]
    for factor in varied:
        for level in range(1, shape[factor]):
            yield (factor,), (level,)
    for one, other in itertools.combinations(varied, 2):
        yield (one, other), (shape[one] - 1, shape[other] - 1)


def _weights(shape: Sequence[int], factors: Sequence[int], levels: Sequence[int]) -> Floats:
    axes = [np.full(count, 1 / count) for count in shape]
    for factor, level in zip(factors, levels, strict=True):
        axes[factor][:] = 0
        axes[factor][[0, level]] = -1, 1
    weights = np.ones(1) / len(factors)
    for axis in axes:
        weights = np.outer(weights, axis).ravel()
    return weights
