"""Compares two runs of one replication."""

import math

from ...recording.run import Run

_ROUNDING = 1e-12  # a library may add in another order when it has more threads


def differing_outputs(one: Run, other: Run) -> list[str]:
    """A statistic that only one of them was asked for does not count."""
    names = [name for name in one.kinds | other.kinds if one.kinds.get(name) != other.kinds.get(name)]
    keys = [key for key, value in one.values.items() if not _agree(value, other.values.get(key, value))]
    outputs = [key for key in keys if key in one.kinds]
    return list(dict.fromkeys(names + outputs)) or ["a statistic"] * bool(keys)


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_ROUNDING) or (math.isnan(one) and math.isnan(other))
