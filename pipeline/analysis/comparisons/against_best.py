"""Each scenario against the best of the others."""

import itertools

import numpy as np

from ...stats.arguments import Goal, direction
from ...stats.comparisons.differences import Difference
from ...stats.comparisons.pairwise import Pairs
from ...stats.comparisons.with_best import best_of_pairs, compare_with_best
from ...stats.intervals.interval import t_quantile
from ...study.schema import MeasureSpec
from ..estimators.differences import difference, is_paired
from ..samples import Sample
from .plans import Plan


def against_best(
    plan: Plan, method: str, members: list[Sample], measure: MeasureSpec
) -> tuple[dict[Sample, Difference], bool]:
    """The differences, and whether any pair had no variance. A sample without an interval takes no part."""
    samples = [sample for sample in members if sample.usable]
    if len(samples) < 2:
        return {}, False
    goal: Goal = "min" if measure.goal == "min" else "max"
    confidence = plan.family_confidence
    pairing = {is_paired(plan, method, samples[0], other) for other in samples[1:]}
    if _are_plain(samples) and (pairing == {True} or (pairing == {False} and _are_apart(samples, method))):
        result = compare_with_best(
            [s.values for s in samples], goal=goal, paired=True in pairing, confidence=confidence
        )
    elif pairs := _pairs(plan, method, samples, direction(goal)):
        result = best_of_pairs(pairs, goal=goal, confidence=confidence)
    else:
        return {}, False
    return dict(zip(samples, result.differences, strict=True)), result.zero_variance


def _are_plain(samples: list[Sample]) -> bool:
    """Whether they are complete columns of numbers that line up by position, which is the fast case."""
    longest = max((sample.ids for sample in samples), key=len)
    return all(
        not (s.binary or s.long_run)
        and len(s.present) == len(s.ids)
        and np.array_equal(s.ids, longest[: len(s.ids)])
        for s in samples
    )


def _are_apart(samples: list[Sample], method: str) -> bool:
    groups = [sample.group for sample in samples if sample.group is not None]
    return method == "welch" or len(set(groups)) == len(groups)


def _pairs(plan: Plan, method: str, samples: list[Sample], sign: float) -> Pairs | None:
    """Every pair by its own method, each with the standard error that reproduces its interval's longer arm."""
    k = len(samples)
    tail = (1 - plan.family_confidence) / (k - 1)
    lead, error, df, n = np.zeros((k, k)), np.zeros((k, k)), np.ones((k, k)), np.ones((k, k))
    for i, j in itertools.combinations(range(k), 2):
        paired = is_paired(plan, method, samples[i], samples[j])
        found, _ = difference(samples[i], samples[j], max(1 - 2 * tail, 0.01), paired=paired)
        if found is None:
            return None
        arm = max(found.estimate - found.low, found.high - found.estimate)
        lead[i, j], lead[j, i] = sign * found.estimate, -sign * found.estimate
        error[i, j] = error[j, i] = arm / t_quantile((1 + found.confidence) / 2, found.df)
        df[i, j] = df[j, i] = found.df
        n[i, j] = n[j, i] = found.n
    return Pairs(lead, error, df, n)
