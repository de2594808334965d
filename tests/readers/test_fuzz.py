"""Whatever a file holds, reading ends in a result or in our own error."""

import contextlib
import csv
import io
import re
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from halfwidth.errors import StudyError
from halfwidth.readers.columns.numerals import numeral
from halfwidth.recording.run import Recording

pytestmark = pytest.mark.filterwarnings("error")
quick = settings(derandomize=True, deadline=None, database=None, max_examples=150)

EXPORTS = [path.read_text() for path in sorted((Path(__file__).parent / "fixtures").iterdir())]
NAMES = [
    "scenario",
    "rep",
    "run",
    "seed",
    "time",
    "day",
    "customer",
    "metric",
    "value",
    "wait",
    "x",
    "RunId",
    "iteration",
    "Step",
    "[A].x",
    "Replication",
    "rep1",
    "rep2",
    "mean",
]
CELLS = [
    *[
        "0",
        "1",
        "2",
        "3",
        "1.5",
        "1,234",
        "1.234",
        "-1",
        "1e400",
        "1e308",
        "NA",
        "inf",
        "true",
        "a",
        "b",
        "Total",
        "mean",
        "5%",
        "²",
        '"',
        ";",
        "[step]",
    ],
    "",
    "\n",
    "\0",
]
OPTIONS = [
    {},
    {"layout": "wide"},
    {"paired": True},
    {"steady": True},
    {"single_run": True},
    {"decimal": ","},
    {"replication": False},
    {"scenario": ("x",)},
    {"time": "time", "levels": ("wait",)},
    {"outputs": ("wait",)},
    *({"format": name} for name in ("table", "netlogo", "omnetpp", "jaamsim", "arena", "mesa")),
]


def survives(read, content, **options):
    with contextlib.suppress(StudyError):
        result = read(content, **options)
        assert result.values
        for scenario in result.dataset.scenarios:
            assert list(scenario.replications) == sorted(set(scenario.replications))
            assert len(scenario.runs(Recording(warmup=1, trace=True))) == len(scenario.replications) > 0


@st.composite
def damaged_exports(draw):
    pieces = re.split(r"([,\t\n ])", draw(st.sampled_from(EXPORTS)))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(pieces)))
        pieces[start : start + draw(st.sampled_from([0, 1, 1, 2, 30, 9999]))] = [draw(st.sampled_from(CELLS))]
    return "".join(pieces)


@st.composite
def tables(draw):
    names = draw(st.lists(st.sampled_from([*NAMES, ""]), min_size=1, max_size=5))
    cell = (
        st.sampled_from(CELLS[:5])
        | st.sampled_from(CELLS[:3])
        | st.sampled_from(draw(st.sampled_from([CELLS, CELLS[:5]])))
    )
    rows = draw(st.lists(st.lists(cell, min_size=len(names), max_size=len(names)), max_size=9))
    return "\n".join(map(draw(st.sampled_from(",;\t")).join, [names, *rows]))


@quick
@given(st.binary(max_size=200) | st.text(max_size=200).map(lambda text: text.encode("utf-16", "replace")))
def test_any_bytes(read, content):
    survives(read, content)


@settings(quick, max_examples=400)
@given(damaged_exports())
def test_damaged_exports(read, content):
    survives(read, content)


@settings(quick, max_examples=400)
@given(tables(), st.sampled_from(OPTIONS))
def test_odd_tables(read, content, options):
    survives(read, content, **options)


@settings(quick, max_examples=60)
@given(
    st.sampled_from(["to_parquet", "to_excel"]),
    st.floats(0, 1, exclude_max=True),
    st.binary(min_size=1, max_size=3),
)
def test_damaged_binary_files(read, writer, share, junk):
    getattr(pd.DataFrame({"rep": [1, 2], "note": ["a", "b"], "x": [1.5, 2.5]}), writer)(saved := io.BytesIO())
    content, place = saved.getvalue(), int(share * len(saved.getvalue()))
    survives(read, content[:place] + junk + content[place + len(junk) :])


@quick
@given(st.text("0123456789.,-+eE '%$[]min−²٣", max_size=12))
def test_a_numeral_never_disagrees_with_python(text):
    read = numeral(text)
    with contextlib.suppress(ValueError):
        assert read.point in (None, float(text))


@settings(quick, max_examples=80)
@given(
    st.lists(st.floats(-1e300, 1e300), min_size=1, max_size=8),
    st.sampled_from([(",", "."), ("\t", "."), (";", ","), (",", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_numbers_come_back_exactly(read, values, marks, encoding, line_end):
    separator, decimal = marks
    rows = [(n, repr(value).replace(".", decimal), f"0{decimal}5") for n, value in enumerate(values, 1)]
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=line_end).writerows(
        [("rep", "é", "y"), *rows]
    )
    assert read(text.getvalue().encode(encoding), scenario=()).only["é"] == values
