"""The levels that a range is read as."""

import pytest

from halfwidth.study.hydra.overrides import parse_override


def swept(text):
    return parse_override(f"x={text}", list, multirun=True)


def test_a_float_range_has_hydras_levels_without_their_drift():
    assert swept("range(-0.3,0.35,0.1)").values == (-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3)
    assert swept("range(-10,0.025,0.01)").values[-4:] == (-0.01, 0, 0.01, 0.02)
    assert sorted(swept("shuffle(range(-0.3,0.15,0.1))").values) == [-0.3, -0.2, -0.1, 0, 0.1]
    assert swept("range(0,1,0.25)").notes == swept("range(1,4)").notes == ()


def test_an_end_that_is_among_the_levels_is_pointed_out(workspace, clinic):
    clinic("workers: 1\nreplications: 2\nreport: {formats: []}\noutput: out")
    ended = workspace.cli("run", "study.yaml", "-m", "params.rate=range(0.1,0.4,0.1)")
    assert [row["params"]["rate"] for row in workspace.json("out")["scenarios"]] == [0.1, 0.2, 0.3, 0.4]
    (note,) = workspace.json("out", "manifest.json")["notes"]
    assert "the end 0.4 is among the 4 levels" in note and note in ended.err


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ("shuffle(range(1e9))", "at most 10,000 jobs"),
        ("tag(a,sort(shuffle(range(0,1000000000)),reverse=true))", "at most 10,000 jobs"),
        ("shuffle(range(0,inf))", "at most 10,000 jobs"),
        ("range(0,5,0)", "a step that is not 0"),
        ("range(0,nan)", "finite numbers"),
    ],
)
def test_a_range_without_a_near_end_is_refused(workspace, clinic, sweep, words):
    clinic()
    assert words in workspace.refused("run", "study.yaml", "-m", f"params.rate={sweep}")
