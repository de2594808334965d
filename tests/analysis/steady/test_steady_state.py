"""Warm-up, single-run estimators and refusals through a whole study."""

import numpy as np
import pytest
from scipy import stats

from halfwidth import StudyError

MODELS = """
import numpy as np
from scipy.signal import lfilter


def decaying(slow=15):
    i = np.arange(1, 201)
    return 10 + 20 * np.exp(-i / slow) + np.sin(1.7 * i)


def wavy():
    i = np.arange(1, 201)
    return np.sin(0.3 * i) + np.cos(i * i)


def delays(rep, load=0.5, customers=20_000):
    n = rep.horizon or customers
    steps = rep.stream("service").exponential(load, n - 1) - rep.stream("gaps").exponential(1, n - 1)
    walk = np.concatenate(([0], np.cumsum(steps)))
    waits = walk - np.minimum.accumulate(walk)
    rep.regenerate(np.flatnonzero(waits == 0) + 1)
    return {"wait": waits, "square": waits**2}


def settling(rep, start=50.0, shift=0.0):
    times = np.arange(1, rep.horizon + 1)
    values = shift + 10 + start * 0.99**times + lfilter([1], [1, -0.5], rep.rng.normal(size=len(times)))
    rep.tally("x").extend(times, values)


def crowded(rep):
    for time in range(100):
        count = 9 if time % 2 else 1
        rep.tally("x").extend(np.full(count, time + 0.5), np.full(count, time % 2))


def rescaled(rng, unit):
    return rng.exponential(size=5000) * unit / unit


def deaf(rep):
    return 10 + rep.rng.normal(size=3000)


def flagged(rep):
    settling(rep, start=0)
    return {"ok": rep.rng.random() < 0.5}


def daily(rep):
    times = np.arange(rep.horizon) + 0.5
    rep.tally("x").extend(times, times // 1 % 24 + rep.rng.normal(size=len(times)))
"""


@pytest.fixture
def run(workspace):
    workspace.write("models.py", MODELS)
    return lambda model, **keys: workspace.run({"model": f"models.py:{model}", **keys})


@pytest.fixture
def warmups(workspace):
    return lambda results: [row["warmup"] for row in workspace.json(results.folder)["scenarios"]]


@pytest.mark.parametrize(("rule", "deleted"), [("mser5", 75), ("conway", 2), ("crossings", 38)])
def test_rules_on_a_known_series(run, warmups, rule, deleted):
    results = run("decaying", warmup=rule, replications=2)
    i = np.arange(deleted + 1, 201)
    assert warmups(results) == [deleted]
    assert results.estimates["mean"][0] == pytest.approx(np.mean(10 + 20 * np.exp(-i / 15) + np.sin(1.7 * i)))


def test_a_rule_gives_the_results_of_a_run_with_the_number_it_chose(run, warmups):
    keys = {
        "horizon": 4000,
        "factors": {"start": [5, 500]},
        "measures": {"x": {}, "peak": {"of": "x", "statistic": "max"}},
    }
    chosen = run("settling", warmup="auto", **keys)
    first, second = warmups(chosen)
    assert first == second > 600
    assert run("settling", warmup=first, **keys).estimates.equals(chosen.estimates)
    assert chosen.estimates.prediction_low.isna().all()
    apart = warmups(run("settling", warmup="auto", crn=False, **{**keys, "measures": {"x": {}}}))
    assert apart[0] < apart[1]


def test_a_fixed_warmup_is_checked_but_a_terminating_study_is_not(run):
    assert "initial_bias" in set(run("settling", horizon=4000, warmup=50).warnings.code)
    assert "run_too_short" in set(run("settling", horizon=400, warmup=50).warnings.code)
    assert run("settling", horizon=4000, warmup=1000).warnings.empty
    assert run("settling", horizon=400).warnings.empty


def test_an_unstable_scenario_gets_no_interval_and_harms_no_other(run, warmups):
    keys = {"warmup": "auto", "replications": 10, "measures": {"wait": {}}}
    both, alone = run("delays", factors={"load": [0.5, 1.1]}, **keys), run("delays", **keys)
    assert both.warnings[["code", "scenario"]].values.tolist() == [["unstable", "load=1.1"]]
    assert both.estimates.iloc[1][["low", "high", "half_width"]].isna().all()
    assert both.comparisons.low.isna().all() and not both.comparisons.significant.any()
    assert (both.estimates.low[0], warmups(both)[0]) == (alone.estimates.low[0], warmups(alone)[0])


