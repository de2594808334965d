import math

import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.steady.automatic import automatic_batch_means
from halfwidth.stats.steady.batches import batch_means, overlapping_batch_means, spaced_samples
from halfwidth.stats.steady.correlation import dependence
from halfwidth.stats.steady.differences import difference_series
from halfwidth.stats.steady.regenerative import regenerative

INDEX = np.arange(1, 201)
WAVY = np.sin(0.3 * INDEX) + np.cos(INDEX**2)
every_estimator = pytest.mark.parametrize(
    "estimator", [batch_means, overlapping_batch_means, spaced_samples, automatic_batch_means]
)


def test_batch_means_match_the_reference():
    result = batch_means(WAVY, batches=20)
    assert (result.n, result.batch_size, result.start, result.df) == (20, 10, 0, 19)
    assert (result.estimate, result.variance_parameter, result.half_width) == pytest.approx(
        (0.0811832, 2.155366, 0.217280), abs=1e-6
    )
    assert (result.lag1.correlation, result.lag1.statistic) == pytest.approx((-0.668669, -2.608124), abs=1e-6)
    assert not result.correlated


def test_overlapping_batch_means_match_the_reference():
    result = overlapping_batch_means(WAVY)
    assert (result.variance_parameter, result.df, result.half_width) == pytest.approx(
        (2.744124, 28.5, 0.239751), abs=1e-6
    )


def test_gaps_and_the_remainder_at_the_front_are_left_out():
    result = batch_means([99, 1, 2, 99, 3, 5, 99, 8, 9], batches=3, gap=1)
    assert (result.start, result.batch_size) == (1, 2)
    assert (result.low, result.high) == pytest.approx(
        stats.ttest_1samp([1.5, 4, 8.5], 0).confidence_interval()
    )


def test_slices_count_by_their_weight():
    result = batch_means([1, 4, 10, np.nan, 2, 2], [3, 1, 2, 0, 1, 3], batches=3)
    sums, counts = np.array([7, 20, 8]), np.array([4, 2, 4])
    assert result.estimate == pytest.approx(3.5)
    assert result.standard_error == pytest.approx(stats.sem(sums - 3.5 * counts) / counts.mean())


def test_lag1_correction_adds_the_covariance_of_neighbours():
    result = batch_means([1, 2, 3, 4], batches=4, lag1_correction=True)
    assert result.standard_error**2 == pytest.approx(5 / 3 / 4 + 2 * 1.25 / 16)
    assert not result.correction_fell_back


def test_a_negative_lag1_correction_falls_back():
    result = batch_means([1, -1] * 5, batches=10, lag1_correction=True)
    assert result.correction_fell_back
    assert result.standard_error == pytest.approx(stats.sem([1, -1] * 5))


def test_spaced_samples_use_the_first_uncorrelated_lag(ar1):
    series = ar1(2000, 0.8)
    centred = series - series.mean()
    correlations = np.correlate(centred, centred, "full")[1999:] / (centred**2).sum()
    lag = np.flatnonzero(abs(correlations) <= 2 / math.sqrt(2000))[0]
    result = spaced_samples(series)
    assert result.batch_size == lag
    assert (result.low, result.high) == pytest.approx(
        stats.ttest_1samp(series[::lag], 0).confidence_interval()
    )


def test_automatic_batches_estimate_the_variance_parameter_of_ar1(ar1):
    estimates = [automatic_batch_means(ar1(50_000, 0.9)).variance_parameter for _ in range(60)]
    assert np.mean(estimates) == pytest.approx(100, rel=0.15)


def test_automatic_batches_use_all_the_data_and_mirror_with_them(waits):
    wait, _ = waits(10_007, 0.8)
    result, mirrored = automatic_batch_means(wait), automatic_batch_means(-wait)
    assert result.estimate == pytest.approx(wait.mean())
    assert result.high - result.estimate > result.estimate - result.low
    assert (mirrored.low, mirrored.high) == pytest.approx((-result.high, -result.low))


@every_estimator
def test_equal_weights_change_nothing(estimator):
    plain, weighted = estimator(WAVY), estimator(WAVY, np.full(200, 7.0))
    assert (weighted.low, weighted.high, weighted.df) == pytest.approx((plain.low, plain.high, plain.df))


@every_estimator
def test_empty_slices_are_ignored(estimator):
    values, weights = np.full(1000, np.nan), np.zeros(1000)
    values[::5], weights[::5] = WAVY, 1
    plain, padded = estimator(WAVY), estimator(values, weights)
    assert padded.estimate == pytest.approx(plain.estimate)
    assert padded.half_width == pytest.approx(plain.half_width, rel=0.02)


@every_estimator
def test_constant_data_have_no_variance_whatever_the_rounding(estimator, rng):
    result = estimator(np.full(1000, 0.1), rng.uniform(0.5, 3, 1000))
    assert (result.standard_error, result.half_width, result.lag1, result.length_to_try) == (0, 0, None, None)


@every_estimator
def test_one_observation_bounds_nothing(estimator):
    result = estimator(np.arange(100.0), np.arange(100) == 50)
    assert (result.estimate, result.low, result.high) == (50, -math.inf, math.inf)
    assert result.insufficient


@every_estimator
def test_a_trend_is_flagged_with_a_length_to_try(estimator):
    assert estimator(np.arange(1000.0)).length_to_try >= 2000


