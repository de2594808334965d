"""Params that change nothing are named, in the headline too."""

import pytest

MODEL = """
def model(rng, nurses=2, speed=1, beds=5, desk={"open": 8}):
    return {"wait": rng.random() / speed + (beds < 3), "nurses": nurses}
"""


def test_a_dead_param_leads_the_summary_and_the_report(workspace):
    workspace.write("model.py", MODEL)
    workspace.write("study.yaml", "model: model.py:model\nfactors: {nurses: [2, 3]}\nmeasures: {wait: {}}")
    ended = workspace.cli("run", "study.yaml", "output=out")
    assert ended.out.split("\n\n")[1].startswith("nurses has no effect")
    assert [warning["code"] for warning in workspace.json("out")["warnings"]] == ["no_effect"]
    for text in (
        ended.out,
        *((workspace.folder / "out" / n).read_text() for n in ("report.md", "report.html")),
    ):
        assert "has no effect" in text
        assert "no clear difference" not in text.lower()


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"factors": {"speed": [1, 2], "nurses": [2, 3, 4]}}, "nurses"),
        ({"factors": {"desk.open": [8, 9], "nurses": [2, 3]}}, "nurses, desk.open"),
        ({"scenarios": {"today": {}, "more": {"nurses": 3}, "fast": {"speed": 2}}}, "nurses"),
        ({"factors": {"beds": [2, 4, 6]}}, None),  # it matters, though not between 4 and 6
        ({"factors": {"speed": [1, 2]}}, None),
        ({"scenarios": {"today": {}, "same": {"nurses": 2}}}, None),
        ({"factors": {"nurses": [2, 3]}, "crn": False}, None),
        ({"factors": {"nurses": [2, 3]}, "replications": 1}, "nurses"),
    ],
)
def test_only_the_params_that_never_matter_are_named(study, keys, named):
    message = study(MODEL, **keys).message("no_effect")
    assert message.startswith(f"Scenarios that differ in {named} gave") if named else not message


@pytest.mark.parametrize(
    ("sweep", "keys", "named"),
    [
        (["params.nurses=2,3", "params.speed=1,2"], {}, ["nurses"]),
        (["params.nurses=2,3", "seed=1,2"], {}, ["nurses"]),
        (["params.speed=1,2"], {"factors": {"nurses": [2, 3]}}, ["nurses"]),
        (["confidence=0.9,0.95"], {}, None),
    ],
)
def test_a_sweep_is_judged_across_its_jobs(study, workspace, sweep, keys, named):
    ran = study(MODEL, "-m", *sweep, **keys)
    found = workspace.json(ran.results.folder)["details"]["no_effect"]
    assert (found and found["params"]) == named
    assert list(ran.results.warnings.code).count("no_effect") == bool(named)
