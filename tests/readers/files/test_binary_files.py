"""Workbooks and Parquet."""

import csv
import datetime
import io
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest

from halfwidth.readers import limits

ROWS = [
    ["scenario", "rep", "wait", "late"],
    ["007", 1, 1.234, True],
    ["007", 2, 0.1, False],
    ["b", 1, None, True],
]
VALUES = {"007": {"wait": [1.234, 0.1], "late": [1, 0]}, "b": {"wait": [None], "late": [1]}}


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def parquet():
    return pd.DataFrame(ROWS[1:], columns=ROWS[0], index=[5, 9, 2]).assign(path=[[1], [], [2]]).to_parquet()


def test_a_workbook_with_a_title_a_margin_and_a_total(read):
    rows = [["Clinic"], [], *([None, *row] for row in ROWS), [None, "Total", None, "=SUM(D4:D6)"]]
    result = read(workbook(About=[["Made on Monday"]], Runs=rows))
    assert result.values == VALUES
    assert result.facts["Sheet"] == "Runs"


def test_one_of_several_sheets_must_be_chosen(read, refusal):
    content = workbook(First=[["x"], [1], [2]], Second=ROWS)
    assert "data.sheet=First" in refusal(content)
    assert read(content, sheet="second").values == read(content, sheet=3).values == VALUES
    assert "Did you mean 'Second'?" in refusal(content, sheet="Secnd")
    assert "data.sheet has no effect" in refusal("x\n1\n", sheet="First")


@pytest.mark.parametrize("cell", ["=1+1", datetime.date(2025, 1, 5), "#DIV/0!", "1,5"])
def test_a_cell_of_a_workbook_that_is_no_number(refusal, cell):
    assert refusal(workbook(Runs=[*ROWS, ["b", 2, cell, True]])).startswith("runs.csv:5: ")


def test_a_formula_counts_by_its_saved_value(read):
    source = zipfile.ZipFile(io.BytesIO(workbook(Runs=[["rep", "x"], [1, "=1+1"], [2, 3]])))
    with zipfile.ZipFile(content := io.BytesIO(), "w") as saved:
        for name in source.namelist():
            saved.writestr(
                name, source.read(name).replace(b"<v></v>", b"<v />").replace(b"<v />", b"<v>7</v>")
            )
    assert read(content.getvalue()).only == {"x": [7, 3]}


@pytest.mark.parametrize(
    "name", ["netlogo_table.csv", "netlogo_spreadsheet_6_4_steps.csv", "omnetpp_records.csv"]
)
def test_an_export_saved_as_a_workbook(read, fixtures, name):
    lines = (fixtures / name).read_text().splitlines()
    expected = read(fixtures / name).values
    assert read(workbook(Runs=list(csv.reader(lines)))).values == expected
    assert read(workbook(Runs=[[line] for line in lines])).values == expected


def test_parquet(read):
    result = read(parquet())
    assert result.values == VALUES
    assert result.kinds["late"] == "flag"


def test_mesa_records_as_parquet(read, fixtures):
    assert read(pd.read_csv(fixtures / "mesa.csv").to_parquet()).values == read(fixtures / "mesa.csv").values


def test_a_file_that_is_cut_off(refusal):
    assert "cut off" in refusal(workbook(Runs=ROWS)[:-200])
    assert "cut off" in refusal(parquet()[:-20])


def test_a_file_that_unpacks_past_a_limit(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 100_000)
    assert "unpacked bytes" in refusal(workbook(Runs=[[f"{n}" + "x" * 30_000] for n in range(5)]))
    monkeypatch.setattr(limits, "MOST_BYTES", 100_000)
    assert "unpacked bytes" in refusal(pd.DataFrame({"note": ["x" * 1000] * 500, "x": 1.0}).to_parquet())


@pytest.mark.parametrize(
    ("part", "before", "element", "count", "limit"),
    [
        ("xl/worksheets/sheet2.xml", b"</row>", b"<c/>", 3_000_000, "10,000 columns"),
        ("xl/worksheets/sheet2.xml", b"</c>", b"<v/>", 600_000, "500,000 styles"),
        ("xl/styles.xml", b"</cellXfs>", b"<xf/>", 600_000, "500,000 styles"),
    ],
)
def test_a_swollen_part_is_refused_before_it_is_held_in_memory(refusal, part, before, element, count, limit):
    source = zipfile.ZipFile(io.BytesIO(workbook(Runs=ROWS)))
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as swollen:
        for name in source.namelist():
            extra = element * count * (name == part)
            swollen.writestr(name, source.read(name).replace(before, extra + before, 1))
    tracemalloc.start()
    try:
        assert limit in refusal(content.getvalue())
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()
