"""A file as people save it gives the numbers of a clean one, or a message that names the cause."""

import re

import pytest

from halfwidth.readers import limits
from halfwidth.readers.files import blocks, delimited

CLEAN = """scenario,replication,wait,cost
café,1,1.25,1234.5
café,2,-2.5,999
café,3,,12000.75
new,1,3.125,1500
new,2,4.5,800
new,3,0.75,2000000.25
"""
VALUES = {
    "café": {"wait": [1.25, -2.5, None], "cost": [1234.5, 999, 12000.75]},
    "new": {"wait": [3.125, 4.5, 0.75], "cost": [1500, 800, 2000000.25]},
}
HEADER, BODY = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def grouped(text, separator, quote=""):
    def group(match):
        return quote + f"{int(match[1]):,}".replace(",", separator) + match[2] + quote

    return re.sub(r"(\d{4,})(.*)$", group, text, flags=re.MULTILINE)


def wrapped(text):
    return "".join('"' + line.replace('"', '""') + '"\n' for line in text.splitlines())


SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("é", "e\u0301", 1),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "pipes": CLEAN.replace(",", "|"),
    "aligned by spaces": CLEAN.replace(",,", ",NA,").replace(",", "   "),
    "NumPy's header": "# " + CLEAN.replace(",,", ",nan,").replace(",", " "),
    "Markdown": re.sub(r"(?m)^.+", r"| \g<0> |", f"{HEADER}\n---,---,---,--:\n{BODY}".replace(",", " | ")),
    "decimal commas": EUROPEAN,
    "declared separator": "sep=;\n" + EUROPEAN,
    "thousands commas": grouped(CLEAN, ",", '"'),
    "thousands points": grouped(EUROPEAN, "."),
    "thousands spaces": grouped(EUROPEAN, "\u202f"),
    "thousands apostrophes": grouped(CLEAN, "'"),
    "title": "Clinic, March 2025\n\n" + CLEAN,
    "padded title": "Clinic,,,\nSeed,42,,\n,,,\n" + CLEAN,
    "group names": ",,Outputs,Outputs\n" + CLEAN,
    "units": f"{HEADER}\n,,min,$\n{BODY}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "padding": CLEAN.replace(",", " , "),
    "quoted after a space": re.sub(r"[^,\n]+", r' "\g<0>"', CLEAN),
    "cased header": CLEAN.replace("scenario,replication", " SCENARIO ,Replication"),
    "NA": CLEAN.replace(",,", ",NA,"),
    "NaN": CLEAN.replace(",,", ",NaN,"),
    "minus sign": CLEAN.replace("-", "−"),
    "whole numbers with a point": CLEAN.replace(",2,", ",2.0,"),
    "wrapped lines": wrapped(grouped(CLEAN, ",", '"')),
    "wrapped lines with semicolons": wrapped(EUROPEAN),
    "total": CLEAN + "Total,,7.125,2016534.5\n",
    "total of every column": CLEAN + "Total,12,7.125,2016534.5\n",
    "unlabelled total": CLEAN + ",,7.125,2016534.5\n",
    "subtotals": CLEAN.replace("new,1", "café,Mean,-0.6,4744.75\nnew,1") + "new Average,,2.8,667433.4\n",
    "a foot of statistics": CLEAN + "\n,Average,1.4,336089\n,Std. Dev.,2.7,815000\n,t value,2.78,2.57\n",
    "closing note": CLEAN + "\nExported on Monday\n",
    "repeated header": CLEAN.replace("new,1", f"{HEADER}\nnew,1"),
    "row names from R": HEADER + "\n" + "".join(f"{n},{row}\n" for n, row in enumerate(BODY.split(), 1)),
}


@pytest.fixture(params=["small", "large"], autouse=True)
def either_parser(request, monkeypatch):
    """Large files go through another parser, which must agree."""
    if request.param == "large":
        monkeypatch.setattr(delimited, "BULK_BYTES", 0)


@pytest.mark.parametrize("form", SAVED)
def test_the_same_numbers(read, form):
    assert read(SAVED[form]).values == VALUES


def test_the_reading_does_not_depend_on_encoding_or_separator(read):
    assert read(EUROPEAN.encode("cp1252")).dataset.reading == read(CLEAN).dataset.reading


def test_what_is_left_out_is_said(read):
    assert read(SAVED["total"]).skipped == {"the row 'Total'": "a summary of other rows"}
    assert "the lines above the header" in read(SAVED["title"]).skipped


def test_units_are_kept(read):
    assert read(SAVED["units"]).dataset.units == {"wait": "min", "cost": "$"}
    result = read("rep,wait,busy\n1,2.5 min,50%\n2,3 min,75.5%\n")
    assert result.only == {"wait": [2.5, 3], "busy": [50, 75.5]}
    assert result.dataset.units == {"wait": "min", "busy": "%"}


@pytest.mark.parametrize(
    "cell", ["oops", "#DIV/0!", "4.5.1", '"4,5"', "4.5 h", "1_0", "0x10", "=1+1", "inf", "true"]
)
def test_a_cell_that_is_no_number_is_reported_with_its_line(refusal, cell):
    message = refusal("Title\n\n" + CLEAN.replace("new,2,4.5", f"\nnew,2,{cell}"))
    assert message.startswith("runs.csv:9: " + repr(cell.strip('"')) + " in the column 'wait'")


def test_a_bad_cell_in_the_first_row_is_not_taken_for_a_header(refusal):
    assert refusal("rep,wait\n1,error\n2,3.5\n3,4\n").startswith("runs.csv:2: 'error'")
    assert refusal("a,b\nerror,error\n2,3.5\n3,4\n").startswith("runs.csv:2: 'error'")


