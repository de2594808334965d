import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.comparisons.corrections import bonferroni, holm
from halfwidth.stats.comparisons.differences import paired_t, welch
from halfwidth.stats.comparisons.many_to_one import dunnett
from halfwidth.stats.comparisons.with_best import compare_with_best


def covers(differences, truths):
    return all(one.low <= truth <= one.high for one, truth in zip(differences, truths, strict=True))


def test_adjusted_p_values():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx((0.03, 0.06, 0.06, 0.02))
    assert bonferroni([0.01, 0.6]) == (0.02, 1)
    assert holm([]) == bonferroni([]) == ()
    with pytest.raises(ValueError, match="between 0 and 1"):
        holm([2])


def test_holm_holds_the_family_error(assert_level):
    assert_level([min(holm(row)) > 0.05 for row in np.random.default_rng(1).random((2000, 6))])


@pytest.mark.parametrize(
    ("m", "n", "critical"), [(4, 3, 2.8905), (4, 5, 2.6510), (9, 2, 3.2442), (9, 3, 2.9463)]
)
def test_dunnetts_table(m, n, critical):
    standard, *others = np.random.default_rng(2).normal(size=(m + 1, n))
    assert dunnett(others, standard).critical_value == pytest.approx(critical, abs=1e-4)


def test_dunnett_with_unequal_counts_agrees_with_scipy():
    rng = np.random.default_rng(3)
    standard, *others = [rng.normal(mean, 1, n) for mean, n in [(0, 6), (0.5, 4), (1.2, 40), (-1, 9)]]
    ours, theirs = dunnett(others, standard), stats.dunnett(*others, control=standard, random_state=1)
    assert ours.p_adjusted == pytest.approx(theirs.pvalue, abs=1e-3)
    assert [one.low for one in ours.differences] == pytest.approx(theirs.confidence_interval().low, abs=0.01)
    assert ours.equal_variance_p_value == pytest.approx(stats.bartlett(standard, *others).pvalue)


def test_dunnett_with_one_sample_is_the_pooled_t_test(policies):
    result, pooled = dunnett(policies[1:2], policies[0]), stats.ttest_ind(policies[1], policies[0])
    assert result.p_adjusted[0] == pytest.approx(pooled.pvalue)
    assert result.differences[0].high == pytest.approx(pooled.confidence_interval().high)


def test_dunnett_on_constant_data():
    result = dunnett([[0.1 + 0.2] * 3, [1] * 3], [0.3] * 3)
    assert result.p_adjusted == (1, 0)
    assert [one.half_width for one in result.differences] == [0, 0]
    assert dunnett([[1, 2, 3]], [1, 1, 1]).equal_variance_p_value == 0


def test_dunnett_holds_its_level(assert_level):
    trials = np.random.default_rng(4).normal(size=(1000, 4, 8))
    results = [dunnett([a[:3], b, c], standard[:5]) for standard, a, b, c in trials]
    hits = [covers(result.differences, [0] * 3) for result in results]
    assert hits == [min(result.p_adjusted) > 0.05 for result in results]
    assert_level(hits, exact=True)


def test_a_clear_best(four_systems):
    result = compare_with_best(four_systems, goal="min", paired=True)
    a, _, c, _ = result.differences
    assert (result.candidates, result.rivals) == ((2,), (2, 2, 3, 2))
    assert (a.estimate, a.low, c.estimate, c.high) == pytest.approx((5.686, 0, -4.428, 0))
    assert a.high == pytest.approx(5.686 + 2.5096 * stats.sem(four_systems[0] - four_systems[2]), abs=1e-3)
    assert all(one.p_value < 0.05 for one in result.differences)
    assert compare_with_best(four_systems, goal="min").candidates == (0, 1, 2, 3)


def test_two_systems_give_one_sided_bounds_on_the_runs_they_share():
    rng = np.random.default_rng(5)
    long, short = rng.normal(size=30), rng.normal(size=8)
    for paired, pair in [
        (True, paired_t(long[:8], short, confidence=0.9)),
        (False, welch(long, short, confidence=0.9)),
    ]:
        one = compare_with_best([long, short], goal="max", paired=paired).differences[0]
        assert (one.low, one.high, one.df) == pytest.approx((min(0, pair.low), max(0, pair.high), pair.df))


def test_identical_leaders_stay_candidates():
    values = np.random.default_rng(6).normal(size=10)
    result = compare_with_best([values, values * 0.1 * 10, values - 1], goal="max", paired=True)
    assert result.candidates == (0, 1)
    assert result.zero_variance
    assert [(one.low, one.high, one.p_value) for one in result.differences[:2]] == [(0, 0, 1)] * 2


@pytest.mark.parametrize("paired", [True, False])
def test_comparisons_with_the_best_hold_together(assert_level, paired):
    rng, means, hits = np.random.default_rng(7), [0.2, 0, 0, 0], []
    for _ in range(800):
        common = rng.normal(size=20) * paired
        samples = [
            m + common[:n] + rng.normal(0, s, n)
            for m, s, n in zip(means, [1, 2, 0.5, 1], [20, 8, 12, 20], strict=True)
        ]
        result = compare_with_best(samples, goal="max", paired=paired)
        hits.append(covers(result.differences, [0.2, -0.2, -0.2, -0.2]))
        assert [one.p_value < 0.05 for one in result.differences] == [
            0 in (one.low, one.high) for one in result.differences
        ]
    assert_level(hits)
