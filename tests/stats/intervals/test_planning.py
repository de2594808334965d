import math

import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.comparisons.differences import paired_t
from halfwidth.stats.intervals.means import (
    t_interval,
)
from halfwidth.stats.intervals.planning import (
    replications_for_half_width,
    replications_to_halve,
    replications_to_settle,
)

TEN = [18, 25, 28, 21, 23, 18, 18, 26, 25, 21]


def test_replications_for_a_half_width():
    assert replications_for_half_width(math.sqrt(0.00518), 0.04) == 15
    assert replications_for_half_width(math.sqrt(25.30), 2, confidence=0.9) == 20
    assert replications_for_half_width(0, 1) == 2
    with pytest.raises(ValueError, match="no feasible count"):
        replications_for_half_width(1, 1e-30)


def test_replications_to_halve_and_to_settle():
    def half_width(n, values):
        return stats.t.ppf(0.975, n - 1) * np.std(values, ddof=1) / math.sqrt(n)

    n = replications_to_halve(t_interval(TEN))
    assert half_width(n, TEN) <= half_width(10, TEN) / 2 < half_width(n - 1, TEN)
    n = replications_to_settle(paired_t(TEN, [23] * 10))
    assert half_width(n, TEN) <= 0.7 < half_width(n - 1, TEN)
    assert replications_to_settle(paired_t(TEN, [0] * 10)) == 10
    assert replications_to_settle(paired_t(TEN, TEN)) is None
    assert replications_to_halve(t_interval([1, 1])) is None
