"""Estimates and comparisons through a whole study, against textbook values and SciPy."""

import numpy as np
import pytest
from scipy import stats

# Law, Simulation Modeling and Analysis, chapter 10.
POLICIES = {
    "1": [126.97, 124.31, 126.68, 122.66, 127.23],
    "2": [118.21, 120.22, 122.45, 122.68, 119.40],
    "3": [120.77, 129.32, 120.61, 123.65, 127.34],
    "4": [131.64, 137.07, 129.91, 129.97, 131.08],
    "5": [141.09, 143.86, 144.30, 141.72, 142.61],
}
BOTH = {"method": ["paired_t", "welch"], "confidence": 0.9}


def close(values, digits=4):
    return pytest.approx(values, abs=0.6 * 10**-digits)


def test_one_system(study_of):
    (row,) = study_of({"a": [18, 25, 28, 21, 23, 18, 18, 26, 25, 21]}).estimates.itertuples()
    assert (row.method, row.n, row.missing) == ("t", 10, 0)
    assert [row.mean, row.std**2, row.half_width, row.prediction_high - row.mean] == close(
        [22.3, 13.3444, 2.6132, 8.6670]
    )


def test_two_systems(study_of):
    results = study_of({"new": [6, 5, 7, 10, 11], "old": [10, 7, 9, 12, 12]})
    (row,) = results.comparisons.itertuples()
    assert (row.scenario, row.against, row.method, row.significant) == ("old", "new", "paired_t", True)
    assert [row.difference, row.half_width, results.estimates.half_width[1]] == close([2.2, 1.3602, 2.6340])
    assert row.p_value == close(0.010900, 6)


def test_five_policies_against_a_standard(study_of):
    results = study_of(POLICIES, comparisons={"c": BOTH})
    paired, welch = (results.comparisons.query(f"method == '{method}'") for method in BOTH["method"])
    assert list(paired.difference) == close([-4.978, -1.232, 6.364, 17.146])
    assert list(paired.half_width) == close([5.4581, 7.5693, 6.0952, 3.6612])
    assert list(paired.p_value) == close([0.033281, 0.599832, 0.021780, 0.000082], 6)
    assert list(paired.p_adjusted) == pytest.approx(np.minimum(1, 4 * paired.p_value))
    assert list(paired.significant) == [False, False, True, True]
    assert list(welch.half_width) == close([3.4290, 5.8331, 4.5410, 3.0704])
    assert list(welch.df) == close([7.9924, 5.9655, 7.0170, 7.0648])
    assert list(welch.significant) == [True, False, True, True]
    assert set(zip(welch.confidence, welch.family_confidence, strict=True)) == {(0.975, 0.9)}
    assert "welch_with_crn" in set(results.warnings.code)


def test_all_ten_pairs(study_of):
    table = study_of(POLICIES, comparisons={"c": {"plan": "all_pairs", **BOTH}}).comparisons
    neighbours = table[table.scenario.astype(int) == table.against.astype(int) + 1]
    assert len(table) == 20
    assert list(neighbours.half_width) == close(
        [7.1893, 9.5789, 5.6523, 5.8442, 4.1818, 7.2966, 7.5110, 5.5627]
    )


def test_a_pair_is_the_second_minus_the_first(study_of):
    (row,) = study_of(
        POLICIES, comparisons={"c": {"plan": "pair", "scenarios": ["4", "2"]}}
    ).comparisons.itertuples()
    assert (row.scenario, row.against, row.difference) == ("2", "4", close(-11.342))


def test_a_fixed_target(study_of):
    table = study_of(POLICIES, comparisons={"c": {"target": {"value": 125}}}).comparisons
    for row in table.itertuples():
        test = stats.ttest_1samp(POLICIES[row.scenario], 125)
        assert (row.against, row.p_value) == (125, pytest.approx(test.pvalue))
        assert (row.low + 125, row.high + 125) == pytest.approx(test.confidence_interval(0.99))
    assert len(table) == 5


def test_independent_runs_get_welch_even_with_one_constant_sample(study_of):
    (row,) = study_of({"a": [3, 3, 3], "b": [1, 2, 3]}, crn=False).comparisons.itertuples()
    assert (row.method, row.low, row.high) == ("welch", close(-3.484, 3), close(1.484, 3))


def test_holm_tests_more_sharply_than_its_bonferroni_intervals(study_of):
    table = study_of(POLICIES, comparisons={"c": {"correction": "holm", "confidence": 0.9}}).comparisons
    assert list(table.half_width) == close([5.4581, 7.5693, 6.0952, 3.6612])
    assert list(table.p_adjusted) == close([2 * 0.033281, 0.599832, 3 * 0.021780, 4 * 0.000082], 5)
    assert list(table.significant) == [True, False, True, True]