@pytest.mark.parametrize(("method", "half_width"), [("batch_means", 0.217280), ("overlapping", 0.239751)])
def test_batch_means_on_a_known_series(run, method, half_width):
    (row,) = run("wavy", steady_state={"method": method, "batches": 20}).estimates.itertuples()
    assert (row.method, row.n) == (method, 20)
    assert (row.mean, row.half_width) == pytest.approx((0.0811832, half_width), abs=1e-6)


def test_a_gap_is_time_left_out(run):
    i = np.arange(1, 201)
    means = (np.sin(0.3 * i) + np.cos(i * i))[5:].tolist()
    batches = [np.mean(means[start : start + 15]) for start in range(0, 200, 20)]
    (row,) = run(
        "wavy", steady_state={"method": "batch_means", "batches": 10, "gap": 5}
    ).estimates.itertuples()
    assert (row.low, row.high) == pytest.approx(stats.ttest_1samp(batches, 0).confidence_interval())


def test_slices_are_weighted_by_what_they_hold(run):
    assert (
        run("crowded", horizon=100, steady_state={"method": "batch_means", "batches": 20}).estimates["mean"][
            0
        ]
        == 0.9
    )


@pytest.mark.parametrize("crn", [True, False])
@pytest.mark.parametrize("method", ["batch_means", "overlapping", "spaced", "regenerative"])
def test_every_estimator_compares(run, workspace, method, crn):
    measures = {
        "wait": {},
        "long": {"of": "wait", "above": 1},
        "variance": {"of_means": "square - wait ** 2"},
    }
    results = run(
        "delays",
        params={"customers": 200_000},
        factors={"load": [0.5, 0.55]},
        crn=crn,
        confidence=0.999,
        steady_state={"method": method},
        measures=measures,
    )
    truth = [[r * r / (1 - r), r * np.exp(-(1 - r) / r), r**3 * (2 - r) / (1 - r) ** 2] for r in (0.5, 0.55)]
    assert (results.estimates.low < np.ravel(truth)).all() and (
        np.ravel(truth) < results.estimates.high
    ).all()
    table, differences = results.comparisons, np.subtract(truth[1], truth[0])
    assert (table.low < differences).all() and (differences < table.high).all()
    assert table.method[0] == ("paired_t" if crn else "welch")
    apart = np.hypot(results.estimates.half_width[0], results.estimates.half_width[3])
    assert (table.half_width[0] < 0.6 * apart) == crn
    assert workspace.json(results.folder)["details"]["sweep"]["effects"][0]["significant"]


def test_it_reports_what_correlation_cost(run, workspace):
    results = run(
        "settling",
        params={"start": 0},
        horizon=200_000,
        steady_state={"method": "batch_means", "batches": 500},
    )
    (row,) = workspace.json(results.folder)["details"]["correlations"]
    assert row["variance_parameter"] == pytest.approx(4, rel=0.2)
    assert row["effective_sample_size"] == pytest.approx(200_000 / 3, rel=0.2)
    assert row["naive_ratio"] == pytest.approx(3**-0.5, rel=0.1)


def test_short_batches_are_warned_of_with_a_length_to_try(run):
    warnings = run(
        "delays", params={"load": 0.8}, steady_state={"method": "batch_means", "batches": 1000}
    ).warnings
    assert "length of" in warnings.query("code == 'correlated_batches'").message.iloc[0]


def test_a_cycle_makes_whole_days_and_during_picks_the_rush_of_each(run, workspace):
    results = run(
        "daily",
        horizon=24 * 42 + 5,
        warmup=30,
        steady_state={"method": "batch_means", "batches": 20, "cycle": 24},
        measures={"x": {}, "rush": {"of": "x", "during": [8, 10]}},
    )
    (scenario,) = workspace.json(results.folder)["scenarios"]
    assert (scenario["warmup"], scenario["horizon"]) == (48, 24 * 42)
    assert list(results.estimates["mean"]) == pytest.approx([11.5, 8.5], abs=0.35)
    assert results.estimates.half_width[0] < 0.12


@pytest.mark.parametrize("keys", [{"steady_state": {"method": "batch_means"}}, {"replications": 5}])
def test_the_horizon_grows_to_a_precision_and_the_warmup_with_it(run, workspace, keys):
    results = run(
        "delays",
        horizon=1000,
        warmup=100,
        measures={"wait": {}},
        precision={"relative": 0.03, "grow": "horizon"},
        **keys,
    )
    (scenario,) = workspace.json(results.folder)["scenarios"]
    assert results.estimates.half_width[0] <= 0.03 * results.estimates["mean"][0]
    assert scenario["horizon"] > 5000 and scenario["warmup"] == pytest.approx(scenario["horizon"] / 10, abs=1)


