"""The output folder, loading it, verifying it, and replaying from it."""

import csv
import json
import shlex

import pandas as pd
import pytest

import halfwidth

HOSTILE = ["<b>A&B</b>", "=1+1", "a|b", "$x_1$", "../up", "'=quoted", "NA", "007", "two\nlines"]


def test_the_folder_holds_every_file_and_loads_back(workspace, shop, capfd):
    shop("factors: {staff: [1, 2]}")
    results = halfwidth.run("study.yaml", ["report.formats=[html,markdown]"])
    assert capfd.readouterr() == ("", "")
    assert {path.name for path in results.folder.iterdir()} == {
        "report.html",
        "report.md",
        "figures",
        "results.json",
        "replications.csv",
        "estimates.csv",
        "comparisons.csv",
        "study.yaml",
        "manifest.json",
    }
    loaded = halfwidth.load(results.folder)
    for table in ("estimates", "comparisons", "replications"):
        pd.testing.assert_frame_equal(getattr(loaded, table), getattr(results, table), check_exact=True)
        pd.testing.assert_frame_equal(pd.read_csv(results.folder / f"{table}.csv"), getattr(results, table))
    assert loaded._repr_html_() == results._repr_html_()


def test_only_what_is_missing_is_simulated(workspace, shop):
    shop("scenarios: {a: {staff: 1}, b: {staff: 2}}")

    def effort(*overrides):
        manifest = workspace.json(workspace.run("study.yaml", *overrides).folder, "manifest.json")
        return manifest["simulated"], manifest["reused"]

    assert effort() == (12, 0)
    assert effort("confidence=0.9", "comparisons.c.method=welch") == (0, 12)
    assert effort("replications=10") == (8, 12)
    assert effort("scenarios.c.staff=3") == (6, 12)
    assert effort("fresh=true") == (12, 0)


def test_results_are_the_same_bytes_for_any_workers_and_a_run_can_be_had_alone(workspace, shop):
    shop("factors: {staff: [1, 2]}")
    one, two = (workspace.run("study.yaml", "replications=10", f"workers={n}", "fresh=true") for n in (1, 2))
    assert (one.folder / "results.json").read_bytes() == (two.folder / "results.json").read_bytes()
    of_hundred = workspace.run("study.yaml", "replications=100", "fresh=true").replications.wait[6]
    assert workspace.cli("replay", "study.yaml", "staff=1", 7).out.split() == [
        "wait",
        repr(float(of_hundred)),
    ]
    assert one.replications.wait[6] == of_hundred


def test_hostile_names_stay_text_and_stay_inside(workspace, shop):
    scenarios = {name: {"staff": staff} for staff, name in enumerate(HOSTILE, 1)}
    study = {"model": "shop.py:shop", "scenarios": scenarios, "measures": {"scenario": {"of": "wait"}}}
    workspace.run(study, "output=deep/out", "report.formats=[html]")
    assert [path.name for path in (workspace.folder / "deep").iterdir()] == ["out"]
    for name in ("replications", "estimates", "comparisons"):
        with (workspace.folder / f"deep/out/{name}.csv").open(newline="") as stream:
            assert not any(cell.startswith("=") for row in csv.reader(stream) for cell in row)
    assert list(halfwidth.load("deep/out").replications.iloc[:, 0].unique()) == HOSTILE
    assert workspace.cli("verify", "deep/out").status == 0


def test_our_own_folder_is_rewritten_without_stale_files_or_loss_of_the_users(workspace, shop):
    shop()
    workspace.run("study.yaml", "output=out", "report.formats=[html]")
    workspace.write("out/notes.txt", "mine")
    workspace.run("study.yaml", "output=out")
    assert (
        not (workspace.folder / "out/report.html").exists()
        and not (workspace.folder / "out/figures").exists()
    )
    assert (workspace.folder / "out/notes.txt").read_text() == "mine"
    workspace.write("theirs/manifest.json", '{"name": "an app"}')
    assert "not a halfwidth run's" in workspace.refused("run", "study.yaml", "output=theirs")


def test_a_failure_gives_the_models_traceback_and_a_replay_command_and_keeps_finished_work(workspace, shop):
    shop()
    ended = workspace.cli("run", "study.yaml", "params.fails=3", "output=out")
    assert ended.status == 1 and not (workspace.folder / "out").exists()
    assert all(words in ended.err for words in ("shop.py", "no staff", "base", "replication 3"))
    with pytest.raises(ZeroDivisionError):
        workspace.cli(*shlex.split(ended.err.splitlines()[-1])[1:])
    kept = workspace.run("study.yaml", "params.fails=3", "replications=2")
    assert workspace.json(kept.folder, "manifest.json")["reused"] == 2


def test_verify_confirms_or_names_the_first_difference_and_its_cause(workspace, shop):
    shop()
    workspace.run("study.yaml", "output=out")
    assert workspace.cli("verify", "out").out.startswith("Confirmed. 6 replications were simulated afresh")
    source = workspace.folder / "shop.py"
    source.write_text(source.read_text().replace("* 10", "* 11"))
    ended = workspace.cli("verify", "out")
    assert ended.status == 1
    assert "scenario base, replication 1, wait" in ended.out and "shop.py has changed" in ended.out


@pytest.mark.parametrize("name", ["results.json", "estimates.csv"])
def test_verify_notices_an_edited_number(workspace, shop, name):
    shop()
    high = repr(float(workspace.run("study.yaml", "output=out").estimates.high[0]))
    path = workspace.folder / "out" / name
    path.write_text(path.read_text().replace(high, "99.0"))
    ended = workspace.cli("verify", "out")
    assert ended.status == 1 and name in ended.out and "edited" in ended.out


def test_verify_says_when_the_model_ignores_its_seed(workspace):
    workspace.write("m.py", "import numpy as np\ndef f(): return np.random.default_rng().random()")
    for folder in ("out", "from_the_store"):
        assert list(workspace.run({"model": "m.py:f"}, f"output={folder}").warnings.code) == [
            "not_reproducible"
        ]
    ended = workspace.cli("verify", "out")
    assert ended.status == 1 and "ignores its seed" in ended.out


def test_a_model_on_the_global_generators_is_reproducible(workspace):
    workspace.write("m.py", "import random\ndef f(): return random.gauss()")
    assert workspace.run({"model": "m.py:f"}, "output=out").warnings.empty
    assert workspace.cli("verify", "out").status == 0


def test_a_newer_or_damaged_folder_is_refused(workspace, shop):
    shop()
    path = workspace.run("study.yaml", "output=out").folder / "results.json"
    document = json.loads(path.read_text())
    for text, words in (
        (json.dumps({**document, "format": 2}), "Upgrade"),
        ("{", "not as halfwidth wrote it"),
    ):
        path.write_text(text)
        with pytest.raises(halfwidth.StudyError, match=words):
            halfwidth.load("out")
