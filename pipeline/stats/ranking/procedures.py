"""KN, Rinott, Dudewicz–Dalal and subset selection, as generators that follow the selection protocol."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..comparisons.pairwise import independent_pairs, paired_pairs
from ..intervals.interval import Floats
from ..intervals.moments import mean_of
from ..numerics import LARGEST_COUNT
from ..rounding import ROUNDING
from .constants import dudewicz_dalal_constant, kn_constant, rinott_constant
from .protocol import Selection, SelectionPlan, SelectionSteps, SystemTotals, leaders


def selection_steps(plan: SelectionPlan) -> SelectionSteps:
    """Runs the plan's procedure, as a generator that asks for replications (see `protocol`)."""
    so_far = SystemTotals(plan)
    first = yield from so_far.first_stage()
    if plan.systems == 1 or plan.indifference is None:
        return select_subset(so_far, first)
    procedure = _kn if plan.procedure == "kn" else _two_stage
    return (yield from procedure(so_far, first, plan.indifference))


def select_subset(so_far: SystemTotals, samples: Sequence[Floats]) -> Selection:
    """Subset selection: keeps each system that no other beats by more than chance would explain."""
    plan, k = so_far.plan, len(samples)
    if k == 1:
        return so_far.result([0], zero_variance=False)
    if plan.paired:
        pairs = paired_pairs(samples)
        allowance, zero_variance = pairs.allowances((1 - plan.probability) / (k - 1)), pairs.zero_variance
    else:
        pairs = independent_pairs(samples)
        errors = np.array([mean_of(sample).standard_error for sample in samples])
        arms = special.stdtrit(so_far.counts - 1, plan.probability ** (1 / (k - 1))) * errors
        allowance, zero_variance = np.hypot.outer(arms, arms), not errors.all()
    kept = np.flatnonzero((pairs.difference + allowance >= 0).all(axis=1)).tolist()
    # Paired samples of unequal length can beat each other in a circle, which rules out nobody.
    return so_far.result(kept or list(range(k)), zero_variance=zero_variance)


def _kn(so_far: SystemTotals, first: Sequence[Floats], indifference: float) -> SelectionSteps:
    plan, n = so_far.plan, so_far.plan.first_stage
    pairs = paired_pairs(first)
    h_squared = kn_constant(plan.systems, n, plan.probability)
    # The count at which each pair's continuation region closes.
    closing = h_squared * n * _squared(pairs.standard_error, indifference)
    alive = np.arange(plan.systems)
    while True:
        kept = ~_beaten(so_far.sums[alive], closing, n, indifference)
        if not kept.all():
            alive, closing = alive[kept], closing[kept][:, kept]
        last = math.ceil(closing.max())
        if n >= last or n == plan.max_replications:
            break
        n += 1
        yield from so_far.extend(dict.fromkeys(alive.tolist(), n))
        if so_far.counts[alive].min() < n:
            break
    survivors = alive.tolist()
    needed = {system: max(n, math.ceil(row.max())) for system, row in zip(survivors, closing, strict=True)}
    return so_far.result(survivors, zero_variance=pairs.zero_variance, needed=needed)


def _beaten(sums: Floats, closing: Floats, n: int, indifference: float) -> NDArray[np.bool_]:
    """Which systems trail another by more than their continuation region allows."""
    allowance = (closing - n) * (indifference / 2)
    np.maximum(allowance, ROUNDING * np.abs(sums)[:, None], out=allowance)
    return np.asarray((sums - sums[:, None] > allowance).any(axis=1))


def _two_stage(so_far: SystemTotals, first: Sequence[Floats], indifference: float) -> SelectionSteps:
    plan, size = so_far.plan, so_far.plan.first_stage
    weighted = plan.procedure == "dudewicz_dalal"
    constant = dudewicz_dalal_constant if weighted else rinott_constant
    h = constant(plan.systems, size, plan.probability)
    stds = np.array([mean_of(sample).std for sample in first])
    ideal = _squared(h * stds, indifference)
    fewest = size + 1 if weighted else size
    needed = {system: max(fewest, math.ceil(count)) for system, count in enumerate(ideal)}
    capped = {system: min(count, plan.max_replications) for system, count in needed.items()}
    second = yield from so_far.extend({system: count for system, count in capped.items() if count > size})
    survivors, scores = list(needed), None
    if so_far.counts.tolist() == list(needed.values()):
        if weighted:
            scores = np.array([_weighted_mean(first[at], second[at], ideal[at]) for at in survivors])
        survivors = leaders(so_far.means if scores is None else scores, survivors)
    return so_far.result(survivors, zero_variance=not stds.all(), needed=needed, weighted=scores)


def first_stage_weight(first_stage: int, total: int, ideal: float) -> float:
    """Dudewicz and Dalal's weight, which makes the mean as variable as one of `ideal` replications."""
    share = first_stage / total
    if ideal == 0:
        return share
    return share * (1 + math.sqrt(max(0.0, 1 - (1 - (total - first_stage) / ideal) / share)))


def _weighted_mean(first: Floats, second: Floats, ideal: float) -> float:
    weight = first_stage_weight(len(first), len(first) + len(second), ideal)
    return float(second.mean() + weight * (first.mean() - second.mean()))


def _squared(spread: Floats, indifference: float) -> Floats:
    """(spread / indifference)², held below what would overflow a count."""
    return (np.minimum(spread, math.sqrt(LARGEST_COUNT) * indifference) / indifference) ** 2
