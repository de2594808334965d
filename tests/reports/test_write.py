"""The files, sections and figures of a whole report."""

import random
import re
from dataclasses import fields, is_dataclass, replace
from xml.etree import ElementTree

import pytest

from halfwidth.reports.write import write_report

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
