"""A total means nothing beside one that covers another length of time."""

import pytest

MODEL = """
import numpy as np


def shop(rep, start=0.0, noise=1.0):
    times = np.arange(1, rep.horizon + 1)
    rep.tally("x").extend(times, 10 + start * 0.99**times + noise * rep.rng.normal(size=len(times)))
    rep.counter("sales").extend(times, np.ones(len(times)))
    return {"open": rep.horizon - rep.warmup}
"""
TOTAL = {"of": "sales", "statistic": "sum"}


@pytest.fixture
def run(workspace):
    workspace.write("m.py", MODEL)
    study = {"model": "m.py:shop", "horizon": 3000, "replications": 5}
    return lambda *overrides, **keys: workspace.run({**study, **keys}, *overrides)


@pytest.mark.parametrize(
    "measure",
    [TOTAL, {"of": "x", "statistic": "count"}, {"of": "sales", "statistic": "last"}, {"formula": "2 * open"}],
)
def test_independent_scenarios_share_a_warmup_when_a_total_is_reported(run, measure):
    results = run(warmup="auto", crn=False, factors={"start": [0, 500]}, measures={"x": {}, "total": measure})
    assert results.comparisons.difference[1] == 0


def test_and_grow_to_one_length(run):
    results = run(
        warmup=100,
        crn=False,
        factors={"noise": [1, 3]},
        measures={"x": {}, "total": TOTAL},
        precision={"absolute": 0.05, "grow": "horizon", "measures": ["x"]},
    )
    assert results.estimates["mean"][1] > 3000
    assert results.comparisons.difference[1] == 0


def test_jobs_that_chose_their_own_warmups_get_no_interval_for_a_total(run, workspace):
    sweep, measures = ("-m", "params.start=0,500"), {"x": {}, "total": TOTAL, "open": {}}
    results = run(*sweep, warmup="auto", measures=measures)
    assert list(results.comparisons.low.isna()) == [False, True, False]
    assert list(results.warnings.query("code == 'unequal_windows'").measure) == ["total", "open"]
    effects = workspace.json(results.folder)["details"]["sweep"]["effects"]
    assert [effect["measure"] for effect in effects] == ["x", "open"]
    assert "unequal_windows" not in set(run(*sweep, warmup=1000, measures=measures).warnings.code)