def test_dunnett_agrees_with_scipy_and_warns_of_unequal_variances(study_of):
    table = study_of(POLICIES, crn=False, comparisons={"c": {"correction": "dunnett"}}).comparisons
    standard, *others = POLICIES.values()
    peer = stats.dunnett(*others, control=standard, random_state=1)
    assert list(table.low) == pytest.approx(peer.confidence_interval().low, abs=0.02)
    assert list(table.p_adjusted) == pytest.approx(peer.pvalue, abs=2e-3)
    wild = study_of(
        {**POLICIES, "5": [0, 500, 90, 300, 10]}, crn=False, comparisons={"c": {"correction": "dunnett"}}
    )
    assert "unequal_variances" in set(wild.warnings.code)


@pytest.mark.parametrize("gap", [False, True])
def test_best_rules_out_and_declares(study_of, gap):
    noise = np.random.default_rng(1).normal(size=(3, 30))
    columns = {name: (mean + row).tolist() for name, mean, row in zip("abc", (5, 0, 9), noise, strict=True)}
    if gap:
        columns["c"][3] = None
    table = study_of(
        columns, measures={"value": {"goal": "min"}}, comparisons={"c": {"plan": "best"}}
    ).comparisons
    a, b, c = table.itertuples()
    assert (a.low, b.high, c.low) == (0, 0, 0)
    differences = np.subtract(columns["a"], columns["b"])
    assert a.high == pytest.approx(differences.mean() + stats.t.ppf(0.975, 29) * stats.sem(differences))
    assert table.significant.all()


def test_joint_shares_the_confidence_among_the_measures(study_of):
    results = study_of(POLICIES, joint=True, measures={"value": {}, "twice": {"formula": "2 * value"}})
    assert set(results.estimates.confidence) == {0.975}
    assert list(results.comparisons.confidence) == pytest.approx([1 - 0.05 / 8] * 8)
    assert list(results.comparisons.p_adjusted) == pytest.approx(
        np.minimum(1, 8 * results.comparisons.p_value)
    )


def test_no_comparisons_when_null(study_of):
    assert study_of(POLICIES, comparisons=None).comparisons.empty


def test_equal_scenarios_differ_by_nothing_and_say_so(study_of):
    results = study_of({"a": [1, 5, 2], "b": [1, 5, 2]})
    (row,) = results.comparisons.itertuples()
    assert (row.difference, row.half_width, row.significant, row.p_value) == (0, 0, False, 1)
    assert list(results.warnings.code) == ["zero_variance"]


def test_pairing_reports_its_saving_and_warns_of_none(study_of, workspace):
    results = study_of({"a": [1, 2, 3, 4], "with": [1, 3, 3, 5], "against": [4, 3, 2, 0]})
    saved = workspace.json(results.folder)["details"]["pairings"][0]["variance_saved"]
    assert saved == pytest.approx(1 - (1 / 3) / (5 / 3 + 8 / 3))
    assert results.warnings[["code", "scenario"]].values.tolist() == [["crn_ineffective", "against"]]


def test_runs_in_step_get_no_warning_when_one_side_hardly_varies(study_of):
    assert study_of({"busy": [100, 300, 200, 400], "calm": [1, 3, 2, 4]}).warnings.empty


def test_missing_values_are_counted_and_their_pairs_dropped(study_of):
    results = study_of({"a": [1, None, 3, 4], "b": [2, 100, 5, 7], "none": [None] * 4})
    assert results.estimates[["n", "missing"]].values.tolist() == [[3, 1], [4, 0], [0, 4]]
    assert (results.comparisons.n[0], results.comparisons.difference[0]) == (3, 2)
    assert np.isnan([results.estimates["mean"][2], results.comparisons.low[1]]).all()
    message = results.warnings.query("code == 'missing_values'").message.iloc[0]
    assert "1 of 4" in message and "bias" in message


def test_one_replication_has_a_mean_and_no_interval(study_of):
    results = study_of({"a": [1], "b": [3]})
    assert list(results.estimates["mean"]) == [1, 3] and results.estimates.low.isna().all()
    assert (results.comparisons.difference[0], results.comparisons.significant[0]) == (2, False)
    assert set(results.warnings.code) == {"too_few_replications"}


def test_a_model_that_fixes_its_seed_is_told_so(workspace):
    workspace.write("m.py", "import random\ndef f():\n    random.seed(42)\n    return random.random()")
    warnings = workspace.run({"model": "m.py:f"}).warnings.set_index("code")
    assert "random.seed(42)" in warnings.message["identical_replications"]


