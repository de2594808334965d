import math

import numpy as np
import pytest

from halfwidth.stats.intervals.quantiles import quantile_interval


def test_quantile_is_an_order_statistic():
    assert quantile_interval([5.6, 7.1, 8.8, 8.9, 9.5, 9.7, 10.1, 12.2, 12.5, 12.9], 0.8).estimate == 12.2
    assert all(quantile_interval(np.arange(1, 101), k / 100).estimate == k for k in range(1, 100))


@pytest.mark.parametrize(
    ("n", "p", "ranks"),
    [(1000, 0.8, (775, 825)), (20, 0.5, (6, 15)), (100, 0.9, (84, 96)), (1000, 0.95, (936, 964))],
)
def test_quantile_ranks(n, p, ranks):
    interval = quantile_interval(np.arange(n, 0, -1), p)
    assert (interval.low, interval.high) == ranks


@pytest.mark.parametrize(("p", "least"), [(0.5, 6), (0.9, 36), (0.95, 72), (0.99, 368)])
def test_too_few_values_leave_a_quantile_unbounded(p, least):
    assert quantile_interval(np.arange(least - 1), p).high == math.inf
    assert quantile_interval(np.ones(least), p).half_width == 0


def test_quantile_holds_its_level(assert_level):
    rows = np.random.default_rng(6).exponential(size=(1000, 50))
    assert_level([(quantile_interval(row, 0.8), math.log(5)) for row in rows])
