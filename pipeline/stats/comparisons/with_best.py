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
    """The result of `compare_with_best`.

    Attributes
    ----------
    differences : tuple of Difference
        Each mean minus the best of the others. Every interval contains zero, perhaps as an end. A p-value is
        adjusted, and is below 1 − confidence if the system is ruled out or is the lone candidate.
    rivals : tuple of int
        For each system, the other one that looked best.
    candidates : tuple of int
        The systems that may be the best. A lone one is the best.
    confidence : float
        The probability that all the intervals hold.
    zero_variance : bool
        Whether the difference of some pair had no variance.
    """

    differences: tuple[Difference, ...]
    rivals: tuple[int, ...]
    candidates: tuple[int, ...]
    confidence: float
    zero_variance: bool


def compare_with_best(
    samples: Iterable[ArrayLike], *, goal: Goal, paired: bool = False, confidence: float = 0.95
) -> BestComparison:
    """Multiple comparisons with the best (MCB): each system's mean minus the best of the others.

    Hsu's constrained intervals are built from one-sided paired-t or Welch bounds, with Bonferroni's
    correction.

    Parameters
    ----------
    samples : iterable of array_like
        The replications of each system. Counts and variances may differ.
    goal : {"min", "max"}
        Whether a smaller or a larger mean is better.
    paired : bool
        Whether equal positions share random numbers. Each pair then uses the replications that both have.
    confidence : float
        The probability that all the intervals hold together.

    Returns
    -------
    BestComparison
        The intervals, and the systems that may be the best.

    Examples
    --------
    >>> compare_with_best([[10, 7, 9, 12], [6, 5, 7, 10], [14, 15, 12, 16]], goal="min").candidates
    (0, 1)

    References
    ----------
    .. [1] Hsu, J. C. (1984). Constrained simultaneous confidence intervals for multiple comparisons with the
       best. Annals of Statistics 12.
    """
    scores = [direction(goal) * sample for sample in as_samples(samples, at_least=2)]
    pairs = paired_pairs(scores) if paired else independent_pairs(scores)
    return best_of_pairs(pairs, goal=goal, confidence=confidence)


def best_of_pairs(pairs: Pairs, *, goal: Goal, confidence: float) -> BestComparison:
    """`compare_with_best` from the differences of all pairs, already signed so that larger is better."""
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
