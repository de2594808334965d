"""The files of a report."""

import html
import random
import re
import shutil
import subprocess
from dataclasses import fields, is_dataclass, replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from halfwidth.reports.charts.intervals import ChartRow, IntervalChart
from halfwidth.reports.document import Document, Facts, Heading, Paragraph, Row, Section, Table
from halfwidth.reports.formats.markdown import markdown_page
from halfwidth.reports.prose import strong
from halfwidth.reports.write import write_report

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
SVG = "{http://www.w3.org/2000/svg}"


def kinds(made):
    return {re.sub(r"^\d+-", "", file.stem) for file in (made.folder / "figures").iterdir()}


def test_every_linked_figure_is_a_file_that_opens_on_its_own(any_report):
    linked = re.findall(r"\]\((figures/[^)]+)\)", any_report.read("report.md"))
    assert linked
    assert sorted(linked) == sorted(
        f"figures/{file.name}" for file in (any_report.folder / "figures").iterdir()
    )
    for path in linked:
        assert re.fullmatch(r"figures/\d+-[a-z-]+\.svg", path)
        assert ElementTree.parse(any_report.folder / path).find(f"{SVG}title").text


def test_no_missing_number_leaks_out_as_python_spells_it(any_report):
    for name in ("report.html", "report.md", "tables.tex"):
        assert not re.search(r"\b(None|nan|inf)\b|[\x02\x03]", any_report.read(name))


@pytest.mark.parametrize(
    ("study", "figures"),
    [
        ("standard", {"differences", "estimates"}),
        ("selection", {"selection"}),
        ("precision", {"precision"}),
        ("risk", {"risk"}),
        ("steady", {"welch-plot", "cumulative-mean", "deletion", "autocorrelation"}),
        ("multirun", {"response", "differences-along-sweep"}),
        ("sweep", {"response", "heat-map", "effects"}),
    ],
)
def test_each_analysis_has_its_pictures(report, study, figures):
    assert figures <= kinds(report(study))


def test_a_difference_is_drawn_where_it_lies(report):
    made = report("standard")
    drawing = ElementTree.parse(next((made.folder / "figures").glob("*-differences.svg")))
    ticks = {text.text: float(text.get("x")) for text in drawing.iter(f"{SVG}text")}
    zero, unit = ticks["0"], (ticks["10"] - ticks["0"]) / 10
    ends = [
        (float(line.get("points").split()[-1].split(",")[0]) - zero) / unit
        for line in drawing.iter(f"{SVG}polyline")
    ]
    for row in made.results.findings.comparisons:
        assert pytest.approx(row.low, abs=0.01) in ends
        assert pytest.approx(row.high, abs=0.01) in ends


def test_every_replication_is_drawn(report):
    drawing = ElementTree.parse(next((report("standard").folder / "figures").glob("*-estimates.svg")))
    assert [path.get("d").count("M") for path in drawing.iter(f"{SVG}path")] == [1, 20, 20, 20, 20]


def test_each_bar_of_a_histogram_holds_equally_many_whole_numbers():
    chart = IntervalChart([ChartRow("", outcomes=np.repeat(np.arange(90.0), 10))], "count")
    bars = list(ElementTree.fromstring(chart.svg(760, "")).iter(f"{SVG}rect"))[1:]
    assert len(bars) > 10
    assert len({bar.get("height") for bar in bars}) == 1


def test_a_long_run_reports_what_correlation_did(report):
    text = report("batches").read("report.md")
    assert "| Effective size | Variance parameter | Naive width |" in text
    assert "times too narrow" in text


def test_an_imported_file_says_how_it_was_read(report):
    made = report("imported")
    for text in (made.summary, made.read("report.md").split("## How the files were read")[1]):
        assert "runs.csv" in text
        assert re.search("Skipped: .*remark", text)


def test_big_studies_stay_small_and_still_name_everything(report):
    for made in (report("sweep"), report("many_measures")):
        page, findings = made.read("report.html"), made.results.findings
        assert len(page) < 1_500_000
        assert len(list((made.folder / "figures").iterdir())) <= 16
        assert len(made.summary) < 2000
        assert all(f">{row.name}<" in page for row in (*findings.scenarios, *findings.measures))


