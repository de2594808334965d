"""A method or a warning code that the reports have no words for goes by its own name."""

import io
import json
import shutil
from dataclasses import replace

import pytest

from halfwidth.reports.terminal import print_warnings
from halfwidth.reports.write import write_report
from halfwidth.results.folder import read_results


@pytest.fixture
def edited(tmp_path):
    """A report drawn again from its folder, after a change to results.json."""

    def edited(made, change):
        folder = shutil.copytree(made.folder, tmp_path / "out")
        document = json.loads(made.read("results.json"))
        change(document)
        (folder / "results.json").write_text(json.dumps(document), encoding="utf-8")
        results = read_results(folder)
        write_report(results, folder, ["html", "markdown", "latex"])
        return replace(made, folder=folder, results=results)

    return edited


def new_estimates(document):
    for row in document["estimates"]:
        row["method"] = "smoothed_bootstrap"


def new_methods(document):
    new_estimates(document)
    for row in document["comparisons"]:
        row["method"] = "signed_rank"


@pytest.mark.parametrize("study", ["standard", "best", "batches", "multirun"])
def test_a_new_method_is_named_and_its_numbers_are_drawn(report, edited, study):
    before = report(study)
    after = edited(before, new_methods)
    for file in ("report.html", "report.md"):
        assert "Estimates are given with 95% smoothed bootstrap intervals" in after.read(file)
        assert ("signed rank" in after.read(file)) == (study != "batches")
    assert after.summary == before.summary
    assert after.read("report.html").count("<svg") == before.read("report.html").count("<svg")
    assert after.read("tables.tex").count("\n") == before.read("tables.tex").count("\n")


def test_a_table_of_comparisons_names_a_new_method(report, edited):
    after = edited(report("standard"), new_methods)
    for file in ("report.html", "report.md", "tables.tex"):
        assert "Signed rank intervals that hold together" in after.read(file)


def test_a_target_is_judged_by_the_new_estimators_interval(run_report, edited):
    made = run_report("standard", comparisons={"budget": {"target": {"cost": 100}}})
    text = edited(made, new_estimates).read("report.md")
    assert "Differences from fixed targets were estimated by smoothed bootstrap intervals" in text


def test_a_new_warning_is_shown_everywhere_after_the_known_ones(report, edited):
    warnings = [
        {"code": "heavy_tail", "scenario": "cheap", "measure": "cost", "message": "One run dominates."},
        {"code": "skewed", "scenario": "cheap", "measure": "cost", "message": "It leans."},
    ]
    after = edited(report("standard"), lambda document: document.update(warnings=warnings))
    for file in ("report.html", "report.md"):
        assert "Heavy tail" in after.read(file) and "One run dominates." in after.read(file)
    assert "cheap (skewed output; heavy tail)" in after.read("tables.tex")
    assert "heavy tail (cost in cheap)" in after.summary
    stream = io.StringIO()
    print_warnings(after.results, stream)
    assert "warning [heavy_tail]: Heavy tail\n  cost in cheap: One run dominates." in stream.getvalue()
