"""Replications are added until an interval is narrow enough."""

import numpy as np
import pytest
from scipy import stats as peer

from halfwidth import StudyError, stats


def counts(results):
    return results.replications.groupby("scenario", sort=False).size().to_dict()


def test_the_interval_that_stopped_it_is_the_one_reported(run, workspace):
    results = run("normal", precision={"absolute": 0.2})
    values = results.replications.value.to_numpy()
    alone = stats.run_to_precision(lambda wanted: values[wanted.start : wanted.stop], absolute=0.2)
    (row,) = results.estimates.itertuples()
    assert (row.method, row.n, row.low, row.high) == (
        "guarded",
        alone.replications,
        alone.interval.low,
        alone.interval.high,
    )
    assert row.half_width <= 0.2
    assert workspace.json(results.folder, "manifest.json")["simulated"] == row.n


def test_where_it_stops_depends_on_neither_store_nor_workers(run):
    first = run("normal", precision={"relative": 0.02})
    run("normal", replications=500)
    for overrides in ([], ["workers=2", "fresh=true"]):
        again = run("normal", *overrides, precision={"relative": 0.02})
        assert (again.folder / "results.json").read_bytes() == (first.folder / "results.json").read_bytes()


def test_sign_and_scale_do_not_move_the_stop(run):
    assert (
        len(
            {
                run("normal", params={"scale": s}, precision={"relative": 0.02}).estimates.n[0]
                for s in (1, 100, -1)
            }
        )
        == 1
    )


def test_the_textbook_rule_calculates_from_its_first_stage(run):
    results = run("normal", precision={"absolute": 0.2, "rule": "textbook"})
    std = results.replications.value[:10].std()
    least = next(n for n in range(2, 999) if peer.t.ppf(0.975, n - 1) * std / np.sqrt(n) <= 0.2)
    assert results.estimates.n[0] >= least
    assert (results.estimates.method[0], results.estimates.half_width[0] <= 0.2) == ("t", True)


def test_paired_scenarios_grow_together_and_independent_ones_alone(run):
    keys = {"scenarios": {"calm": {"std": 0.1}, "wild": {"std": 1}}, "precision": {"absolute": 0.2}}
    paired, apart = counts(run("normal", **keys)), counts(run("normal", crn=False, **keys))
    assert paired["calm"] == paired["wild"] > 50
    assert apart["calm"] < 20 < 50 < apart["wild"]


def test_a_difference_is_relative_to_the_mean_it_is_against(run):
    results = run(
        "noisy", factors={"mean": [10, 10.1]}, precision={"relative": 0.03, "comparisons": ["default"]}
    )
    allowed = 0.03 * results.estimates["mean"][0]
    assert 0.8 * allowed < results.comparisons.half_width[0] <= allowed < results.estimates.half_width[0]


def test_a_relative_target_near_zero_reports_what_it_has(run):
    results = run("normal", params={"mean": 0}, precision={"relative": 0.05, "max_replications": 200})
    (warning,) = results.warnings.itertuples()
    assert (results.estimates.n[0], warning.code) == (200, "precision_not_reached")
    assert "precision.absolute" in warning.message and "likely needed" in warning.message


@pytest.mark.parametrize("measure", ["event", "loss"])
def test_a_lucky_streak_does_not_stop_it(run, measure):
    results = run("rare", precision={"absolute": 0.25, "measures": [measure]})
    assert results.estimates.n[0] > 30


def test_it_says_what_would_halve_an_interval_or_settle_a_comparison(run, workspace):
    results = run("noisy", factors={"mean": [10, 10.1]})
    outlooks = workspace.json(results.folder)["details"]["outlooks"]
    halved = next(
        n for n in range(21, 999) if peer.t.ppf(0.975, n - 1) / n**0.5 <= peer.t.ppf(0.975, 19) / 20**0.5 / 2
    )
    assert [o["replications"] for o in outlooks if o["against"] is None] == [halved, halved]
    assert [o["replications"] > 20 for o in outlooks if o["against"]] == [True]


@pytest.mark.parametrize(
    "keys",
    [
        {"precision": {"relative": 0.3}},
        {"precision": {"relative": 0.3, "rule": "textbook"}, "interval": "skew_adjusted"},
        {"interval": "skew_adjusted"},
    ],
)
def test_a_difference_from_a_target_is_the_means_own_interval(run, keys):
    results = run("skewed", comparisons={"c": {"target": {"value": 2}}}, **keys)
    ends = ["low", "high"]
    assert results.comparisons[ends].values + 2 == pytest.approx(results.estimates[ends].values)
    assert not results.warnings.message.astype(str).str.contains("skew_adjusted").any()


def test_a_probability_cannot_pursue_a_target_above_one(run):
    with pytest.raises(StudyError, match="between 0 and 1"):
        run(
            "rare",
            comparisons={"c": {"target": {"event": 5}}},
            precision={"absolute": 1, "comparisons": ["c"]},
        )


def test_a_target_of_zero_suggests_an_absolute_precision(run):
    precision = {"relative": 0.1, "comparisons": ["c"], "max_replications": 20}
    results = run("normal", comparisons={"c": {"target": {"value": 0}}}, precision=precision)
    assert "precision.absolute" in results.warnings.message[0]


def test_a_function_of_means_stops_only_when_it_is_narrow_enough(run):
    keys = {"measures": {"r": {"of_means": "total / count"}}, "precision": {"relative": 0.25}}
    for seed in (
        27,
        32,
    ):  # here the last run moves the earlier pseudo-values enough to show a stop in the past
        (row,) = run("ratio", seed=seed, **keys).estimates.itertuples()
        assert row.half_width <= 0.25 * row.mean