@every_estimator
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "no observations"),
        (([1, np.nan] * 50,), "NaN"),
        ((np.ones((2, 50)),), "one dimension"),
        (([1, 2], [1]), "shape"),
        (([1, 2], [1, -1]), "not negative"),
        (([1, 2], [0, 0]), "every weight is 0"),
    ],
)
def test_bad_input_is_refused(estimator, arguments, message):
    with pytest.raises(ValueError, match=message):
        estimator(*arguments)


def test_impossible_batches_are_refused():
    with pytest.raises(ValueError, match="need at least 400 values"):
        batch_means(WAVY, batches=20, gap=20)
    with pytest.raises(ValueError, match="whole number"):
        batch_means(WAVY, batches=2.5)
    with pytest.raises(ValueError, match="need at least 300 values"):
        overlapping_batch_means(WAVY, batch_size=150)


@every_estimator
def test_coverage_where_the_weight_depends_on_the_value(estimator, ar1, rng, assert_covers):
    def trial():
        busy = ar1(4000, 0.6) > 0
        return estimator(busy, rng.poisson(np.where(busy, 3, 1)))

    assert_covers([trial() for _ in range(500)], truth=0.75)


def test_automatic_batches_cover_a_heavy_queue_where_plain_batches_do_not(sliced, assert_covers):
    runs = [[array[0] for array in sliced(1, 10_000, 0.9, slices=5000)] for _ in range(500)]
    automatic = [automatic_batch_means(*run) for run in runs]
    assert_covers(automatic, 8.1, level=0.93)
    assert_covers([batch_means(*run) for run in runs], 8.1, level=0.82, at_most=0.82)
    assert np.mean([result.insufficient for result in automatic]) > 0.9


@pytest.mark.parametrize(("cycles", "phi"), [(12, 0.0), (30, 0.5)])
def test_automatic_batches_cover_with_few_cycles(cycles, phi, ar1, assert_covers):
    assert_covers([automatic_batch_means(ar1(cycles, phi)) for _ in range(600)], truth=0)


def test_the_lag1_test_holds_its_level(rng):
    alarms = [batch_means(rng.normal(size=20)).correlated for _ in range(2000)]
    assert np.mean(alarms) == pytest.approx(0.05, abs=0.015)


@pytest.mark.parametrize(
    ("estimator", "expected"), [("classical", (5, 1.053313)), ("jackknife", (5.222222, 1.119413))]
)
def test_regenerative_matches_the_reference(estimator, expected):
    result = regenerative([10, 0, 30, 0, 25], [2, 1, 4, 1, 5], estimator=estimator)
    assert (result.estimate, result.standard_error) == pytest.approx(expected, abs=1e-6)
    assert (result.df, result.insufficient) == (4, True)


def test_regenerative_on_degenerate_cycles():
    assert regenerative([3], [2]).half_width == math.inf
    assert regenerative([0.1, 0.2, 0.3, np.nan], [1, 2, 3, 0]).half_width == 0


def test_regenerative_covers_with_enough_cycles_and_says_when_there_are_not(waits, assert_covers):
    def trial(customers, load):
        wait, _ = waits(customers, load)
        starts = np.flatnonzero(wait == 0)
        return regenerative(np.add.reduceat(wait, starts)[:-1], np.diff(starts))

    ample = [trial(10_000, 0.4) for _ in range(300)]
    assert_covers(ample, 0.4**2 / 0.6)
    assert np.mean([trial(3000, 0.9).insufficient for _ in range(50)]) > 0.9


def test_differences_keep_the_difference_of_weighted_means():
    values, weights = difference_series([1, 5, np.nan, 9], [2, 0, np.nan, 4], [3, 1, 0, 0], [1, 1, 0, 2])
    assert weights.tolist() == [1, 1, 0, 1]
    assert np.average(values, weights=weights) == pytest.approx(8 / 4 - 10 / 4)


def test_unweighted_differences_are_plain_differences():
    assert difference_series(WAVY, WAVY**2)[0] == pytest.approx(WAVY - WAVY**2)
    assert not difference_series(WAVY, WAVY)[0].any()
    with pytest.raises(ValueError, match="same slices"):
        difference_series(WAVY, WAVY[1:])


def test_paired_differences_cover(ar1, rng, assert_covers):
    def trial():
        shared = ar1(2000, 0.7)
        counts = rng.poisson(np.where(shared > 0, 3, 1)), rng.poisson(2, 2000)
        return batch_means(*difference_series(shared > 0, shared > 0, *counts))

    assert_covers([trial() for _ in range(500)], truth=0.75 - 0.5)


def test_dependence_recovers_the_variance_inflation():
    n, phi = 50, 0.8
    lags = np.arange(1, n)
    c = 1 + 2 * ((1 - lags / n) * phi**lags).sum()
    result = dependence(math.sqrt(c / n), n, variance=(n - c) / (n - 1))
    assert (result.effective_size, result.variance_parameter) == pytest.approx((n / c, c))
    assert result.naive_ratio**2 == pytest.approx((n / c - 1) / (n - 1))


@pytest.mark.parametrize(
    "arguments", [(0, 10, 1), (math.inf, 10, 1), (1, 1, 1), (1, 10, 0), (1, 10, math.nan)]
)
def test_dependence_is_unknown_without_variance(arguments):
    assert dependence(*arguments) is None
