"""The grid of a sweep, with its main effects and interactions."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..naming import level_text
from ..recording.run import Floats
from ..results.details import Effect, Sweep, SweepPoint
from ..stats.corrections import bonferroni_confidence
from ..stats.effects import factorial_effects
from .comparisons import Samples
from .samples import Sample, common_values


def sweep_of(
    points: Sequence[SweepPoint], measures: Sequence[str], samples: Samples, confidence: float
) -> Sweep | None:
    """A measure's effects hold together at `confidence`. They need every cell of the grid."""
    factors: dict[str, dict[str, Any]] = {}
    for point in points:
        for factor, level in point.levels.items():
            factors.setdefault(factor, {}).setdefault(level_text(level), level)
    if all(len(levels) < 2 for levels in factors.values()):
        return None
    cells = {(p.base, *(level_text(p.levels.get(factor)) for factor in factors)): p.scenario for p in points}
    levels = {factor: tuple(named.values()) for factor, named in factors.items()}
    effects: list[Effect] = []
    if math.prod(map(len, factors.values())) <= len(cells):
        for base, measure in itertools.product(dict.fromkeys(point.base for point in points), measures):
            grid = [
                samples.get((cells.get((base, *cell), ""), measure))
                for cell in itertools.product(*factors.values())
            ]
            usable = [sample for sample in grid if sample and sample.usable]
            if len(usable) == len(grid):
                effects += _effects(base, usable, levels, confidence)
    return Sweep(levels, tuple(points), tuple(effects), within_jobs=())


def _effects(
    base: str | None, grid: list[Sample], levels: dict[str, tuple[Any, ...]], confidence: float
) -> Iterator[Effect]:
    names, shape = list(levels), [len(values) for values in levels.values()]
    varied = sum(count > 1 for count in shape)
    each = bonferroni_confidence(confidence, sum(shape) - len(shape) + math.comb(varied, 2))
    groups = [sample if sample.group is None else sample.group for sample in grid]
    pieces = _pieces(grid, groups)
    if min(map(len, pieces)) < 2:
        return
    for effect in factorial_effects(pieces, shape, groups=groups, confidence=each):
        found, factors = effect.difference, tuple(names[factor] for factor in effect.factors)
        if grid[0].binary and found.half_width == 0:
            continue  # an event that was never seen is not known to be impossible
        yield Effect(
            measure=grid[0].measure,
            base=base,
            factors=factors,
            start=tuple(levels[factor][0] for factor in factors),
            end=tuple(levels[factor][level] for factor, level in zip(factors, effect.levels, strict=True)),
            estimate=found.estimate,
            low=found.low,
            high=found.high,
            confidence=each,
            significant=found.low > 0 or found.high < 0,
        )


def _pieces(grid: list[Sample], groups: Sequence[object]) -> list[Floats]:
    """Each cell's independent values, lined up within its group."""
    if all(sample.long_run for sample in grid):
        return [_batch_values(sample) for sample in grid]
    members: dict[object, list[Sample]] = {}
    for sample, group in zip(grid, groups, strict=True):
        members.setdefault(group, []).append(sample)
    values = {s: v for group in members.values() for s, v in zip(group, common_values(*group), strict=True)}
    return [values[sample] for sample in grid]


def _batch_values(sample: Sample) -> Floats:
    """A value a batch, whose plain mean is the run's estimate however the batches' weights differ."""
    assert sample.long_run and sample.interval
    means, weights = sample.long_run.time_batches()
    return np.asarray(
        sample.interval.estimate + (means - np.average(means, weights=weights)) * weights / weights.mean()
    )
