import math

import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.comparisons.differences import paired_t
from halfwidth.stats.intervals.means import (
    known_variance_interval,
    prediction_interval,
    standard_error_interval,
    t_interval,
)
from halfwidth.stats.intervals.planning import (
    replications_for_half_width,
    replications_to_halve,
    replications_to_settle,
)
from halfwidth.stats.intervals.quantiles import quantile_interval
from halfwidth.stats.intervals.skewed import guarded_interval, is_skewed, skew_adjusted_interval

TEN = [18, 25, 28, 21, 23, 18, 18, 26, 25, 21]
SKEWED = [1, 1, 2, 2, 3, 3, 4, 5, 8, 21]
FROM_A_SAMPLE = [t_interval, prediction_interval, skew_adjusted_interval, guarded_interval]


@pytest.mark.parametrize(
    ("interval", "estimate", "half_width"),
    [
        (t_interval(TEN), 22.3, 2.6132),
        (prediction_interval(TEN), 22.3, 8.6670),
        (known_variance_interval([170, 171, 171, 172, 173, 175, 175, 176, 178, 179], 4), 174, 1.2396),
        (standard_error_interval(8.43, 1.59, 10), 8.43, 3.5968),
        (t_interval([10, 7, 9, 12, 12]), 10, 2.6340),
    ],
)
def test_textbook_intervals(interval, estimate, half_width):
    assert (interval.estimate, interval.half_width) == pytest.approx((estimate, half_width), abs=1e-4)


def test_skew_adjusted_takes_the_longer_arm_on_each_side():
    hull, guarded = skew_adjusted_interval(SKEWED), guarded_interval(SKEWED)
    assert (hull.low, hull.high) == pytest.approx((0.707859, 19.049783), abs=1e-6)
    assert (guarded.low, guarded.high) == pytest.approx((-3.584283, 33.099565), abs=1e-6)


def test_guarded_allows_for_half_as_much_skewness_again():
    values = np.random.default_rng(1).exponential(size=200)
    beta, t = 1.5 * stats.skew(values, bias=False) / (6 * math.sqrt(200)), stats.t.ppf(0.975, 199)
    arm = (1 - np.cbrt(1 - 6 * beta * (t + beta))) / (2 * beta) * stats.sem(values) * 1.05
    assert guarded_interval(values).high == pytest.approx(values.mean() + arm)


@pytest.mark.parametrize("method", FROM_A_SAMPLE)
@pytest.mark.parametrize("values", [[0.1] * 7, [0.3, 0.1 + 0.2, 0.3], [0, 0, 0]])
def test_constant_data_have_no_width(method, values):
    interval = method(values)
    assert interval.low == interval.estimate == interval.high == pytest.approx(values[0])


@pytest.mark.parametrize("method", FROM_A_SAMPLE)
@pytest.mark.parametrize("scale", [1e-200, -1, 1e200])
def test_intervals_scale_with_the_data(method, scale):
    scaled = method(np.multiply(SKEWED, scale))
    assert scaled.half_width / abs(scale) == pytest.approx(method(SKEWED).half_width)


@pytest.mark.parametrize("method", FROM_A_SAMPLE)
def test_bad_input_is_named(method):
    with pytest.raises(ValueError, match="at least 2"):
        method([1])
    with pytest.raises(ValueError, match="NaN"):
        method([1, math.nan])
    with pytest.raises(ValueError, match="confidence"):
        method(TEN, confidence=95)


def test_five_normal_values_hold_the_level(assert_level):
    rows = np.random.default_rng(2).normal(size=(2000, 6))
    assert_level([(t_interval(row[:5]), 0) for row in rows], exact=True)
    assert_level([(known_variance_interval(row, 1), 0) for row in rows], exact=True)
    assert_level([(prediction_interval(row[:5]), row[5]) for row in rows], exact=True)


def test_skew_adjusted_holds_the_level_on_exponential_output(assert_level):
    rows = np.random.default_rng(3).exponential(size=(2000, 20))
    assert_level([(skew_adjusted_interval(row), 1) for row in rows])


@pytest.mark.parametrize(
    ("distribution", "n", "least", "most"),
    [
        *((stats.norm(), n, 0, 0.025) for n in (4, 10, 20, 50, 1000)),
        (stats.gamma(4), 1000, 0, 0),
        (stats.expon(), 20, 0.55, 1),
        (stats.expon(), 50, 0.8, 1),
        (stats.lognorm(1), 20, 0.75, 1),
    ],
)
def test_how_often_the_skewness_test_fires(distribution, n, least, most):
    rows = distribution.rvs(size=(600, n), random_state=4)
    assert least <= np.mean([is_skewed(row) for row in rows]) <= most


def test_many_replications_mend_the_mean_but_not_the_prediction():
    values = np.random.default_rng(5).exponential(size=2000)
    assert not is_skewed(values)
    assert is_skewed(values, prediction=True)
    assert is_skewed(-values, prediction=True)
    assert not any(is_skewed(few) for few in ([], [1, 9], [0.1] * 30))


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
