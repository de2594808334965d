import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.comparisons.differences import paired_t, welch
from halfwidth.stats.comparisons.effects import contrast, factorial_effects
from halfwidth.stats.intervals.means import t_interval


def test_two_by_two_is_the_textbook_design(policies):
    low_low, low_high, high_low, high_high = cells = policies[:4]
    by_replication = [
        (high_low + high_high - low_low - low_high) / 2,
        (low_high + high_high - low_low - high_low) / 2,
        ((high_high - low_high) - (high_low - low_low)) / 2,
    ]
    effects = factorial_effects(cells, (2, 2), groups=["all"] * 4)
    assert [effect.factors for effect in effects] == [(0,), (1,), (0, 1)]
    for effect, values in zip(effects, by_replication, strict=True):
        expected = stats.ttest_1samp(values, 0).confidence_interval()
        assert (effect.difference.low, effect.difference.high) == pytest.approx(tuple(expected))


def test_many_levels_and_a_factor_with_one():
    noise = np.random.default_rng(1).normal(size=5)
    cells = [noise + a * b + 0.1 * c for a in (0, 1, 3) for b in (2, 4) for c in (0, 5)]
    effects = factorial_effects(cells, (3, 1, 2, 2), groups=[0] * 12)
    assert {(one.factors, one.levels): one.difference.estimate for one in effects} == pytest.approx(
        {
            ((0,), (1,)): 3,
            ((0,), (2,)): 9,
            ((2,), (1,)): 8 / 3,
            ((3,), (1,)): 0.5,
            ((0, 2), (2, 1)): 3,
            ((0, 3), (2, 1)): 0,
            ((2, 3), (1, 1)): 0,
        }
    )
    assert [(one.difference.half_width, one.difference.p_value) for one in effects] == [(0, 0)] * 5 + [
        (0, 1)
    ] * 2


def test_a_contrast_of_two_is_paired_t_or_welch(policies):
    a, b, unused = policies[:3]
    assert contrast([a, b[:4], unused[:2]], [1, -1, 0], groups="ggg") == paired_t(a[:4], b[:4])
    assert contrast([a, b[:4]], [1, -1]) == welch(a, b[:4])
    assert contrast([t_interval(a), t_interval(b)], [1, -1]) == welch(a, b)


def test_level_with_groups_that_are_paired_within(assert_level):
    rng = np.random.default_rng(2)
    trials = rng.normal(size=(1500, 4, 6)) + 5 * rng.normal(size=(1500, 2, 6)).repeat(2, axis=1)
    assert_level([(contrast(cells, [1, 1, 1, -1], groups="aabb"), 0) for cells in trials], exact=True)


def test_bad_input_is_named(policies):
    with pytest.raises(ValueError, match="needs 4 cells"):
        factorial_effects(policies, (2, 2))
    with pytest.raises(ValueError, match="one label"):
        contrast(policies, [1] * 5, groups=[0])
    with pytest.raises(ValueError, match="weights"):
        contrast(policies, [0] * 5)
    with pytest.raises(ValueError, match="cannot be paired"):
        contrast([t_interval(row) for row in policies], [1] * 5, groups=[0] * 5)
