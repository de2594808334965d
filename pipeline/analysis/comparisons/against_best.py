"""Multiple comparisons with the best: each scenario against the best of the others."""

import itertools

import numpy as np

from ...stats.arguments import Goal, direction
from ...stats.comparisons.pairwise import Pairs
from ...stats.comparisons.with_best import BestComparison, best_of_pairs, compare_with_best
from ...stats.intervals.interval import t_quantile
from ...study.schema import MeasureSpec
from ..estimators.choice import estimator_of_difference
from ..estimators.sample import Sample
from ..pairing import is_paired, paired_sets
from .difference import EstimatedDifference, difference
from .plans import BEST_OF_THE_OTHERS, ComparisonPlan


def against_best(
    plan: ComparisonPlan, method: str, members: list[Sample], measure: MeasureSpec
) -> tuple[list[EstimatedDifference], bool]:
    """A difference for each member, and whether any pair had no variance. One without an interval gets none."""
    paired = all(is_paired(plan.name, method, members[0], other) for other in members[1:])
    usable = [sample for sample in members if sample.usable]
    result = _compare(plan, method, usable, "min" if measure.goal == "min" else "max") if usable[1:] else None
    intervals = dict(zip(usable, result.differences, strict=True)) if result else {}
    differences = []
    for sample in members:
        estimator = estimator_of_difference(sample, members[0], None)
        name = estimator.paired_method if paired else estimator.unpaired_method
        differences.append(
            EstimatedDifference(sample, BEST_OF_THE_OTHERS, paired, name, intervals.get(sample))
        )
    return differences, bool(result and result.zero_variance)


def _compare(plan: ComparisonPlan, method: str, samples: list[Sample], goal: Goal) -> BestComparison | None:
    """All at once where one t method serves every pair, which is much quicker than pair by pair."""
    confidence = plan.family_confidence
    paired = [is_paired(plan.name, method, samples[0], other) for other in samples[1:]]
    none_paired = not any(paired) and (method == "welch" or len(paired_sets(samples)) == len(samples))
    if _line_up(samples) and (all(paired) or none_paired):
        values = [sample.values for sample in samples]
        return compare_with_best(values, goal=goal, paired=all(paired), confidence=confidence)
    pairs = _pair_by_pair(plan, method, samples, direction(goal))
    return best_of_pairs(pairs, goal=goal, confidence=confidence) if pairs else None


def _line_up(samples: list[Sample]) -> bool:
    """Whether they are complete columns, compared by t, in which a position is the same replication."""
    longest = max((sample.ids for sample in samples), key=len)
    return all(
        estimator_of_difference(sample, sample, None).compares_by_t
        and len(sample.present) == len(sample.ids)
        and np.array_equal(sample.ids, longest[: len(sample.ids)])
        for sample in samples
    )


def _pair_by_pair(plan: ComparisonPlan, method: str, samples: list[Sample], sign: float) -> Pairs | None:
    """Each pair by its own method, with the standard error that gives its interval's longer side."""
    k = len(samples)
    tail = (1 - plan.family_confidence) / (k - 1)
    lead, error, df, n = np.zeros((k, k)), np.zeros((k, k)), np.ones((k, k)), np.ones((k, k))
    for i, j in itertools.combinations(range(k), 2):
        paired = is_paired(plan.name, method, samples[i], samples[j])
        found = difference(samples[i], samples[j], max(1 - 2 * tail, 0.01), paired=paired).interval
        if found is None:
            return None
        longer_side = max(found.estimate - found.low, found.high - found.estimate)
        lead[i, j], lead[j, i] = sign * found.estimate, -sign * found.estimate
        error[i, j] = error[j, i] = longer_side / t_quantile((1 + found.confidence) / 2, found.df)
        df[i, j] = df[j, i] = found.df
        n[i, j] = n[j, i] = found.n
    return Pairs(lead, error, df, n)
