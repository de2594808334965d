"""A function of means as pseudo-values, which every estimator and comparison can treat as plain output."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...recording.run import Floats, Run, Slices
from ...stats.steady.functions import FunctionEstimator, function_of_means
from ..measures import Measure
from ..steady.long_run import LongRun

_SLICES = 1024  # enough for automatic batches, and few enough that leaving one out is not lost in rounding


def replication_values(measure: Measure, runs: Sequence[Run]) -> Floats:
    """One independent value for each replication, such that their mean is the estimate."""
    if not measure.spec.of_means or len(runs) < 2:
        return measure.values(runs)
    table = np.column_stack([part.values(runs) for part in measure.parts])
    return _pseudo_values(measure, table, None, measure.spec.estimator or "jackknife")


def pseudo_run(measure: Measure, parts: Sequence[LongRun]) -> LongRun | None:
    """A run whose mean is the function of the parts' means; None where that has no finite value."""
    first, estimator = parts[0], measure.spec.estimator or "jackknife"
    kind = first.kind
    pieces = _of_batches(measure, [part.batches() for part in parts], estimator)
    if len(pieces) < 2 or np.isnan(pieces).any():
        return None
    automatic = (kind.method, kind.batches) == ("batch_means", "auto") and estimator != "batch_means"
    if not (automatic or kind.method == "regenerative"):
        batched = replace(kind, method="batch_means", batches=len(pieces), gap=0)
        return LongRun(batched, _spread_over(first.fine, pieces), None, first.warmup)
    # Few long pieces remove the bias best, but the interval and the pairing of two runs need short ones.
    count = min(_SLICES, *(len(part.fine.sums) for part in parts))
    course = _of_batches(measure, [part.split(count) for part in parts], "classical")
    if np.isnan(course).any():
        return None
    fine = _spread_over(first.fine, course + (pieces.mean() - course.mean()))
    return LongRun(kind, fine, first.cycles and _spread_over(first.cycles, pieces), first.warmup)


def _spread_over(slices: Slices, values: Floats) -> Slices:
    width = slices.width * len(slices.sums) / len(values)
    return Slices(slices.start, width, values, np.ones(len(values)), 0, math.nan)


def _of_batches(
    measure: Measure, batches: list[tuple[Floats, Floats]], estimator: FunctionEstimator
) -> Floats:
    length = min(len(means) for means, _ in batches)
    means, weights = (np.column_stack([batch[side][:length] for batch in batches]) for side in (0, 1))
    return _pseudo_values(measure, means, weights, estimator)


def _pseudo_values(
    measure: Measure, table: Floats, weights: Floats | None, estimator: FunctionEstimator
) -> Floats:
    """One for each row of the table of parts, or all NaN where the function has no finite value."""
    expression, names = measure.expression, [part.name for part in measure.parts]
    assert expression
    values = np.full(len(table), np.nan)
    complete = ~np.isnan(table).any(axis=1)
    with suppress(ValueError):
        values[complete] = function_of_means(
            lambda means: expression(dict(zip(names, means, strict=True))),
            table[complete],
            None if weights is None else weights[complete],
            estimator=estimator,
        ).pseudo_values
    return values
