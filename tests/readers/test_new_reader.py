"""A reader is added by one module and one line of the table."""

import json
import subprocess
import sys
from dataclasses import fields

import pandas as pd
import pytest

from halfwidth.catalogue import READERS, load
from halfwidth.readers.dataset import DataSpec

TOY = """
import numpy as np

from halfwidth.readers.columns.column import Column
from halfwidth.readers.columns.table import Table
from halfwidth.readers.files.decoding import TextFile
from halfwidth.readers.reader import Reader
from halfwidth.readers.runs.grouping import groups_of
from halfwidth.readers.runs.roles import Roles


class ToyReader(Reader):
    title = "ToySim log"
    forms = (TextFile,)

    def recognises(self, text):
        return text.head[:1] == ["TOYSIM\\n"]

    def read(self, text):
        lines = {n: line.split() for n, line in enumerate(text.lines(), 1) if line.startswith("with ")}
        servers = Column("servers", np.array([float(words[1]) for words in lines.values()]))
        wait = Column("wait", np.array([float(words[-1]) for words in lines.values()]))
        table = Table(text.file, [servers, wait], np.array(list(lines)))
        roles = Roles(factors=[servers])
        roles.override(table, self.request.spec)
        return groups_of(table, roles, self.request)
"""
# The schema reads the table when it is imported, so the line is added in a new process.
MAIN = """
import sys
from halfwidth.catalogue import READERS
READERS["toy"] = "toy:ToyReader"
from halfwidth.cli.main import main
sys.exit(main(sys.argv[1:]))
"""
RUNS = "".join(f"with {n} servers they waited {wait}\n" for n, wait in [(1, 4), (1, 6), (2, 1), (2, 2)])


@pytest.fixture
def analyze(tmp_path):
    (tmp_path / "toy.py").write_text(TOY)

    def analyze(file, *overrides):
        command = [sys.executable, "-c", MAIN, "analyze", file, "output=out", *overrides]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return analyze


@pytest.mark.parametrize(("heading", "overrides"), [("TOYSIM\n", []), ("", ["data.format=toy"])])
def test_its_files_are_analysed_when_recognised_or_named(analyze, tmp_path, heading, overrides):
    (tmp_path / "runs.log").write_text(heading + RUNS)
    finished = analyze("runs.log", *overrides)
    assert finished.returncode == 0, finished.stderr
    results = json.loads((tmp_path / "out" / "results.json").read_text(encoding="utf-8"))
    assert {row["scenario"]: row["mean"] for row in results["estimates"]} == {
        "servers=1": 5,
        "servers=2": 1.5,
    }
    assert results["details"]["reading"]["format"] == "ToySim log"


def test_a_key_that_it_does_not_use_is_refused(analyze, tmp_path):
    (tmp_path / "runs.log").write_text("TOYSIM\n" + RUNS)
    assert "data.layout has no effect on ToySim log files" in analyze("runs.log", "data.layout=wide").stderr


def test_it_is_not_given_a_form_that_it_does_not_read(analyze, tmp_path):
    pd.DataFrame({"wait": [1.0, 2.0]}).to_parquet(tmp_path / "runs.parquet")
    assert "ToySim log files are not saved in this form" in analyze("runs.parquet", "data.format=toy").stderr


@pytest.mark.parametrize("name", READERS)
def test_the_keys_that_a_reader_refuses_are_keys_of_data(name):
    assert set(load(READERS[name]).keys_without_effect) <= {field.name for field in fields(DataSpec)}


def test_the_schema_imports_no_reader():
    code = "import sys, halfwidth.study.schema; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"halfwidth.readers.reader", "openpyxl", "pyarrow", "pandas"} & set(modules.split())
