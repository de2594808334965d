import contextlib
import json
import os
import pty
import signal
import subprocess
import sys
import time

import jsonschema
import pytest
import yaml
from hydra._internal.utils import get_args_parser

from halfwidth.study.files.bundled import bundled_studies


@pytest.mark.parametrize("template", ["python", "simpy", "network"])
def test_a_new_study_runs_as_it_is_and_fits_the_schema(workspace, template):
    assert workspace.cli("new", "mine", "--template", template).status == 0
    ended = workspace.cli("run", "mine/study.yaml", "output=out")
    assert (ended.status, ended.err) == (0, "")
    assert any(row["significant"] for row in workspace.json("out")["comparisons"])
    study = yaml.safe_load((workspace.folder / "mine/study.yaml").read_text())
    jsonschema.validate(study, workspace.json("mine", "halfwidth.schema.json"))


def test_the_schema_accepts_every_bundled_study_and_rejects_a_typo(workspace):
    validator = jsonschema.Draft202012Validator(json.loads(workspace.cli("schema").out))
    validator.check_schema(validator.schema)
    for path in bundled_studies().values():
        validator.validate(yaml.safe_load(path.read_text(encoding="utf-8")))
    assert not validator.is_valid({"model": "queue", "measures": {"wait": {"gaol": "min"}}})
    assert validator.schema["properties"]["seed"]["default"] == 1


def test_list_shows_studies_and_models_with_their_parameters(workspace):
    out = workspace.cli("list").out
    assert all(name in out for name in bundled_studies()) and "s=20, S=40" in out
    assert max(map(len, out.splitlines())) < 80


def test_store_shows_its_size_and_clears_it(workspace):
    workspace.run("inventory", "replications=3")
    assert "15 replications" in workspace.cli("store").out
    assert workspace.cli("store", "--clear").status == 0
    assert " 0 replications" in workspace.cli("store").out


def imported_by(*words):
    command = [sys.executable, "-X", "importtime", "-m", "halfwidth", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}, done.stdout


@pytest.mark.parametrize("words", [["--help"], ["run", "--help"], ["--version"]])
def test_help_imports_nothing_heavy(words):
    modules, out = imported_by(*words)
    assert not modules & {"numpy", "hydra", "pydantic", "yaml"}
    assert "halfwidth" in out


def test_without_a_report_no_drawing_code_or_compiler_is_loaded(workspace):
    modules, _ = imported_by("run", "inventory", "report.formats=[]")
    assert "pandas" in modules and not modules & {"matplotlib", "numba", "jinja2", "halfwidth.reports.charts"}


SLOW = """
import pathlib, time

def f(rng):
    print("noise")
    pathlib.Path({!r}).touch()
    time.sleep(0.05)
    return rng.random()
"""


@pytest.mark.parametrize("workers", [1, 2])
def test_a_terminal_gets_a_progress_bar_and_none_of_the_models_prints(workspace, workers):
    workspace.write("m.py", SLOW.format(str(workspace.folder / "started")))
    workspace.write("s.yaml", f"model: m.py:f\nreplications: 30\nworkers: {workers}")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "halfwidth", "run", "s.yaml"]
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env={**os.environ, "TERM": "xterm"}
    )
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    out = process.communicate()[0]
    assert b"of 30 replications" in shown and b"left" in shown
    assert b"noise" not in shown + out and b"Report:" in out


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_ends_with_130_and_one_line(workspace, signal_number):
    started = workspace.folder / "started"
    workspace.write("m.py", SLOW.format(str(started)))
    workspace.write("s.yaml", "model: m.py:f\nreplications: 2000\noutput: out")
    process = subprocess.Popen(
        [sys.executable, "-m", "halfwidth", "run", "s.yaml"], stderr=subprocess.PIPE, text=True
    )
    while not started.exists() and process.poll() is None:
        time.sleep(0.02)
    process.send_signal(signal_number)
    err = process.communicate(timeout=60)[1]
    assert (process.returncode, len(err.splitlines())) == (130, 1)
    assert not (workspace.folder / "out").exists()


@pytest.mark.parametrize(
    ("words", "instead"),
    [
        ("run inventory --info", "--cfg job"),
        ("--info defaults", "--cfg job"),
        ("run --config-name study", "halfwidth run conf/study.yaml"),
        ("run -cn study", "halfwidth run conf/study.yaml"),
        ("run inventory --config-dir=conf", "hydra.searchpath"),
        ("run inventory --cfg hydra", "--cfg job"),
        ("run inventory --cfg job --resolve", "always resolved"),
        ("analyze runs.csv --multirun", "Only `halfwidth run`"),
    ],
)
def test_hydras_own_flags_are_refused_with_our_equivalent(workspace, words, instead):
    assert instead in workspace.refused(*words.split())


def test_every_flag_of_hydras_is_supported_or_answered(workspace):
    flags = {flag for action in get_args_parser()._actions for flag in action.option_strings}
    for flag in flags - {"-h", "--help", "-m", "--multirun", "-c", "--cfg", "--version"}:
        assert workspace.refused("run", "inventory", flag).startswith(f"Hydra's {flag} is not supported. ")
