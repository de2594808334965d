"""The grid of a sweep, with its main effects and interactions."""

import itertools
import math
from collections.abc import Iterator, Sequence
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
from ..estimators.sample import Sample, common_values
from ..pairing import paired_sets
from ..steady.long_run import LongRun
from .compare import Samples

_Found = Iterator[tuple[tuple[int, ...], tuple[int, ...], Interval]]  # factors, their levels, the effect


def sweep_of(
    points: Sequence[SweepPoint], measures: Sequence[str], samples: Samples, confidence: float
) -> Sweep | None:
    """The grid and, where all its cells have intervals, the effects. Those of one measure hold together."""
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
    runs = [run for sample in grid if (run := sample.long_run) and run.kind.batches == "auto"]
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


def _groups(grid: list[Sample]) -> list[list[int]]:
    """The positions of the cells, in sets that share random numbers."""
    position = {sample: at for at, sample in enumerate(grid)}
    return [[position[sample] for sample in members] for members in paired_sets(grid)]


def _pieces(grid: list[Sample]) -> list[Floats]:
    """Each cell's independent values, lined up within its group."""
    runs = [sample.long_run for sample in grid if sample.long_run]
    if len(runs) == len(grid):
        count = min(len(run.time_batches()[0]) for run in runs)
        return [
            _batch_values(sample, *run.time_batches(count)) for sample, run in zip(grid, runs, strict=True)
        ]
    values: dict[int, Floats] = {}
    for cells in _groups(grid):
        values.update(zip(cells, common_values(*(grid[cell] for cell in cells)), strict=True))
    return [values[cell] for cell in range(len(grid))]


def _batch_values(sample: Sample, means: Floats, weights: Floats) -> Floats:
    """A value for each batch, such that their plain mean is the run's estimate even if their weights differ."""
    assert sample.interval
    return np.asarray(
        sample.interval.estimate + (means - np.average(means, weights=weights)) * weights / weights.mean()
    )


def _of_automatic_batches(
    grid: list[Sample], runs: list[LongRun], shape: list[int], confidence: float
) -> _Found:
    """The effects of single runs. Among paired ones an effect is a series in time, and is batched like a mean."""
    groups = _groups(grid)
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
    group_of = {cell: number for number, cells in enumerate(_groups(grid)) for cell in cells}
    groups = [group_of[cell] for cell in range(len(grid))]
    if min(map(len, pieces)) >= 2:
        for effect in factorial_effects(pieces, shape, groups=groups, confidence=confidence):
            yield effect.factors, effect.levels, effect.difference
