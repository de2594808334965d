"""A procedure or a design brings its own section of the study file, with one module and one table line."""

import json
import pickle
import subprocess
import sys

import jsonschema
import pytest
import yaml

from halfwidth import catalogue
from halfwidth.study.checks.validate import validate_spec
from halfwidth.study.keys import study_schema
from halfwidth.study.schema import StudySpec

TOY = '''
from typing import Annotated

from halfwidth.study.field_types import Count, Name, Section
from halfwidth.study.markers import AlsoCalled, Example


class Limit(Section):
    measure: Name


class ToySpec(Section):
    budget: Count = 5
    """How many runs to spend."""
    limits: tuple[Limit, ...] = ()


class Toy:
    section = Annotated[ToySpec, Example("{budget: 9}"), AlsoCalled("plaything")]
    needs_intervals = False

    def __init__(self, study, evidence, settings):
        pass

    def applies(self):
        return False


class Staffing:
    section = ToySpec

    def __init__(self, spec, settings):
        self.most = settings.budget

    def size(self):
        return self.most

    def points(self):
        return ({"nurses": count + 1} for count in range(self.most))
'''
QUICK = "replications: 2\nworkers: 1\nreport: {formats: []}\noutput: out\n"


@pytest.fixture
def toy(workspace, clinic, monkeypatch):
    """Catalogues the procedure `toy` and the design `staffing`, and writes a study with these further lines."""
    module = f"toy_{abs(hash(workspace.folder))}"  # a schema is kept for as long as the tables are the same
    workspace.write(f"plugins/{module}.py", TOY)
    monkeypatch.syspath_prepend(workspace.folder / "plugins")
    monkeypatch.setenv("PYTHONPATH", str(workspace.folder / "plugins"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setitem(catalogue.PROCEDURES, "toy", f"{module}:Toy")
    monkeypatch.setitem(catalogue.DESIGNS, "staffing", f"{module}:Staffing")
    yield lambda rest="": clinic(QUICK + rest)
    sys.modules.pop(module, None)


def saved(workspace, folder):
    return yaml.safe_load((workspace.folder / folder / "study.yaml").read_text())


def test_no_class_is_imported_for_a_key_that_the_study_has_or_for_no_key(monkeypatch):
    before = study_schema()
    monkeypatch.setitem(catalogue.PROCEDURES, "precision", "absent:Class")
    monkeypatch.setitem(catalogue.PROCEDURES, "_hidden", "absent:Class")
    assert study_schema() is before


def test_the_key_is_optional_and_follows_the_others(toy):
    assert validate_spec({}).toy is None
    assert validate_spec({"toy": {}}).toy.budget == 5
    keys = list(study_schema().model_fields)
    assert keys[: len(StudySpec.model_fields)] == list(StudySpec.model_fields) and "toy" in keys


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ("toy: {budget: 0}", "study.yaml:6: toy.budget: must be at least 1, but is 0."),
        ("toy: {budgit: 3}", "unknown key 'budgit'. Did you mean 'budget'?"),
        ("toy: {limits: [{measure: a, mesure: b}]}", "unknown key 'mesure'. Did you mean 'measure'?"),
        ("toys: {}", "Did you mean 'toy'?"),
        ("plaything: {}", "Did you mean 'toy'?"),
        ("toy: 3", "Write it as in `toy: {budget: 9}`."),
    ],
)
def test_its_mistakes_are_worded_like_any_other(workspace, toy, study, message):
    toy(study)
    assert message in workspace.refused("run", "study.yaml")


def test_it_is_overridden_saved_and_verified(workspace, toy):
    toy("toy: {budget: 3, limits: [{measure: 010}]}\ntitle: Budget ${toy.budget}")
    workspace.write("toy/notes.yaml", "this folder: is no config group")
    assert workspace.cli("run", "study.yaml", "toy.budget=7").status == 0
    assert saved(workspace, "out")["toy"] == {"budget": 7, "limits": [{"measure": "010"}]}
    assert workspace.json("out")["title"] == "Budget 7"
    assert workspace.cli("verify", "out").status == 0
    for words, shown in ((("~toy", "title=t"), None), (("toy=null", "toy.budget=2"), {"budget": 2})):
        assert yaml.safe_load(workspace.cli("run", "study.yaml", "--cfg", "job", *words).out)["toy"] == shown


def test_editors_are_told_of_it(workspace, toy):
    schema = json.loads(workspace.cli("schema").out)
    assert schema["$defs"]["ToySpec"]["properties"]["budget"]["description"] == "How many runs to spend."
    validator = jsonschema.Draft202012Validator(schema)
    assert validator.is_valid({"toy": {"budget": 2}}) and not validator.is_valid({"toy": {"budgit": 2}})


def test_a_process_without_the_table_line_can_unpickle_it(toy):
    spec = validate_spec({"seed": 4, "toy": {"budget": 3}})
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).model_dump_json(exclude_unset=True))"
    printed = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(spec))
    assert json.loads(printed) == {"seed": 4, "toy": {"budget": 3}}
    assert pickle.loads(pickle.dumps(spec)) == spec


def test_it_can_be_swept_under_joblib(workspace, toy):
    toy()
    # A process of its own, because joblib would reuse workers that started before the module was on the path.
    code = (
        "import halfwidth, halfwidth.catalogue\n"
        f"halfwidth.catalogue.PROCEDURES['toy'] = {catalogue.PROCEDURES['toy']!r}\n"
        "halfwidth.run('study.yaml', ['-m', 'toy.budget=3,4', 'hydra/launcher=joblib', 'hydra.launcher.n_jobs=2'])"
    )
    subprocess.run([sys.executable, "-c", code], check=True, timeout=240)
    assert [saved(workspace, f"out/{job}")["toy"] for job in (0, 1)] == [{"budget": 3}, {"budget": 4}]
    assert workspace.cli("verify", "out").status == 0


def test_a_design_needs_a_model(workspace, toy):
    workspace.write("runs.csv", "wait\n1\n2\n6\n")
    refusal = workspace.refused("analyze", "runs.csv", "staffing.budget=2")
    assert "staffing: has no effect without a model" in refusal


def test_a_jobs_saved_study_lists_its_scenarios_without_the_design(workspace, toy):
    toy("staffing: {budget: 2}")
    assert workspace.cli("run", "study.yaml", "-m", "seed=1,2").status == 0
    assert saved(workspace, "out")["staffing"] == {"budget": 2}
    assert saved(workspace, "out/0")["staffing"] is None
    again = workspace.run("out/0/study.yaml", "output=again")
    assert list(again.estimates["scenario"].unique()) == ["nurses=1,seed=1", "nurses=2,seed=1"]
