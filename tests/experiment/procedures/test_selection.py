"""Scenarios are run until the best can be named."""

import numpy as np
import pytest


def counts(results):
    return results.replications.groupby("scenario", sort=False).size().to_dict()


FIELD = {"factors": {"mean": [0, 1, 2, 8]}, "measures": {"value": {"goal": "min"}}}


@pytest.mark.parametrize(
    ("procedure", "crn"), [("kn", True), ("kn", False), ("rinott", False), ("dudewicz_dalal", False)]
)
def test_selection_finds_the_best_and_simulates_no_more_than_it_reports(run, workspace, procedure, crn):
    results = run(
        "noisy", crn=crn, selection={"measure": "value", "indifference": 0.5, "procedure": procedure}, **FIELD
    )
    assert results.selection.best == "mean=0"
    assert results.selection.replications == counts(results)
    assert workspace.json(results.folder, "manifest.json")["simulated"] == len(results.replications)
    assert results.comparisons.after_selection.all()


def test_comparisons_after_kn_pair_the_replications_that_both_have(run):
    results = run("noisy", replications=10, selection={"measure": "value", "indifference": 0.2}, **FIELD)
    table = results.replications.pivot(index="replication", columns="scenario", values="value")
    assert len(set(counts(results).values())) > 1
    for row in results.comparisons.itertuples():
        differences = (table[row.scenario] - table[row.against]).dropna()
        assert (row.n, row.difference) == (len(differences), pytest.approx(differences.mean()))


def test_a_cap_voids_the_guarantee(run):
    results = run(
        "noisy",
        crn=False,
        selection={"measure": "value", "indifference": 0.01, "max_replications": 25},
        **FIELD,
    )
    assert results.selection.best is None and "mean=0" in results.selection.survivors
    assert "selection_not_reached" in set(results.warnings.code)


def test_ties_end(run):
    results = run(
        "normal",
        scenarios={"a": {}, "b": {}},
        measures=FIELD["measures"],
        selection={"measure": "value", "indifference": 1},
    )
    assert (results.selection.best, results.selection.survivors) == ("a", ("a", "b"))
    assert "zero_variance" in set(results.warnings.code)


def test_a_subset_names_no_best_unless_one_is_left(run):
    selection = {"measure": "value", "procedure": "subset"}
    results = run("noisy", factors={"mean": [0, 0.01, 9]}, measures=FIELD["measures"], selection=selection)
    assert (results.selection.best, results.selection.survivors) == (None, ("mean=0", "mean=0.01"))


def test_dudewicz_dalal_shows_the_weighted_means_that_it_chose_by(run, workspace):
    selection = {"measure": "value", "indifference": 1, "probability": 0.9, "procedure": "dudewicz_dalal"}
    results = run("noisy", crn=False, selection=selection, **FIELD)
    weighted = workspace.json(results.folder)["details"]["selection"]["weighted_means"]
    for name, rows in results.replications.groupby("scenario"):
        first, second, n = rows.value[:20], rows.value[20:], len(rows)
        weight = 20 / n * (1 + np.sqrt(1 - n / 20 * (1 - (n - 20) / (2.5834**2 * first.var()))))
        assert weighted[name] == pytest.approx(weight * first.mean() + (1 - weight) * second.mean(), abs=2e-3)
    assert results.selection.best == min(weighted, key=weighted.get)


@pytest.mark.parametrize(("procedure", "warned"), [("rinott", True), ("kn", False)])
def test_two_stage_selection_warns_of_skewed_output(run, procedure, warned):
    results = run(
        "skewed",
        crn=False,
        factors={"shift": [0, 1]},
        measures=FIELD["measures"],
        selection={"measure": "value", "indifference": 0.5, "procedure": procedure},
    )
    assert results.warnings.query("code == 'skewed'").scenario.isna().any() == warned
