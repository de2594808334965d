import math
from dataclasses import replace

import numpy as np
import pytest

from halfwidth.stats.intervals.means import t_interval
from halfwidth.stats.intervals.planning import replications_for_half_width
from halfwidth.stats.intervals.proportions import proportion_interval
from halfwidth.stats.intervals.skewed import guarded_interval
from halfwidth.stats.stopping.precision import run_to_precision
from halfwidth.stats.stopping.rules import PrecisionPlan
from halfwidth.stats.stopping.targets import Target

RULES = ["guarded", "textbook"]


def run_on(values, **settings):
    return run_to_precision(lambda wanted: values[wanted.start : wanted.stop], **settings)


def first(target, n):
    against = target.against[:n] if isinstance(target.against, np.ndarray) else target.against
    return replace(target, values=target.values[:n], against=against)


def every_kind_of_target():
    rng = np.random.default_rng(1)
    a, b = rng.exponential(size=(2, 1500))
    a[rng.random(1500) < 0.1] = b[:3] = np.nan
    yes, no = (np.where(np.isnan(series), np.nan, series > 1) for series in (a, b))
    return {
        "mean": Target(a, relative=0.2),
        "fixed": Target(a, 2.0, relative=0.1),
        "paired": Target(a + 3 * b, 3 * b, paired=True, relative=0.07),
        "independent": Target(a, 2 * b, absolute=0.4, confidence=0.9),
        "probability": Target(yes, binary=True, absolute=0.1),
        "fixed probability": Target(yes, 0.5, binary=True, relative=0.2),
        "paired probabilities": Target(yes, no, paired=True, binary=True, absolute=0.15),
        "independent probabilities": Target(yes, no, binary=True, relative=0.4),
    }


TARGETS = every_kind_of_target()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("kind", TARGETS)
def test_the_path_is_the_interval_that_is_reported(kind, rule):
    path = PrecisionPlan(rule).path(TARGETS[kind])
    assert len(path.low) <= 200 and path.replications[-1] == 1500
    for at in (0, 30, -1):
        interval = first(TARGETS[kind], path.replications[at]).interval(rule)
        assert (path.low[at], path.high[at]) == pytest.approx((interval.low, interval.high))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("kinds", [*([kind] for kind in TARGETS), list(TARGETS)], ids="+".join)
def test_rounds_never_overshoot_and_do_not_move_the_stop(kinds, rule):
    plan, targets = PrecisionPlan(rule), [TARGETS[kind] for kind in kinds]
    run, total = 0, plan.start
    while total > run:
        run, total = total, plan.wanted([first(target, total) for target in targets], checked=run)
    assert run == total == plan.wanted(targets) < 1500
    assert all(plan.reached(first(target, run)) for target in targets)


@pytest.mark.parametrize("seed", range(5))
def test_guarded_stops_at_the_end_of_the_first_streak(seed):
    values = np.random.default_rng(seed).lognormal(size=2000)
    n, streak = 9, 0
    while streak < 1 + max(5, n // 20):
        n += 1
        interval = guarded_interval(values[:n])
        streak = streak + 1 if interval.half_width <= 0.3 * interval.estimate else 0
    result = run_on(values, relative=0.3)
    assert (result.replications, result.interval, result.reached) == (n, interval, True)


def test_textbook_calculates_from_the_first_stage():
    values = np.tile([4.0, 6.0], 500)
    result = run_on(values, absolute=0.1, rule="textbook")
    assert result.replications == replications_for_half_width(values[:10].std(ddof=1), 0.1)
    assert result.interval == t_interval(values[: result.replications])


def test_a_difference_is_relative_to_what_it_is_against():
    paired = TARGETS["paired"]
    complete = paired.against[~np.isnan(paired.values)]
    assert PrecisionPlan().path(paired).allowed[-1] == pytest.approx(0.07 * complete.mean())


@pytest.mark.parametrize("rule", RULES)
def test_scale_sign_and_either_target(rule):
    values = np.random.default_rng(2).exponential(size=3000)
    stops = {
        run_on(scale * values, relative=0.15, rule=rule).replications for scale in (1, 100, -1, 1e-150, 1e150)
    }
    stops.add(run_on(values, relative=0.15, absolute=1e-9, rule=rule).replications)
    assert len(stops) == 1
    loose = run_on(values, absolute=0.3, rule=rule).replications
    assert run_on(values + 1e9, relative=1e-15, absolute=0.3, rule=rule).replications == loose < stops.pop()


@pytest.mark.parametrize("rule", RULES)
def test_no_stop_on_zero_variance(rule):
    result = run_on(np.tile([0.3, 0.1 + 0.2], 100), relative=0.1, rule=rule, max_replications=200)
    assert (result.replications, result.reached, result.needed) == (200, False, None)
    rare = np.arange(1, 2001) % 50 == 0
    assert run_on(rare, absolute=0.2, rule=rule).replications >= 50
    result = run_on(rare, absolute=0.2, rule=rule, binary=True)
    assert result.replications >= 50
    assert result.interval == proportion_interval(rare[: result.replications])
    noisy = np.random.default_rng(3).uniform(1, 1e6, 200)
    assert PrecisionPlan(rule).wanted([Target(noisy + 0.1, noisy, paired=True, absolute=1)]) > 200


def test_an_event_never_seen_runs_to_the_cap_but_has_its_precision():
    result = run_on(np.zeros(300), absolute=0.05, binary=True, max_replications=300)
    assert (result.replications, result.reached) == (300, True)


@pytest.mark.parametrize("rule", RULES)
def test_the_cap_reports_the_number_likely_needed(rule):
    values = np.random.default_rng(4).normal(size=4000)
    assert not run_on(values, relative=0.05, rule=rule, max_replications=200).reached
    capped = run_on(values, absolute=0.05, rule=rule, max_replications=400)
    assert (capped.replications, capped.reached) == (400, False)
    assert capped.needed == pytest.approx((1.96 / 0.05) ** 2 * values[:400].var(), rel=0.1)
    assert run_on(values, absolute=1e-3, rule=rule, first_stage=3, max_replications=5).replications == 5


def test_the_earliest_stop():
    values = np.random.default_rng(5).normal(100, 1, 100)
    assert [run_on(values, relative=0.5, first_stage=n).replications for n in (2, 10, 30)] == [15, 15, 35]
    values[:20] = math.nan
    result = run_on(values, relative=0.5)
    assert (result.replications, result.interval.n) == (35, 15)
    assert PrecisionPlan().wanted([Target(values[:20], relative=0.5)]) == 26


@pytest.mark.parametrize("distribution", ["normal", "exponential", "lognormal"])
def test_guarded_holds_its_level(assert_level, distribution):
    truth, std = {"normal": (0, 1), "exponential": (1, 1), "lognormal": (math.exp(0.5), 2.1612)}[distribution]
    rows = getattr(np.random.default_rng(6), distribution)(size=(600, 300))
    plan, targets = PrecisionPlan(max_replications=300), [Target(row, absolute=0.37 * std) for row in rows]
    assert_level([(first(target, plan.wanted([target])).interval("guarded"), truth) for target in targets])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "relative or absolute"),
        ({"relative": 0}, "above 0"),
        ({"absolute": -1}, "above 0"),
        ({"absolute": 1, "rule": "naive"}, "guarded, textbook"),
        ({"absolute": 1, "max_replications": 5}, "10 or more"),
        ({"absolute": 1, "binary": True}, "true/false"),
        ({"absolute": 1e-3}, "must return"),
    ],
)
def test_bad_input_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        run_on(np.arange(20.0), **settings)