def test_a_bad_cell_outside_the_named_measures_stops_nothing(read):
    result = read(CLEAN.replace("4.5,800", "oops,800"), outputs=("cost",))
    assert result.values["new"] == {"cost": VALUES["new"]["cost"]}
    assert result.skipped == {"wait": "some cells are not numbers"}


def test_lines_are_counted_past_a_cell_with_a_line_break(refusal):
    assert refusal('rep,note,wait\n1,"two\nlines",2.5\n2,,3\n3,,x\n').startswith("runs.csv:5:")


@pytest.mark.parametrize(
    "text",
    [
        "rep;cost\n1;1.234\n2;987\n",
        "rep;cost\n1;1,234\n2;987\n",
        'rep,cost\n1,"1,234"\n2,987\n',
        'rep,cost\n1,"1,234"\n2,1.5\n3,2.25\n',
    ],
)
def test_a_mark_that_could_be_either_is_not_guessed(refusal, text):
    assert re.match(r"runs.csv:2: .*data.decimal", refusal(text))


def test_the_decimal_option_or_another_column_settles_the_mark(read):
    assert read("rep;cost\n1;1.234\n2;987\n", decimal=",").only == {"cost": [1234, 987]}
    assert read("rep;cost\n1;1.234\n2;987\n", decimal="point").only == {"cost": [1.234, 987]}
    assert read("rep;cost;wait\n1;1.234;0,5\n2;987;1\n").only["cost"] == [1234, 987]
    assert read("rep;cost\n1;1,234\n2;5,670\n").only == {"cost": [1.234, 5.67]}
    assert read("rep,cost\n1,1.234\n2,987\n").only == {"cost": [1.234, 987]}


@pytest.mark.parametrize(
    "text", ["wait\n1,5\n2,25\n7\n", '"wait"\n"1,5"\n"2,25"\n7\n', "Title\nwait\n1.5\n2.25\n7\n"]
)
def test_a_single_column(read, text):
    assert read(text).only == {"wait": [1.5, 2.25, 7]}


def test_a_bare_list_of_numbers(read):
    assert read("1.5\n2.25\n7\n").only == {"value": [1.5, 2.25, 7]}


def test_numbers_as_headings(read):
    assert list(read("rep,10,20\n1,1.5,2.5\n2,3.5,4\n", layout="wide").values) == ["10", "20"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("\n , \n", "empty"),
        (HEADER, "no rows of data"),
        ("1,2.5\n2,3.5\n", "no header"),
        (bytes(range(256)) * 4, "binary"),
        (b"\0" * 100, "binary"),
        (b"\x1f\x8b\x08rest", "compressed"),
        (b"\xd0\xcf\x11\xe0rest", "Save it as .xlsx"),
        (b"SQLite format 3\0", "SQLite"),
        (CLEAN + "new,4,1.", "runs.csv:8: .*cut off"),
        (CLEAN + "ne", "runs.csv:8: .*cut off"),
        (CLEAN + 'new,4,1,"2', "runs.csv:8: .*cut off"),
        (CLEAN.encode("utf-16")[:-1], "cut off"),
        (CLEAN.replace("café,2", '"café,2').replace("new,2", 'new",2'), "runs.csv:3: a quote"),
        (CLEAN.replace("4.5,800", "4,5,800"), "runs.csv:6: '800' lies beyond"),
        (CLEAN.replace("4.5,800", "800"), "runs.csv:6: this row ends"),
        (CLEAN.replace("café", "今天的").encode("gbk"), "runs.csv:2: .*data.encoding"),
        (CLEAN.encode() + "café,4,1,1\n".encode("cp1252"), "mixes UTF-8"),
        (CLEAN.replace("cost", "wait"), "two columns are named 'wait'"),
        (CLEAN.replace("cost", ""), "column 4 holds numbers but has no name"),
    ],
)
def test_a_broken_file_gets_one_clear_line(refusal, content, message):
    assert re.search(message, refusal(content))


def test_a_named_encoding_and_separator(read, refusal):
    text = CLEAN.replace("café", "今天").replace(",", ":")
    assert read(text.encode("gbk"), encoding="gbk", separator=":").values["今天"] == VALUES["café"]
    assert "data.encoding" in refusal(CLEAN, encoding="klingon")
    assert "data.encoding" in refusal(CLEAN, encoding="zip")
    assert "data.separator" in refusal(CLEAN, separator="::")
    assert "data.decimal" in refusal(CLEAN, decimal="x")


def test_what_comes_late_in_a_long_file_still_counts(read, refusal, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 100_000)
    text = "scenario,rep,wait\n" + "".join(f"a,{n // 100},{n % 7}\n" for n in range(120_000))
    assert read((text + "é,1,2.5\né,1,3\n").encode("cp1252")).values["é"] == {"wait": [2.75]}
    assert refusal(text + "a,1199,oops\n").startswith("runs.csv:120002: 'oops'")


@pytest.mark.parametrize(
    "form", ["clean", "crlf", "cr", "utf-16", "decimal commas", "empty rows", "total", "NA"]
)
@pytest.mark.parametrize("size", [37, 38, 64])
def test_a_block_may_end_anywhere(read, monkeypatch, form, size):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", size)
    assert read(SAVED[form]).values == VALUES


def test_a_missing_file_or_a_folder(refusal, tmp_path):
    assert refusal(tmp_path / "gone.csv") == "gone.csv: there is no such file."
    assert "folder" in refusal(tmp_path)


@pytest.mark.parametrize("limit", ["BYTES", "COLUMNS", "CELLS", "LINE_CHARACTERS", "RUNS", "SCENARIOS"])
def test_input_past_a_limit_is_refused(refusal, monkeypatch, limit):
    monkeypatch.setattr(limits, f"MOST_{limit}", 1)
    assert "past the limit of 1 " in refusal(CLEAN)
