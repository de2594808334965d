"""The constants of the selection procedures, for k systems and a first stage of given size."""

from functools import lru_cache

import numpy as np
from scipy import special

from ..numerics import chi_square_nodes, normal_nodes, solve


def kn_constant(k: int, first_stage: int, probability: float) -> float:
    """Kim and Nelson's h²."""
    df = first_stage - 1
    return df * float((2 * (1 - probability) / (k - 1)) ** (-2 / df) - 1)


@lru_cache(maxsize=64)
def rinott_constant(k: int, first_stage: int, probability: float) -> float:
    """Rinott's h."""
    variances, weights = chi_square_nodes(first_stage - 1, 0.1)
    spread = np.sqrt(np.add.outer(1 / variances, 1 / variances))

    def correct(h: float) -> float:
        beats_one = (special.ndtr(h / spread) * weights).sum(axis=1)
        return float((beats_one ** (k - 1) * weights).sum())

    return solve(correct, probability)


@lru_cache(maxsize=64)
def dudewicz_dalal_constant(k: int, first_stage: int, probability: float) -> float:
    """Dudewicz and Dalal's h₁."""
    df = first_stage - 1
    scores, weights = normal_nodes(0.005)  # fine, since few degrees of freedom make the integrand a cliff
    nodes = -np.sign(scores) * special.stdtrit(df, special.ndtr(-np.abs(scores)))
    return solve(lambda h: float((special.stdtr(df, nodes + h) ** (k - 1) * weights).sum()), probability)
