"""An output folder that is in use, cannot be replaced, or lies on a full disk."""

import resource
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager

import pytest

import halfwidth


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@contextmanager
def files_limited_to(size):
    """Writing past that size fails as on a full disk, also for root."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_second_run_is_refused_until_the_first_is_killed(workspace, shop):
    workspace.write("slow.py", "import time\ndef f(): open('started', 'w'); time.sleep(60)")
    shop("output: out")
    first = subprocess.Popen([sys.executable, "-m", "halfwidth", "run", "study.yaml", "model=slow.py:f"])
    try:
        while not (workspace.folder / "started").exists() and first.poll() is None:
            time.sleep(0.02)
        for words in ((), ("-m", "seed=1,2")):
            ended = workspace.cli("run", "study.yaml", *words)
            assert ended.status == 2 and "out is in use by another run" in ended.err
    finally:
        first.kill()
        first.wait()
    assert workspace.cli("run", "study.yaml").status == 0
    assert not list((workspace.folder / "out").glob(".*"))


@pytest.mark.parametrize("earlier", [(), ("-m", "seed=1,2,3")])
@pytest.mark.parametrize("later", [(), ("-m", "seed=4,5")])
def test_a_file_that_cannot_be_replaced_leaves_the_earlier_folder_whole(workspace, shop, earlier, later):
    shop("output: out\nstore: out/store")
    out = workspace.run("study.yaml", *earlier).folder
    (out / "results.json").unlink()
    workspace.write("out/results.json/mine.txt", "no file can take this folder's place")
    before = {path: content for path, content in contents(out).items() if "store" not in path.parts}
    ended = workspace.cli("run", "study.yaml", "params.staff=2", *later)
    assert {path: content for path, content in contents(out).items() if "store" not in path.parts} == before
    (line,) = ended.err.splitlines()
    assert ended.status == 1 and line.startswith("out/results.json cannot be written") and "in out_2" in line
    assert workspace.json("out_2")["scenarios"][0]["params"] == {"staff": 2}
    assert (workspace.folder / "out_2/1/results.json").exists() == bool(later)
    assert "store: ../out/store" in (workspace.folder / "out_2/study.yaml").read_text()
    assert workspace.run("study.yaml", *later).folder == workspace.folder / "out_3"


def test_a_sweep_that_fails_leaves_the_earlier_jobs_too(workspace, shop):
    shop("output: out")
    before = contents(workspace.run("study.yaml", "-m", "seed=1,2,3").folder)
    assert workspace.cli("run", "study.yaml", "-m", "seed=1,2", "params.fails=1").status == 1
    assert contents(workspace.folder / "out") == before


def test_a_full_store_does_not_cost_the_results(workspace, shop):
    shop("output: out")
    workspace.write("outputs/store/halfwidth-store.json/in_the_way", "")
    ended = workspace.cli("run", "study.yaml")
    assert ended.status == 0
    assert f"Cannot save replications in {workspace.folder / 'outputs/store'}" in ended.err.splitlines()[-1]
    assert halfwidth.load("out").estimates.n[0] == 6


@pytest.mark.parametrize("words", [(), ("-m", "seed=1,2")])
def test_where_nothing_can_be_written_one_line_names_the_folder(workspace, shop, monkeypatch, words):
    shop("output: out")
    before = contents(workspace.run("study.yaml").folder)
    workspace.run("study.yaml", *words, "output=other")
    (spare := workspace.folder / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(spare))
    with files_limited_to(600):
        ended = workspace.cli("run", "study.yaml", *words)
    (line,) = ended.err.splitlines()
    assert ended.status == 1 and line.startswith("out cannot be written: File too large. Make room")
    assert contents(workspace.folder / "out") == before
    assert not (workspace.folder / "out_2").exists() and not contents(spare)


def test_new_leaves_nothing_behind_on_a_full_disk(workspace):
    with files_limited_to(2000):
        assert workspace.refused("new", "deep/mine").startswith("deep/mine cannot be written")
