"""Commas in a list that may be decimal marks or thousands separators."""

import pytest

ROW_END = "\n  "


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