def test_only_the_formats_asked_for_are_written_and_old_figures_go(report, tmp_path):
    write_report(report("standard").results, tmp_path, [])
    assert not list(tmp_path.iterdir())
    write_report(report("steady").results, tmp_path, ["latex"])
    (tmp_path / "figures" / "mine.svg").touch()
    write_report(report("standard").results, tmp_path, ["latex"])
    written = {file.name for file in tmp_path.rglob("*.*")}
    assert written == {"tables.tex", "01-differences.svg", "02-estimates.svg", "mine.svg"}


def test_hostile_names_stay_text_in_markdown_and_figures(report, hostile_names):
    made = report("hostile")
    rendered = MARKDOWN.render(made.read("report.md"))
    cells = [html.unescape(cell) for cell in re.findall("<td[^>]*>([^<]*)", rendered)]
    assert set(hostile_names) <= {cell.strip() for cell in cells}
    assert not re.search("<(b|i|u|script)>|<img src=x|<ol>", rendered)
    drawing = ElementTree.parse(next((made.folder / "figures").glob("*-estimates.svg")))
    assert set(hostile_names[:5]) <= {text.text for text in drawing.iter(f"{SVG}text")}


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(st.sampled_from([*"\\`*_[]()<>&#;|$~!-+=.1a ", "amp", "http://"]), min_size=1).map("".join))
def test_any_text_comes_through_markdown_as_typed(text):
    text = text.strip() or "a"
    table = Table("", ["name"], [Row([text])])
    blocks = [Heading(text), Paragraph(text), Paragraph(f"{strong(text)} wins"), Facts([(text, text)]), table]
    rendered = MARKDOWN.render(markdown_page(Document("", "", [], "", [Section("Part", blocks)])))
    shown = html.escape(text, quote=False)
    for expected in (
        "<h3>{0}</h3>",
        "<p>{0}</p>",
        "<p><strong>{0}</strong> wins",
        "<li>{0}: {0}</li>",
        "<td>{0}</td>",
    ):
        assert expected.format(shown) in rendered


def test_hostile_names_are_escaped_for_latex(report):
    tables = report("hostile").read("tables.tex")
    assert r"\textless{}b\textgreater{}A\&B" in tables
    assert r"\textbackslash{}input\{x\} 50\% \#1" in tables
    assert r"\input{" not in tables


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and Poppler"
)
def test_the_tables_compile(report, tmp_path):
    tables = "".join(report(name).read("tables.tex") for name in ("hostile", "steady", "risk"))
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{array,booktabs,longtable}"
    (tmp_path / "paper.tex").write_text(
        f"{preamble}\\begin{{document}}\n{tables}\\end{{document}}", encoding="utf-8"
    )
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True, capture_output=True)
    text = subprocess.run(
        ["pdftotext", "paper.pdf", "-"], cwd=tmp_path, check=True, capture_output=True
    ).stdout
    assert b"<b>A&B</b>" in text


def blanked(value, chance, draw):
    """A copy with some of the numbers that may be missing taken out."""
    if isinstance(value, tuple):
        return tuple(blanked(each, chance, draw) for each in value)
    if not is_dataclass(value):
        return value
    changes = {}
    for field in fields(value):
        old = getattr(value, field.name)
        if field.type in (float | None, int | None) and draw() < chance:
            changes[field.name] = None
        elif field.type == tuple[float | None, ...]:
            changes[field.name] = tuple(None if draw() < chance else each for each in old)
        else:
            changes[field.name] = blanked(old, chance, draw)
    return replace(value, **changes)


@pytest.mark.parametrize("chance", [0.3, 1.0])
def test_any_number_may_be_missing(any_report, chance, tmp_path):
    findings = blanked(any_report.results.findings, chance, random.Random(1).random)
    write_report(replace(any_report.results, findings=findings), tmp_path, ["markdown"])
    assert not re.search(r"\b(None|nan)\b", (tmp_path / "report.md").read_text(encoding="utf-8"))
