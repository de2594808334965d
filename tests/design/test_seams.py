"""An estimator, a procedure and a design each take one module and one line of the catalogue."""

import json
import subprocess
import sys

import numpy as np
import pytest

EXTENSIONS = """
from halfwidth import catalogue

catalogue.INTERVALS["range"] = "extensions:Range"
catalogue.PROCEDURES["more"] = "extensions:MoreForTheFirst"
catalogue.DESIGNS["diagonal"] = "extensions:Diagonal"

from halfwidth.analysis.estimators.base import Estimator
from halfwidth.experiment.procedures.base import Procedure
from halfwidth.stats import Interval
from halfwidth.study.designs.base import Design
from halfwidth.study.field_types import Section

class Count(Section):
    count: int

class Range(Estimator):
    def interval(self, sample, confidence):
        values = sample.present
        return Interval(values.mean(), values.min(), values.max(), confidence, len(values), 1, len(values) - 1)

class MoreForTheFirst(Procedure):
    section = Count
    def run(self):
        yield {self.scenarios[0]: len(self.scenarios[0].runs) + self.settings.count}
        self.evidence.notes.append("The first scenario got more runs.")

class Diagonal(Design):
    section = Count
    def size(self):
        return self.settings.count
    def points(self):
        return ({"a": level, "b": level} for level in range(self.size()))
"""
STUDY = """
model: model.py:model
interval: range
replications: 4
more: {count: 3}
diagonal: {count: 2}
comparisons: {pair: {}, goal: {target: {value: 1}}}
output: out
"""


def test_a_study_uses_all_three_and_can_be_verified(workspace):
    workspace.write("extensions.py", EXTENSIONS)
    workspace.write("model.py", "def model(rep, a, b): return rep.index * (1 + a + b)")
    workspace.write("study.yaml", STUDY)
    program = "import extensions, sys; from halfwidth.cli.main import main; sys.exit(main(sys.argv[1:]))"
    for words in (["run", "study.yaml"], ["verify", "out"]):
        done = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
    results = json.loads((workspace.folder / "out/results.json").read_text())
    estimates = [
        [row[key] for key in ("scenario", "method", "n", "low", "high")] for row in results["estimates"]
    ]
    assert estimates == [["a=0,b=0", "range", 7, 1, 7], ["a=1,b=1", "range", 4, 3, 12]]
    assert [row["method"] for row in results["comparisons"]] == ["paired_t", "range", "range"]
    assert results["comparisons"][0]["difference"] == pytest.approx(np.mean([2, 4, 6, 8]))
    assert "The first scenario got more runs." in (workspace.folder / "out/report.md").read_text()
