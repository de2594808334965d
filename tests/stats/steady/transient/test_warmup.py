import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from halfwidth.stats.intervals.interval import student_interval
from halfwidth.stats.steady.series import as_series
from halfwidth.stats.steady.transient.diagnosis import diagnose
from halfwidth.stats.steady.transient.mser import mser_statistics
from halfwidth.stats.steady.transient.warmup import Warmup, find_warmup

RULES = ["auto", "mser5", "conway", "crossings", "autocorrelation"]
TIME = np.arange(1000)


@pytest.mark.parametrize(("rule", "deleted"), [("mser5", 75), ("conway", 2), ("crossings", 38)])
def test_rules_match_the_reference(rule, deleted, decaying):
    assert find_warmup(decaying, rule=rule) == Warmup(rule, deleted, too_short=False)


def test_the_mser_statistic_matches_the_reference(decaying):
    _, statistics = mser_statistics(as_series(decaying, None))
    assert (len(statistics), statistics.min()) == (35, pytest.approx(0.00110078, abs=1e-8))


def test_weighted_mser_is_the_variance_of_the_ratio(rng):
    values, weights = rng.normal(size=30), rng.uniform(1, 9, 30)
    _, statistics = mser_statistics(as_series(values, weights))
    residuals = weights[7:] * (values[7:] - np.average(values[7:], weights=weights[7:]))
    assert statistics[7] == pytest.approx((residuals**2).sum() / weights[7:].sum() ** 2)


def test_the_autocorrelation_rule_deletes_up_to_the_first_small_lag(decaying):
    centred = decaying - decaying.mean()
    correlations = np.correlate(centred, centred, "full")[199:] / (centred**2).sum()
    expected = np.flatnonzero(abs(correlations) <= 2 / np.sqrt(200))[0]
    assert find_warmup(decaying, rule="autocorrelation").deleted == expected


def test_a_rule_that_finds_no_end_deletes_half(decaying):
    assert find_warmup(decaying, rule="crossings", crossings=25) == Warmup("crossings", 100, too_short=True)
    assert find_warmup(TIME, rule="mser5") == Warmup("mser5", 500, too_short=True)
    assert find_warmup(decaying[:99], rule="mser5").too_short


@pytest.mark.parametrize("rule", RULES)
def test_constant_data_need_no_warmup(rule, rng):
    assert find_warmup(np.full((3, 40), 0.1), rng.uniform(1, 2, (3, 40)), rule=rule) == Warmup(rule, 0, False)


@pytest.mark.parametrize("rule", RULES)
def test_empty_slices_only_stretch_the_answer(rule, decaying):
    values, weights = np.full(600, np.nan), np.zeros(600)
    values[2::3], weights[2::3] = decaying, 1
    assert find_warmup(values, weights, rule=rule).deleted == 3 * find_warmup(decaying, rule=rule).deleted


def test_replications_are_averaged_by_weight(decaying, rng):
    noise = 50 * rng.normal(size=200)
    values, weights = [decaying + noise, decaying - 3 * noise], [np.full(200, 3), np.ones(200)]
    assert find_warmup(values, weights, rule="mser5").deleted == 75


@pytest.mark.parametrize("wild", [1e3, -1e12, 1e200])
def test_auto_is_conservative_and_unmoved_by_a_wild_first_value(wild, decaying):
    deleted = find_warmup(decaying).deleted
    decaying[0] = wild
    assert find_warmup(decaying).deleted == deleted > 75


def test_auto_deletes_a_whole_slow_start_in_few_cycles(rng):
    cycles = rng.normal(size=(10, 14)) + np.r_[30, 10, np.zeros(12)]
    warmup = find_warmup(cycles)
    assert 2 <= warmup.deleted <= 7
    assert not warmup.too_short
    assert diagnose(cycles, deleted=1).verdict == "initial_bias"


def test_auto_removes_the_bias_of_an_overloaded_start(sliced, assert_covers):
    def trial():
        values, counts = sliced(5, 3000, 0.6, first=100, slices=300)
        kept = slice(find_warmup(values, counts).deleted, None)
        means = np.nansum((values * counts)[:, kept], axis=1) / counts[:, kept].sum(axis=1)
        return student_interval(means.mean(), means.std(ddof=1) / np.sqrt(5), 4, 5, 0.95)

    assert_covers([trial() for _ in range(250)], truth=0.9)


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="one of auto, mser5"):
        find_warmup(TIME, rule="mser")
    with pytest.raises(ValueError, match="replications × slices"):
        find_warmup(np.ones((2, 2, 2)))
    with pytest.raises(ValueError, match="less than the 1000 slices"):
        diagnose(TIME, deleted=1000)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(arrays(int, array_shapes(min_dims=2, max_dims=2, max_side=40), elements=st.integers(0, 8)))
def test_any_trace_gets_an_answer_that_its_scale_does_not_change(cells):
    values, weights = cells // 3, cells % 3
    weights[0, 0] = 1
    warmup = find_warmup(values, weights)
    assert 0 <= warmup.deleted < cells.shape[1]
    assert find_warmup(-1024 * values, weights) == warmup
    assert diagnose(-1024 * values, weights) == diagnose(values, weights)
