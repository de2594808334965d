"""Multiple comparisons with the best."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arguments import Goal, as_samples, check_probability, direction
from ..intervals.interval import Floats
from .differences import Difference
from .pairwise import Pairs, independent_pairs, paired_pairs


@dataclass(frozen=True)
class BestComparison:
    """Each system's mean minus the best of the other means, in intervals that hold together.

    Every interval contains zero, perhaps as an end. `candidates` are the systems that may be the best; a
    lone one is the best. A p-value is adjusted for the family, and is below 1 − confidence when that system
    is ruled out or is the lone candidate. `rivals` gives the other system that looked best to each.
    """

    differences: tuple[Difference, ...]
    rivals: tuple[int, ...]
    candidates: tuple[int, ...]
    confidence: float
    zero_variance: bool


def compare_with_best(
    samples: Iterable[ArrayLike], *, goal: Goal, paired: bool = False, confidence: float = 0.95
) -> BestComparison:
    """Hsu's constrained intervals, from one-sided paired-t or Welch bounds with Bonferroni's correction.

    Variances and counts may differ. Paired samples of unequal length are compared on their common start.
    """
    scores = [direction(goal) * sample for sample in as_samples(samples, at_least=2)]
    pairs = paired_pairs(scores) if paired else independent_pairs(scores)
    return best_of_pairs(pairs, goal=goal, confidence=confidence)


def best_of_pairs(pairs: Pairs, *, goal: Goal, confidence: float) -> BestComparison:
    """The same from the differences of all pairs, already signed so that larger is better."""
    check_probability(confidence)
    sign, k = direction(goal), len(pairs.difference)
    others = ~np.eye(k, dtype=bool)
    allowance = np.maximum(0, pairs.allowances((1 - confidence) / (k - 1)))
    upper = np.min(pairs.difference + allowance, axis=1, where=others, initial=np.inf)
    # Pairs of unequal length can beat each other in a circle, which rules out nobody.
    candidates = upper >= 0 if (upper >= 0).any() else np.ones(k, dtype=bool)
    lower = np.min(pairs.difference - allowance, axis=1, where=others & candidates, initial=0)
    rivals = np.where(others, pairs.difference, np.inf).argmin(axis=1)
    p_values = _p_values(pairs)
    differences = []
    for system, rival in enumerate(rivals):
        lead, error, df, n = (float(matrix[system, rival]) for matrix in pairs)
        ends = min(float(lower[system]), lead), max(float(upper[system]), 0.0)
        low, high = sorted(sign * end + 0.0 for end in ends)  # adding 0.0 turns −0.0 into 0.0
        p = float(p_values[system])
        differences.append(Difference(sign * lead + 0.0, low, high, confidence, int(n), error, df, p))
    kept = tuple(np.flatnonzero(candidates).tolist())
    return BestComparison(tuple(differences), tuple(rivals.tolist()), kept, confidence, pairs.zero_variance)


def _p_values(pairs: Pairs) -> Floats:
    k = len(pairs.difference)
    certain = np.where(pairs.difference < 0, -np.inf, np.inf)
    t = np.divide(pairs.difference, pairs.standard_error, out=certain, where=pairs.standard_error > 0)
    ruled_out = np.minimum(1.0, (k - 1) * special.stdtr(pairs.df, t).min(axis=1))
    runner_up, leader = np.argsort(ruled_out, kind="stable")[-2:]
    ruled_out[leader] = ruled_out[runner_up]
    return np.asarray(ruled_out)
