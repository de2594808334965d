"""Corrections for a family of comparisons that are valid under any dependence."""

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import as_sample, check_count, check_probability
from ..intervals.interval import Floats


def bonferroni_confidence(confidence: float, comparisons: int) -> float:
    """The level for each interval such that all of them hold together at `confidence`."""
    check_probability(confidence)
    check_count(comparisons, 1, "comparisons")
    return confidence if comparisons == 1 else 1 - (1 - confidence) / comparisons


def bonferroni(p_values: ArrayLike) -> tuple[float, ...]:
    """Bonferroni's adjusted p-values, in the order given."""
    raw = _as_p_values(p_values)
    return tuple(np.minimum(1.0, len(raw) * raw).tolist())


def holm(p_values: ArrayLike) -> tuple[float, ...]:
    """Holm's step-down adjusted p-values, in the order given. None is larger than Bonferroni's."""
    raw = _as_p_values(p_values)
    order = np.argsort(raw, kind="stable")
    adjusted = np.empty_like(raw)
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1))
    return tuple(np.minimum(1.0, adjusted).tolist())


def _as_p_values(p_values: ArrayLike) -> Floats:
    raw = as_sample(p_values, at_least=0, name="p_values")
    if ((raw < 0) | (raw > 1)).any():
        raise ValueError(f"p_values must lie between 0 and 1, but range from {raw.min()} to {raw.max()}")
    return raw
