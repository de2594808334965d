import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.steady.functions import function_of_means

CYCLES = np.column_stack(([10, 0, 24, 3, 47, 8, 0, 15], [4, 1, 7, 2, 11, 3, 1, 5]))


def ratio(means):
    return means[0] / means[1]


@pytest.mark.parametrize(
    ("estimator", "estimate", "half_width"),
    [("classical", 3.147059, 1.2726), ("batch_means", 2.170996, 1.2996), ("jackknife", 3.286671, 1.2726)],
)
def test_a_ratio_matches_the_reference(estimator, estimate, half_width):
    result = function_of_means(ratio, CYCLES, estimator=estimator)
    assert result.estimate == pytest.approx(estimate, abs=1e-6)
    assert result.half_width == pytest.approx(half_width, abs=1e-4)
    interval = stats.ttest_1samp(result.pseudo_values, 0).confidence_interval()
    assert (result.low, result.high) == pytest.approx(interval)


def test_the_jackknife_of_two_moments_is_the_unbiased_variance(rng):
    x = rng.normal(size=15)
    result = function_of_means(lambda means: means[1] - means[0] ** 2, np.column_stack((x, x**2)))
    assert result.estimate == pytest.approx(x.var(ddof=1))


def test_each_output_has_its_own_weights(rng):
    values, weights = rng.uniform(1, 2, (6, 2)), rng.integers(1, 5, (6, 2))
    weights[2, 0] = 0
    whole = ratio(np.average(values, 0, weights))
    without = [ratio(np.average(np.delete(values, i, 0), 0, np.delete(weights, i, 0))) for i in range(6)]
    values[2, 0] = np.nan
    assert function_of_means(ratio, values, weights).pseudo_values == pytest.approx(
        6 * whole - 5 * np.array(without)
    )


@pytest.mark.parametrize("estimator", ["classical", "batch_means", "jackknife"])
def test_a_constant_function_has_no_variance(estimator, rng):
    x = rng.uniform(1, 2, 5000)
    assert function_of_means(ratio, np.column_stack((0.1 * x, x)), estimator=estimator).half_width == 0


@pytest.mark.parametrize(
    ("function", "values", "estimator", "message"),
    [
        (ratio, [[1, 0], [2, 0]], "jackknife", "at the overall means"),
        (ratio, [[1, 0], [2, 1]], "jackknife", "one row is left out"),
        (ratio, [[1, 0], [2, 1]], "batch_means", "use the jackknife"),
        (ratio, [[1, 2]], "jackknife", "at least 2 rows"),
        (ratio, CYCLES, "delta", "must be one of"),
        (lambda means: means, CYCLES, "jackknife", "one number for each"),
        (lambda means: means.sum(), CYCLES, "jackknife", "one number for each"),
    ],
)
def test_what_cannot_be_estimated_is_refused(function, values, estimator, message):
    with pytest.raises(ValueError, match=message):
        function_of_means(function, values, estimator=estimator)


@pytest.mark.parametrize("estimator", ["classical", "jackknife"])
def test_a_ratio_is_covered(estimator, rng, assert_covers):
    tables = rng.normal((6, 3), 1, (1000, 20, 2))
    assert_covers([function_of_means(ratio, table, estimator=estimator) for table in tables], truth=2)
