"""The levels that a range or a list is read as."""

import pytest

from halfwidth.study.hydra.overrides import parse_override

ROW_END = "\n  "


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


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ("factors: {rate: [1,000, 2,500]}", ()),
        ("params: {extra: {sizes: [500, 1,000]}}", ()),
        ("hydra:\n  sweeper:\n    params:\n      params.rate: 500,1,000", ()),
        ("", ("factors.rate=[1,000,2,500]",)),
        ("", ("-m", "params.rate=1,000")),
    ],
)
def test_a_thousands_separator_is_refused(workspace, clinic, study, words):
    clinic(study)
    assert "1,000 would be read as two values. Write 1000" in workspace.refused("run", "study.yaml", *words)


@pytest.mark.parametrize(
    ("study", "words", "place"),
    [
        ("factors: {rate: [0,5, 1,25]}", (), "study.yaml:2: factors.rate"),
        ("factors:\n  rate: [0,5,\n    1,25]", (), "study.yaml:3: factors.rate"),
        ("defaults: [grid]", (), "grid.yaml:1: factors.rate"),
        ("", ("factors.rate=[0,5, 1,25]",), "factors.rate"),
        ("", ("-m", "params.rate=0,5, 1,25"), "params.rate"),
    ],
)
def test_commas_that_may_be_decimal_show_the_levels_read(workspace, clinic, study, words, place):
    workspace.write("grid.yaml", "factors: {rate: [0,5, 1,25]}")
    clinic(study)
    ended = workspace.cli("run", "study.yaml", *words, "workers=1", "report.formats=[]", "output=out")
    (note,) = workspace.json("out", "manifest.json")["notes"]
    assert note.startswith(f"{place}: read as the 4 values 0, 5, 1, 25.") and note in ended.err
    assert len(workspace.json("out")["scenarios"]) == 4


@pytest.mark.parametrize(
    "value",
    ["[1,2,3]", "[100,200]", "[0.5, 0.05]", "[[0,1], [1,0]]", "['1,000', a]", f"[1,2,3,{ROW_END}4,5,6]"],
)
def test_ordinary_lists_get_no_warning(workspace, clinic, value):
    clinic(f"params:\n extra: {value}")
    ended = workspace.cli("run", "study.yaml", "--cfg", "job", f"params.rate={value.replace(ROW_END, '')}")
    assert (ended.status, ended.err) == (0, "")
