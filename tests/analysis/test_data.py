"""Analysis of files, alone and beside a model."""

import numpy as np
import pytest
from scipy import stats

A, B = [10, 7, 9, 12, 12, 8], [6, 5, 7, 10, 11, 9]


def write_rows(workspace, rows):
    workspace.write("runs.csv", "scenario,replication,cost\n" + "".join(f"{s},{r},{v}\n" for s, r, v in rows))


def analysed(workspace, *overrides):
    ended = workspace.cli("analyze", "runs.csv", "output=out", "report.formats=[]", *overrides)
    assert ended.status == 0, ended.err
    return workspace.json("out")


@pytest.fixture
def rows(workspace):
    rows = [
        (name, number, value)
        for name, values in (("a", A), ("b", B))
        for number, value in enumerate(values, 1)
    ]
    write_rows(workspace, rows)
    return rows


def test_runs_pair_by_number_not_by_row_and_a_lone_one_is_reported(workspace, rows):
    write_rows(workspace, [rows[i] for i in (3, 11, 0, 7, 5, 9, 1, 6, 4, 10, 2)])
    found = analysed(workspace, "data.paired=true")
    keep = [0, 1, 3, 4, 5]
    expected = stats.ttest_rel(np.take(B, keep), np.take(A, keep)).confidence_interval()
    assert (found["comparisons"][0]["low"], found["comparisons"][0]["high"]) == pytest.approx(expected)
    assert [(w["code"], ": 3." in w["message"]) for w in found["warnings"]] == [("missing_values", True)]


def test_runs_are_paired_only_on_the_users_word(workspace, rows):
    assert "data.paired=true" in workspace.refused("analyze", "runs.csv", "comparisons.c.method=paired_t")
    assert analysed(workspace)["comparisons"][0]["method"] == "welch"


def test_what_needs_more_runs_says_how_many(workspace, rows):
    needed = next(n for n in range(2, 999) if stats.t.ppf(0.975, n - 1) * np.std(A, ddof=1) / n**0.5 <= 0.5)
    assert f"{needed - 6} more" in analysed(workspace, "precision.absolute=0.5")["warnings"][0]["message"]
    selection = ["measures.cost.goal=min", "selection.measure=cost"]
    found = analysed(workspace, *selection, "selection.indifference=0.5", "selection.procedure=rinott")
    assert found["selection"]["best"] is None and "more replications" in found["warnings"][0]["message"]
    assert "b" in analysed(workspace, *selection, "selection.procedure=subset")["selection"]["survivors"]


def test_observations_of_the_real_system_meet_the_model_by_welch(workspace):
    workspace.write("real.csv", "cost\n" + "\n".join(map(str, A)))
    workspace.write("m.py", "def f(rng): return {'cost': rng.normal(9, 2), 'other': rng.random()}")
    results = workspace.run({"model": "m.py:f", "data": {"files": ["real.csv"]}})
    simulated = results.replications.query("scenario == 'base'").cost
    (row,) = results.comparisons.itertuples()
    assert (row.scenario, row.method) == ("real", "welch")
    assert (row.low, row.high) == pytest.approx(
        stats.ttest_ind(A, simulated, equal_var=False).confidence_interval()
    )


def test_the_count_that_would_settle_a_comparison_is_for_each_side(workspace):
    many = [*B, 1, 16] * 5
    write_rows(
        workspace, [*(("a", n, v) for n, v in enumerate(A, 1)), *(("b", n, v) for n, v in enumerate(many, 1))]
    )
    (outlook,) = (row for row in analysed(workspace)["details"]["outlooks"] if row["against"])
    error = np.sqrt((np.var(A, ddof=1) + np.var(many, ddof=1)) / outlook["replications"])
    assert 2 * error == pytest.approx(abs(np.mean(A) - np.mean(many)), rel=0.03)


@pytest.mark.parametrize(
    ("names", "title"), [(["shop_old", "shop_open"], "shop"), (["old", "new"], "data"), (["a (1)"], "a (1)")]
)
def test_several_files_are_titled_by_what_their_names_share(workspace, names, title):
    files = [workspace.write(f"{name}.csv", "cost\n1\n4\n2\n") for name in names]
    assert workspace.cli("analyze", *files, "output=out", "report.formats=[]").status == 0
    assert workspace.json("out")["title"] == title


def test_verify_checks_the_files(workspace, rows):
    analysed(workspace)
    assert workspace.cli("verify", "out").status == 0
    write_rows(workspace, [*rows[:-1], ("b", 6, 9.5)])
    ended = workspace.cli("verify", "out")
    assert ended.status == 1 and "runs.csv has changed" in ended.out and "replication 6" in ended.out
