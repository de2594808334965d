import math

import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.intervals.means import (
    known_variance_interval,
    prediction_interval,
    standard_error_interval,
    t_interval,
)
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
