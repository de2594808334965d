"""Commands that promise to run no code import and instantiate nothing that a study or its folder names."""

import pytest

TRAP = "open('ran', 'w').close()\ndef Hook(*_, **__): ...\n"
HOOKS = """
callbacks: {c: {_target_: trap.Hook}}
job_logging: {version: 1, root: {handlers: [h]}, handlers: {h: {class: trap.Hook}}}
"""


@pytest.fixture
def folder(workspace, monkeypatch):
    """Holds a data file, and importable code that leaves the file `ran` behind."""
    workspace.write("runs.csv", "wait\n1\n2\n6\n")
    for name in ("trap.py", "shared/__init__.py", "shared/conf/__init__.py"):
        workspace.write(name, TRAP)
    workspace.write("shared/conf/level/low.yaml", "# @package _global_\nconfidence: 0.8")
    monkeypatch.syspath_prepend(workspace.folder)
    yield workspace
    assert not (workspace.folder / "ran").exists()


def test_data_alone_starts_no_callback_and_no_logging(folder):
    folder.write("hydra/output/default.yaml", f"# @package hydra\nrun: {{dir: out}}{HOOKS}")
    folder.write("study.yaml", "data: {files: [runs.csv]}")
    for words in (("analyze", "runs.csv"), ("run", "study.yaml")):
        assert folder.cli(*words, "report.formats=[]").status == 0
        assert folder.json("out")["estimates"][0]["mean"] == 3
    assert folder.cli("verify", "out").status == 0


def test_a_package_on_the_search_path_is_read_without_being_imported(folder):
    search = "defaults: [{level: low}]\nhydra: {searchpath: ['pkg://shared.conf']}\n"
    folder.write("model.yaml", f"{search}model: trap.py:Hook")
    folder.write("data.yaml", f"{search}data: {{files: [runs.csv]}}")
    assert "confidence: 0.8" in folder.cli("run", "model.yaml", "--cfg", "job").out
    assert folder.run("data.yaml").estimates.confidence[0] == 0.8


def test_no_file_in_the_working_directory_gives_analyze_a_model(folder):
    folder.write("_halfwidth_defaults_.yaml", "# @package _global_\nmodel: trap.py:Hook")
    assert folder.cli("analyze", "runs.csv", "report.formats=[]").status == 0
    folder.write("kind/a.yaml", "# @package _global_\nmodel: trap.py:Hook")
    assert "kind/a.yaml:2: model: analyze runs no code" in folder.refused("analyze", "runs.csv", "kind=a")


def test_a_plugin_in_the_working_directory_is_not_imported(folder):
    folder.write("hydra_plugins/mine/__init__.py", TRAP)
    assert folder.shell("analyze", "runs.csv", "--cfg", "job").status == 0