def test_growth_ends_at_its_limit_and_on_an_unstable_measure(run, workspace):
    keys = {"horizon": 5000, "steady_state": {"method": "batch_means"}, "measures": {"wait": {}}}
    capped = run("delays", precision={"relative": 0.001, "max_horizon": 9000}, **keys)
    assert workspace.json(capped.folder)["scenarios"][0]["horizon"] == 9000
    assert "max_horizon" in capped.warnings.query("code == 'precision_not_reached'").message.iloc[0]
    exploding = run("delays", params={"load": 1.5}, precision={"relative": 0.1}, **keys)
    assert set(exploding.warnings.code) == {"unstable", "precision_not_reached"}
    assert workspace.json(exploding.folder)["scenarios"][0]["horizon"] < 100_000


ONE_RUN = {"method": "batch_means"}


@pytest.mark.parametrize("family", [{}, {"target": {"wait": 5}}])
def test_a_difference_does_not_stop_growing_on_correlated_batches(run, family):
    results = run(
        "delays",
        horizon=2000,
        crn=False,
        factors={"load": [0.8, 0.82]},
        steady_state={**ONE_RUN, "batches": 200},
        measures={"wait": {}},
        comparisons={"c": family},
        precision={"absolute": 4, "comparisons": ["c"]},
    )
    assert "correlated_batches" not in set(results.warnings.code)


def test_growth_is_refused_when_the_model_ignores_its_horizon(run):
    with pytest.raises(StudyError, match="did not lengthen 'value'"):
        run("deaf", horizon=3000, warmup=100, steady_state=ONE_RUN, precision={"relative": 0.001})


def test_a_true_false_outcome_does_not_lengthen_the_run(run, workspace):
    results = run("flagged", horizon=2000, steady_state=ONE_RUN, precision={"relative": 0.1})
    assert workspace.json(results.folder)["scenarios"][0]["horizon"] == 2000
    assert list(results.warnings.query("code == 'precision_not_reached'").measure) == ["ok"]


def test_runs_that_differ_by_rounding_differ_by_nothing(run, workspace):
    results = run("rescaled", factors={"unit": [1, 3]}, steady_state=ONE_RUN)
    assert results.comparisons[["difference", "half_width"]].values.tolist() == [[0, 0]]
    assert list(results.warnings.code) == ["no_effect"]
    assert workspace.json(results.folder)["details"]["sweep"]["effects"][0]["high"] == 0


@pytest.mark.parametrize(
    "steady_state",
    [ONE_RUN, {**ONE_RUN, "batches": 50, "lag1_correction": True}, {"method": "regenerative"}],
)
def test_a_function_of_means_gets_the_studys_estimator_and_pairing(run, steady_state):
    results = run(
        "delays",
        params={"customers": 25_600},
        factors={"load": [0.7, 0.8]},
        steady_state=steady_state,
        measures={"wait": {}, "same": {"of_means": "1 * wait"}},
    )
    for table in (results.estimates, results.comparisons):
        plain, function = (table.query(f"measure == '{name}'") for name in ("wait", "same"))
        assert function[["low", "high"]].values == pytest.approx(plain[["low", "high"]].values, rel=0.01)
    assert set(results.comparisons.method) == {"paired_t"}


@pytest.mark.parametrize("crn", [True, False])
@pytest.mark.parametrize("batches", ["auto", 20])
def test_the_effect_of_two_levels_is_their_comparison(run, workspace, crn, batches):
    results = run(
        "delays",
        params={"customers": 25_600},
        factors={"load": [0.7, 0.8]},
        crn=crn,
        steady_state={**ONE_RUN, "batches": batches},
        measures={"wait": {}},
    )
    (effect,) = workspace.json(results.folder)["details"]["sweep"]["effects"]
    assert [effect["low"], effect["high"]] == pytest.approx(list(results.comparisons.loc[0, ["low", "high"]]))


def test_the_number_of_batches_has_no_effect_on_the_mean(run, workspace):
    study = {
        "model": "models.py:delays",
        "steady_state": ONE_RUN,
        "measures": {"m": {"of_means": "1 * wait"}},
    }
    results = workspace.run(study, "-m", "steady_state.batches=10,20")
    (effect,) = workspace.json(results.folder)["details"]["sweep"]["effects"]
    assert [effect["estimate"], results.comparisons.difference[0]] == pytest.approx([0, 0], abs=1e-9)