def test_a_true_false_measure_gets_an_exact_interval_even_when_never_true(study_of):
    results = study_of({"never": [False] * 20, "some": [True] * 3 + [False] * 17})
    assert list(results.estimates.high) == close([0.16843, 0.37893], 5)
    assert results.estimates.prediction_low.isna().all()
    assert results.comparisons.method[0] == "paired_proportions"
    assert not results.comparisons.significant[0]


def test_skewed_output_is_warned_of_and_can_be_allowed_for(study_of):
    sample = {"a": [1, 1, 2, 2, 3, 3, 4, 5, 8, 21]}
    plain, adjusted = study_of(sample), study_of(sample, interval="skew_adjusted")
    assert list(plain.warnings.code) == ["skewed"] and plain.estimates.prediction_low.isna().all()
    assert adjusted.warnings.empty
    assert [adjusted.estimates.low[0], adjusted.estimates.high[0]] == close([0.707859, 19.049783], 6)


def test_risk_across_replications(study_of):
    risk = {"quantiles": [0.8, 0.999], "above": [900]}
    results = study_of(
        {"a": list(range(1, 1001))}, measures={"value": {"risk": risk}, "high": {"of": "value", "above": 900}}
    )
    quantile, extreme, above = results.risks.itertuples()
    assert (quantile.estimate, quantile.low, quantile.high) == (800, 775, 825)
    assert np.isnan(extreme.high) and "3,688" in results.warnings.message[0]
    exact = stats.binomtest(100, 1000).proportion_ci()
    assert (above.low, above.high) == pytest.approx(exact)
    assert (results.estimates.low[1], results.estimates.high[1]) == pytest.approx(exact)


@pytest.mark.parametrize(
    ("estimator", "mean", "half_width"),
    [("jackknife", 3.286671, 1.2726), ("batch_means", 2.170996, 1.2996), ("classical", 3.147059, 1.2726)],
)
def test_a_function_of_means(workspace, estimator, mean, half_width):
    y, n = [10, 0, 24, 3, 47, 8, 0, 15], [4, 1, 7, 2, 11, 3, 1, 5]
    study = {
        "model": lambda rep: {"y": y[rep.index - 1], "the n": n[rep.index - 1]},
        "replications": 8,
        "measures": {"ratio": {"of_means": "y / `the n`", "estimator": estimator}},
    }
    (row,) = workspace.run(study).estimates.itertuples()
    assert (row.method, row.mean, row.half_width) == (estimator, close(mean, 6), close(half_width))


def test_effects_are_paired_contrasts(workspace):
    def model(rng, a, b):
        return 100 * rng.normal() + 2 * a + 3 * b + 4 * a * b + 0.01 * a * rng.normal()

    found = workspace.json(workspace.run({"model": model, "factors": {"a": [0, 1], "b": [0, 1]}}).folder)
    effects = found["details"]["sweep"]["effects"]
    assert [effect["factors"] for effect in effects] == [["a"], ["b"], ["a", "b"]]
    assert [effect["estimate"] for effect in effects] == pytest.approx([4, 5, 2], abs=0.02)
    assert all(effect["high"] - effect["low"] < 0.05 for effect in effects)


def test_skewed_differences_are_warned_of_although_both_outputs_look_normal(study_of):
    base = 10 * stats.norm.ppf(np.linspace(0.03, 0.97, 20))
    extra = np.where(np.arange(20) % 9 == 4, 3, 0)
    results = study_of({"a": base.tolist(), "rare": (base + extra).tolist(), "even": (1.1 * base).tolist()})
    assert results.warnings[["code", "scenario"]].values.tolist() == [["skewed", "rare"]]


def test_best_says_why_it_has_no_answer(study_of):
    results = study_of(
        {"a": [1, 2, None, None], "b": [None, None, 3, 5]},
        measures={"value": {"goal": "max"}},
        comparisons={"c": {"plan": "best"}},
    )
    assert results.comparisons.low.isna().all() and "too_few_replications" in set(results.warnings.code)


def test_a_statistic_takes_its_outputs_unit_only_where_it_keeps_it(workspace):
    measures = {
        "wait": {"unit": "min"},
        "throughput": {"unit": "an hour"},
        "p95": {"of": "wait", "statistic": "p95"},
        "own": {"of": "wait", "statistic": "max", "unit": "minutes"},
        "late": {"of": "wait", "above": 1},
        "seen": {"of": "wait", "statistic": "count"},
        "served": {"of": "throughput", "statistic": "last"},
    }
    params = {"interarrival": 1, "service": 2, "limit": 5}
    results = workspace.run({"model": "queue", "params": params, "measures": measures})
    units = [row["unit"] for row in workspace.json(results.folder)["measures"]]
    assert units == ["min", "an hour", "min", "minutes", None, None, None]
