import math

import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.ranking.constants import dudewicz_dalal_constant, kn_constant, rinott_constant
from halfwidth.stats.ranking.procedures import first_stage_weight, selection_steps
from halfwidth.stats.ranking.protocol import SelectionPlan
from halfwidth.stats.ranking.selection import select_best, select_from_samples

ZONED = ["kn", "rinott", "dudewicz_dalal"]


def sampler(table):
    return lambda system, replications: table[system][replications.start : replications.stop]


def slippage(rng, k=4, std=2, n=1000):
    return rng.normal(0, std, (k, n)) + np.eye(k)[:, -1:]


@pytest.mark.parametrize(
    ("settings", "h1", "h"),
    [
        ((2, 10, 0.9), 1.9986, 1.9986),
        ((5, 20, 0.9), 2.7471, 2.9164),
        ((10, 10, 0.95), 4.0384, 4.2895),
        ((3, 40, 0.95), 2.7858, 2.8449),
        ((2, 2, 0.95), 2 * stats.cauchy.ppf(0.95), 2 * stats.cauchy.ppf(0.95)),
    ],
)
def test_two_stage_constants(settings, h1, h):
    assert (dudewicz_dalal_constant(*settings), rinott_constant(*settings)) == pytest.approx(
        (h1, h), abs=1e-4
    )


def test_kn_constant_and_first_stage_weight():
    assert (kn_constant(2, 10, 0.95), kn_constant(5, 20, 0.9)) == pytest.approx((6.012905, 7.043787))
    assert first_stage_weight(20, 76, 10 * 2.7471**2) == pytest.approx(0.300214, abs=1e-4)
    assert first_stage_weight(20, 21, 0.01 * 2.7471**2) == pytest.approx(4.498, abs=1e-3)


def kn_as_published(table, delta, first):
    systems = range(len(table))
    h2, alive, dropped, r = kn_constant(len(table), first, 0.95), list(systems), {}, first
    s2 = [[np.var(table[i, :first] - table[j, :first], ddof=1) for j in systems] for i in systems]
    while len(alive) > 1:
        means = table[:, :r].mean(axis=1)
        for i in alive:
            if any(
                means[i] < means[j] - max(0, (h2 * s2[i][j] / delta**2 - r) * delta / (2 * r)) for j in alive
            ):
                dropped[i] = r
        alive, r = [i for i in alive if i not in dropped], r + 1
    return tuple(dropped.get(i) for i in systems)


@pytest.mark.parametrize("seed", range(10))
def test_kn_drops_as_the_published_steps_do(seed):
    table = slippage(np.random.default_rng(seed), k=6)
    result = select_best(sampler(-table), 6, goal="min", indifference=1, first_stage=10)
    assert result.dropped_at == kn_as_published(table, 1, 10)
    assert result.reached
    assert result.means == pytest.approx(
        [-row[:n].mean() for row, n in zip(table, result.replications, strict=True)]
    )


@pytest.mark.parametrize("procedure", ZONED)
def test_probability_of_correct_selection(assert_level, procedure):
    rng, settings = np.random.default_rng(1), {"goal": "max", "indifference": 1, "procedure": procedure}
    tables = (slippage(rng, n=400) for _ in range(500))
    assert_level([select_from_samples(table, probability=0.9, **settings).best == 3 for table in tables], 0.9)


@pytest.mark.parametrize("paired", [True, False])
def test_subset_keeps_the_best_among_equals(assert_level, paired):
    rng, hits = np.random.default_rng(2), []
    for _ in range(800):
        common = 3 * paired * rng.normal(size=15)
        samples = [common[:n] + rng.normal(0, std, n) for n, std in [(10, 1), (15, 3), (5, 2)]]
        hits.append(
            0 in select_from_samples(samples, goal="max", procedure="subset", paired=paired).survivors
        )
    assert_level(hits)


def test_subset_of_a_published_example(four_systems):
    settings = {"goal": "min", "procedure": "subset", "first_stage": 10}
    result = select_best(sampler(four_systems), 4, paired=True, **settings)
    assert (result.survivors, result.dropped_at) == ((2,), (10, 10, None, 10))
    assert select_from_samples(four_systems, **settings).survivors == (0, 1, 2, 3)


@pytest.mark.parametrize("procedure", [*ZONED, "subset"])
def test_ties_end_and_one_system_wins_at_once(procedure):
    settings = {"goal": "max", "procedure": procedure, "indifference": None if procedure == "subset" else 1}
    result = select_best(lambda system, wanted: [[0.2, 0.3, 0.1 + 0.2][system]] * len(wanted), 3, **settings)
    assert (result.best, result.tied, result.survivors) == (1, (1, 2), (1, 2))
    assert result.reached and result.zero_variance
    alone = select_best(lambda system, wanted: wanted, 1, **settings)
    assert (alone.best, alone.replications, alone.reached) == (0, (20,), True)


def test_kn_ends_when_only_twins_are_left():
    table = slippage(np.random.default_rng(3), k=2)
    result = select_best(sampler(table[[0, 1, 1]]), 3, goal="max", indifference=0.5, paired=True)
    assert result.tied == (1, 2)
    assert result.replications == (result.dropped_at[0],) * 3


@pytest.mark.parametrize("procedure", ZONED)
def test_a_cap_or_short_data_void_the_guarantee(procedure):
    table = slippage(np.random.default_rng(4), std=4, n=5000)
    settings = {"goal": "max", "indifference": 0.5, "procedure": procedure}
    capped = select_best(sampler(table), 4, max_replications=25, **settings)
    short = select_from_samples([table[0, :25], *table[1:, :26]], **settings)
    full = select_best(sampler(table), 4, **settings)
    assert (capped.reached, short.reached, full.reached) == (False, False, True)
    assert (capped.survivors, capped.replications) == ((0, 1, 2, 3), (25,) * 4)
    assert capped.needed == short.needed
    assert procedure == "kn" or short.needed == full.replications
    assert (
        select_from_samples([row[:n] for row, n in zip(table, short.needed, strict=True)], **settings) == full
    )


def test_rinott_asks_for_its_second_stage_at_once():
    table = np.random.default_rng(5).normal(0, [[3], [0.1]], (2, 20))
    steps = selection_steps(SelectionPlan("rinott", 2, "max", indifference=1))
    assert next(steps) == {0: 20, 1: 20}
    assert steps.send(dict(enumerate(table))) == {0: math.ceil(2.4525**2 * table[0].var(ddof=1))}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"indifference": 0}, "above 0"),
        ({"indifference": None}, "needs indifference"),
        ({"procedure": "subset"}, "no indifference zone"),
        ({"probability": 0.3}, "blind pick"),
        ({"goal": "none"}, "min, max"),
        ({"procedure": "rinott", "paired": True}, "independent runs"),
        ({"max_replications": 5}, "20 or more"),
    ],
)
def test_impossible_settings_are_refused_before_sampling(settings, message):
    with pytest.raises(ValueError, match=message):
        select_best(None, 3, **{"goal": "max", "indifference": 1, **settings})


@pytest.mark.parametrize(
    ("values", "message"), [([math.nan] * 20, "NaN"), ([1] * 30, "more values"), ([1], "first_stage")]
)
def test_a_faulty_sampler_is_named(values, message):
    with pytest.raises(ValueError, match=message):
        select_best(lambda system, wanted: values, 2, goal="max", indifference=1)
