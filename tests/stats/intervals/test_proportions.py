import itertools

import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.intervals.proportions import (
    proportion_against_target,
    proportion_difference,
    proportion_interval,
)

PROBABILITIES = np.array([0.001, 0.02, 0.1, 0.25, 0.4, 0.499, 0.6, 0.75, 0.9, 0.97, 0.998])


def outcomes(successes, n):
    return np.arange(n) < successes


def ends(intervals):
    return np.array([(interval.low, interval.high) for interval in intervals]).T


@pytest.mark.parametrize(("successes", "n"), [(0, 20), (3, 20), (50, 100), (20, 20), (1, 1)])
def test_agreement_with_scipy(successes, n):
    exact = stats.binomtest(successes, n)
    for ours, theirs in [("clopper_pearson", "exact"), ("wilson", "wilson")]:
        interval = proportion_interval(outcomes(successes, n), method=ours)
        assert (interval.low, interval.high) == pytest.approx(tuple(exact.proportion_ci(method=theirs)))
    one_sided = [stats.binomtest(successes, n, 0.3, side).pvalue for side in ("less", "greater")]
    p = proportion_against_target(outcomes(successes, n), 0.3).p_value
    assert p == pytest.approx(min(1, 2 * min(one_sided)))


def test_textbook_interval():
    assert proportion_interval(outcomes(3, 20), method="textbook").half_width == pytest.approx(
        0.160556, abs=1e-6
    )
    assert proportion_interval(outcomes(0, 20), method="textbook").half_width == 0


def test_no_events_still_give_a_width():
    none = outcomes(0, 20)
    for paired in (True, False):
        difference = proportion_difference(none, none, paired=paired)
        assert (difference.low, difference.high) == pytest.approx((-0.16843, 0.16843), abs=1e-5)
        assert difference.p_value == 1
    assert proportion_against_target(none, 0).p_value == 1
    assert proportion_against_target(none, 1).p_value == 0


def test_large_samples_approach_the_usual_tests():
    a, b = outcomes(5200, 10_000), outcomes(5050, 10_000)
    fisher = stats.fisher_exact([[5200, 4800], [5050, 4950]]).pvalue
    assert proportion_difference(a, b).p_value == pytest.approx(fisher, rel=0.05)
    mcnemar = stats.binomtest(650, 1200).pvalue
    assert proportion_difference(
        a, np.roll(outcomes(5100, 10_000), 650), paired=True
    ).p_value == pytest.approx(mcnemar, rel=0.1)
    assert proportion_difference(outcomes(999, 1000), outcomes(1, 1000)).p_value < 1e-30


@pytest.mark.parametrize("confidence", [0.95, 0.999])
@pytest.mark.parametrize(("n", "m"), [(5, 5), (10, 10), (4, 25)])
def test_exact_coverage_of_an_independent_difference(n, m, confidence):
    counts = np.array(list(itertools.product(range(n + 1), range(m + 1))))
    found = [proportion_difference(outcomes(x, n), outcomes(y, m), confidence=confidence) for x, y in counts]
    low, high = ends(found)
    assert [one.p_value < 1 - confidence for one in found] == list((low > 0) | (high < 0))
    for p, q in itertools.product(PROBABILITIES, repeat=2):
        chances = stats.binom.pmf(counts, [n, m], [p, q]).prod(axis=1)
        assert chances[(low <= p - q) & (p - q <= high)].sum() >= confidence


@pytest.mark.parametrize("confidence", [0.95, 0.999])
@pytest.mark.parametrize("n", [5, 20])
def test_exact_coverage_of_a_paired_difference(n, confidence):
    counts = [(won, lost, n - won - lost) for won in range(n + 1) for lost in range(n + 1 - won)]
    found = [
        proportion_difference(outcomes(won, n), outcomes(lost, n)[::-1], paired=True, confidence=confidence)
        for won, lost, _ in counts
    ]
    low, high = ends(found)
    assert [one.p_value < 1 - confidence for one in found] == list((low > 0) | (high < 0))
    for p, q in itertools.product(PROBABILITIES, repeat=2):
        if p + q < 1:
            chances = stats.multinomial.pmf(counts, n, [p, q, 1 - p - q])
            assert chances[(low <= p - q) & (p - q <= high)].sum() >= confidence


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="true/false"):
        proportion_interval([0, 2])
    with pytest.raises(ValueError, match="between 0 and 1"):
        proportion_against_target([0, 1], 15)
    with pytest.raises(ValueError, match="clopper_pearson, wilson, textbook"):
        proportion_interval([0, 1], method="wald")
