"""The grid of a sweep, with its main effects and interactions."""

import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from ...naming import level_text
from ...recording.run import Floats
from ...results.details import Effect, Sweep, SweepPoint
from ...stats.comparisons.corrections import bonferroni_confidence
from ...stats.comparisons.effects import contrast, effect_weights, factorial_effects
from ...stats.intervals.interval import Interval
from ...stats.rounding import ROUNDING
from ...stats.steady.automatic import BATCH_COUNTS, automatic_batch_means
from ..estimators.long_run import LongRun
from ..samples import Sample, common_values
from .compare import Samples

_Found = Iterator[tuple[tuple[int, ...], tuple[int, ...], Interval]]  # factors, their levels, the effect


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
    runs = [run for sample in grid if (run := sample.long_run) and run.spec.batches == "auto"]
    automatic = len(runs) == len(grid)
    for numbers, ends, found in (
        _of_automatic_batches(grid, runs, shape, each) if automatic else _of_pieces(grid, shape, each)
    ):
        factors = tuple(names[factor] for factor in numbers)
        if not math.isfinite(found.half_width):
            continue
        if grid[0].binary and found.half_width == 0:
            continue  # an event that was never seen is not known to be impossible
        yield Effect(
            measure=grid[0].measure,
            base=base,
            factors=factors,
            start=tuple(levels[factor][0] for factor in factors),
            end=tuple(levels[factor][level] for factor, level in zip(factors, ends, strict=True)),
            estimate=found.estimate,
            low=found.low,
            high=found.high,
            confidence=each,
            significant=found.low > 0 or found.high < 0,
        )


def _group_of(sample: Sample) -> Hashable:
    """An unpaired sample is a group of its own."""
    return sample if sample.group is None else sample.group


def _groups(grid: list[Sample]) -> dict[Hashable, list[int]]:
    """The positions of the cells that share random numbers."""
    groups: dict[Hashable, list[int]] = {}
    for position, sample in enumerate(grid):
        groups.setdefault(_group_of(sample), []).append(position)
    return groups


def _pieces(grid: list[Sample]) -> list[Floats]:
    """Each cell's independent values, lined up within its group."""
    runs = [sample.long_run for sample in grid if sample.long_run]
    if len(runs) == len(grid):
        count = min(len(run.time_batches()[0]) for run in runs)
        return [
            _batch_values(sample, *run.time_batches(count)) for sample, run in zip(grid, runs, strict=True)
        ]
    values: dict[int, Floats] = {}
    for cells in _groups(grid).values():
        values.update(zip(cells, common_values(*(grid[cell] for cell in cells)), strict=True))
    return [values[cell] for cell in range(len(grid))]


def _batch_values(sample: Sample, means: Floats, weights: Floats) -> Floats:
    """A value a batch, whose plain mean is the run's estimate however the batches' weights differ."""
    assert sample.interval
    return np.asarray(
        sample.interval.estimate + (means - np.average(means, weights=weights)) * weights / weights.mean()
    )


def _of_automatic_batches(
    grid: list[Sample], runs: list[LongRun], shape: list[int], confidence: float
) -> _Found:
    """Within a group the effect is itself a series in time, which gets the corrections that a mean does."""
    groups = _groups(grid).values()
    alone = {cells[0]: found for cells in groups if len(cells) == 1 and (found := grid[cells[0]].interval)}
    tables = [
        (cells, _batch_table([grid[cell] for cell in cells], [runs[cell] for cell in cells]))
        for cells in groups
        if len(cells) > 1
    ]
    for factors, levels, weights in effect_weights(shape):
        terms = [(found, weights[cell]) for cell, found in alone.items()]
        for cells, table in tables:
            if weights[cells].any():
                series = (table * weights[cells, None]).sum(axis=0)
                series[np.abs(series) <= ROUNDING * np.abs(table).max()] = 0
                terms.append((automatic_batch_means(series, confidence=confidence), 1))
        intervals, shares = zip(*terms, strict=True)
        found = intervals[0] if len(terms) == 1 else contrast(intervals, shares, confidence=confidence)
        yield factors, levels, found


def _batch_table(samples: list[Sample], runs: list[LongRun]) -> Floats:
    """Runs × batches, without the batches that are empty in all: they would pass for evidence."""
    count = min(BATCH_COUNTS[0], *(len(run.fine.sums) for run in runs))
    means, weights = np.array([run.split(count) for run in runs]).swapaxes(0, 1)
    held = weights.any(axis=0)
    return np.array(
        [_batch_values(*row) for row in zip(samples, means[:, held], weights[:, held], strict=True)]
    )


def _of_pieces(grid: list[Sample], shape: list[int], confidence: float) -> _Found:
    pieces = _pieces(grid)
    groups = [_group_of(sample) for sample in grid]
    if min(map(len, pieces)) >= 2:
        for effect in factorial_effects(pieces, shape, groups=groups, confidence=confidence):
            yield effect.factors, effect.levels, effect.difference
