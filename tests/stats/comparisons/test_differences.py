import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.comparisons.corrections import bonferroni_confidence
from halfwidth.stats.comparisons.differences import (
    Pairing,
    against_target,
    interval_against_target,
    paired_t,
    pairing,
    welch,
    welch_from_intervals,
)
from halfwidth.stats.intervals.means import known_variance_interval, t_interval
from halfwidth.stats.intervals.skewed import guarded_difference, guarded_interval


def test_two_systems():
    difference = paired_t([10, 7, 9, 12, 12], [6, 5, 7, 10, 11])
    assert (difference.estimate, difference.half_width) == pytest.approx((2.2, 1.3602), abs=1e-4)
    assert (difference.p_value, difference.df, difference.n) == pytest.approx((0.010900, 4, 5), abs=1e-6)


@pytest.mark.parametrize(
    ("policy", "estimate", "half_widths", "df", "p_values"),
    [
        (1, -4.978, (5.4581, 3.4290), 7.9924, (0.033281, 0.003983)),
        (2, -1.232, (7.5693, 5.8331), 5.9655, (0.599832, 0.553184)),
        (3, 6.364, (6.0952, 4.5410), 7.0170, (0.021780, 0.005302)),
        (4, 17.146, (3.6612, 3.0704), 7.0648, (0.000082, 0.000001)),
    ],
)
def test_five_policies_against_a_standard(policies, policy, estimate, half_widths, df, p_values):
    each = bonferroni_confidence(0.9, 4)
    both = [method(policies[policy], policies[0], confidence=each) for method in (paired_t, welch)]
    assert [one.estimate for one in both] == pytest.approx([estimate] * 2)
    assert [one.half_width for one in both] == pytest.approx(half_widths, abs=1e-4)
    assert [one.p_value for one in both] == pytest.approx(p_values, abs=1e-6)
    assert both[1].df == pytest.approx(df, abs=1e-4)


@pytest.mark.parametrize(
    ("later", "half_widths"),
    [(1, (7.1893, 4.1818)), (2, (9.5789, 7.2966)), (3, (5.6523, 7.5110)), (4, (5.8442, 5.5627))],
)
def test_five_policies_in_all_pairs(policies, later, half_widths):
    each = bonferroni_confidence(0.9, 10)
    both = [method(policies[later], policies[later - 1], confidence=each) for method in (paired_t, welch)]
    assert [one.half_width for one in both] == pytest.approx(half_widths, abs=1e-4)


def test_agreement_with_scipy():
    rng = np.random.default_rng(1)
    a, b = rng.normal(1, 3, 7), rng.normal(0, 1, 19)
    for ours, theirs, shift in [
        (welch(a, b), stats.ttest_ind(a, b, equal_var=False), 0),
        (welch_from_intervals(t_interval(a), t_interval(b)), stats.ttest_ind(a, b, equal_var=False), 0),
        (against_target(a, 2), stats.ttest_1samp(a, 2), 2),
        (interval_against_target(t_interval(a), 2), stats.ttest_1samp(a, 2), 2),
    ]:
        assert (ours.low + shift, ours.high + shift) == pytest.approx(tuple(theirs.confidence_interval()))
        assert (ours.p_value, ours.df, ours.n) == pytest.approx((theirs.pvalue, theirs.df, 7))


def test_known_variances_give_a_normal_test():
    difference = welch_from_intervals(known_variance_interval([7], 9), known_variance_interval([2], 16))
    assert difference.p_value == pytest.approx(2 * stats.norm.sf(1))


def test_one_constant_sample():
    difference = welch([1, 2, 3], [3, 3, 3])
    assert (difference.low, difference.high) == pytest.approx((-3.484, 1.484), abs=1e-3)


@pytest.mark.parametrize("method", [paired_t, lambda a, b: guarded_difference(a, b, paired=True)])
def test_rounding_noise_in_paired_differences_is_not_variance(method):
    values = np.random.default_rng(2).uniform(1, 1e6, 30)
    same, shifted = method(values * 0.1 * 10, values), method(values + 0.1, values)
    assert (same.low, same.estimate, same.high, same.p_value) == (0, 0, 0, 1)
    assert (shifted.half_width, shifted.p_value) == (0, 0)
    assert shifted.estimate == pytest.approx(0.1)


@pytest.mark.parametrize("method", [welch, guarded_difference])
def test_two_constant_samples(method):
    same, apart = method([0.1 + 0.2] * 3, [0.3] * 5), method([1, 1], [2, 2])
    assert (same.low, same.high, same.p_value) == (0, 0, 1)
    assert (apart.low, apart.high, apart.p_value) == (-1, -1, 0)
    assert against_target([0.1 + 0.2] * 3, 0.3).p_value == 1


def test_unequal_lengths_cannot_be_paired():
    with pytest.raises(ValueError, match="have 3 and 2"):
        paired_t([1, 2, 3], [1, 2])


def test_levels(assert_level):
    a, b = np.random.default_rng(3).normal(size=(2, 2000, 15))
    assert_level([(paired_t(x + 5 * y, 5 * y), 0) for x, y in zip(a, b, strict=True)], exact=True)
    assert_level([(welch(4 * x[:6], y), 0) for x, y in zip(a, b, strict=True)], exact=True)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("paired", [True, False])
def test_guarded_p_value_is_where_the_interval_reaches_zero(sign, paired):
    rng = np.random.default_rng(4)
    a, b = rng.exponential(size=60), rng.normal(1 + 0.4 * sign, 0.2, 60)
    p = guarded_difference(a, b, paired=paired).p_value
    edge = guarded_difference(a, b, paired=paired, confidence=1 - p)
    assert min(abs(edge.low), abs(edge.high)) == pytest.approx(0, abs=1e-8)


def test_guarded_difference_from_a_constant_is_the_guarded_interval():
    values = np.random.default_rng(5).exponential(size=30)
    alone = guarded_interval(values)
    assert guarded_difference(values, 2).high == pytest.approx(alone.high - 2)
    assert guarded_difference(np.zeros(30), values).low == pytest.approx(-alone.high)


def test_variance_saved_by_pairing(policies):
    a, b = policies[:2]
    gain = pairing(a, b)
    assert gain.variance_saved == pytest.approx(1 - np.var(a - b) / (np.var(a) + np.var(b)))
    assert gain.correlation == pytest.approx(stats.pearsonr(a, b).statistic)
    assert pairing(a, a + 1).variance_saved == 1
    assert pairing(a, np.ones(5)) == Pairing(0, None)
    assert pairing([1, 1], [2, 2]) == Pairing(None, None)
