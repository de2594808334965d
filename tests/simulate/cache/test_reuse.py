"""What is taken from the store, and above all what is not."""

import os
import py_compile
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

from halfwidth.errors import StudyKeyError
from halfwidth.recording.run import StatisticRequest
from halfwidth.simulate.model_spec import FileFunction

DRAW = "def model(rng, a=1, b=1, **more): return rng.random()"
READER = """
import glob, os, runpy, sqlite3, subprocess
from pathlib import Path
import numpy as np
HERE = Path(__file__).parent
def model(rep):
    return {expression}
"""


def test_only_what_is_missing_is_simulated(lab):
    spec = lab.model(DRAW)
    first, more = lab.run(spec, 3), lab.run(spec, 5)
    assert (first.counts, more.counts, more.notes) == ((3, 0), (2, 3), "")
    assert more.values() == lab.run(spec, 5, store=None).values()
    assert first.simulator.fingerprint == more.simulator.fingerprint


@pytest.mark.parametrize(
    ("change", "reused"),
    [
        ({"scenario": "renamed"}, 3),
        ({"statistics": (StatisticRequest("value", "max"),)}, 3),
        ({"params": {"a": 2}}, 0),
        ({"params": {"a": 1.0}}, 0),
        ({"params": {"a": True}}, 0),
        ({"seed": 2}, 0),
        ({"crn": False}, 0),
        ({"horizon": 5}, 0),
        ({"warmup": 1}, 0),
        ({"trace": True}, 0),
    ],
)
def test_what_tells_run_specs_apart(lab, change, reused):
    spec = lab.model(DRAW)
    lab.run(spec, 3, lab.run_spec(params={"a": 1}))
    assert lab.run(spec, 3, lab.run_spec(**{"params": {"a": 1}, **change})).counts == (3 - reused, reused)


def test_without_common_random_numbers_the_name_counts(lab):
    spec = lab.model(DRAW)
    assert [lab.run(spec, 1, lab.run_spec(name, crn=False)).counts[1] for name in "aba"] == [0, 0, 1]


@pytest.mark.parametrize(("signature", "reused"), [("a, b", 1), ("**both", 0)])
def test_the_order_of_params_counts_only_where_the_model_can_see_it(lab, signature, reused):
    spec = lab.model(f"def model({signature}): return 1")
    lab.run(spec, 1, lab.run_spec(params={"a": 1, "b": 2}))
    assert lab.run(spec, 1, lab.run_spec(params={"b": 2, "a": 1})).counts[1] == reused


def test_a_new_statistic_is_simulated_once(lab):
    spec = lab.model("def model(rng): return {'wait': rng.random(5)}")
    peak, least = (lab.run_spec(statistics=(StatisticRequest("wait", name),)) for name in ("max", "min"))
    outcomes = [lab.run(spec, 2, run_spec) for run_spec in (peak, least, peak, lab.run_spec())]
    assert [outcome.counts for outcome in outcomes] == [(2, 0), (2, 0), (0, 2), (0, 2)]
    assert "needs a statistic" in outcomes[1].notes


def test_asking_twice_simulates_once(lab):
    with lab.simulator(lab.model(DRAW), store=None) as simulator:
        simulator.runs([(lab.run_spec(), range(1, 2))])
        simulator.runs([(lab.run_spec(), range(1, 4))])
    assert (simulator.simulated, simulator.reused) == (3, 0)


@pytest.mark.parametrize(
    ("expression", "file"),
    [
        ("float((HERE / 'rates.csv').read_text())", "rates.csv"),
        ("float(open('study/rates.csv').read())", "rates.csv"),
        ("float(np.loadtxt(HERE / 'rates.csv'))", "rates.csv"),
        ("float(subprocess.check_output(['cat', HERE / 'rates.csv']))", "rates.csv"),
        ("float(open(HERE / '../shared.csv').read()) if rep.index == 3 else 0", "../shared.csv"),
        ("__import__('hel' + 'pers'.lower()).VALUE", "helpers.py"),
        ("runpy.run_path(HERE / 'sub/config.py')['VALUE']", "sub/config.py"),
    ],
)
def test_an_edited_file_is_simulated_again_and_named(lab, expression, file):
    spec = lab.model(READER.format(expression=expression))
    form = "VALUE = {}" if file.endswith(".py") else "{}"
    os.utime(lab.write(file, form.format(1)), (1e9, 1e9))
    before = lab.run(spec)
    unchanged = lab.run(spec)
    assert unchanged.counts == (0, 3)
    assert unchanged.simulator.dependencies == before.simulator.dependencies
    os.utime(lab.write(file, form.format(2)), (1e9, 1e9))
    after = lab.run(spec)
    assert (after.counts, after.values()[2]) == ((3, 0), 2)
    assert after.notes == f"Simulating again, because {file.removeprefix('../')} changed."
    assert after.simulator.fingerprint != before.simulator.fingerprint
    lab.write(file, form.format(1))
    assert lab.run(spec).counts == (0, 3)


@pytest.mark.parametrize("file", ["model.py", "helpers.py", "../lib/far.py", "table.txt"])
def test_what_is_loaded_with_the_model_counts(lab, file):
    lab.write("helpers.py", "")
    lab.write("../lib/far.py", "")
    lab.write("table.txt", "")
    spec = lab.model(f"""
        import sys, helpers
        sys.path.append({str(lab.folder.parent / "lib")!r})
        import far
        TABLE = open({str(lab.folder / "table.txt")!r}).read()
        def model(): return 1
    """)
    lab.run(spec)
    with (lab.folder / file).open("a") as edited:
        edited.write("# edited\n")
    after = lab.run(spec)
    assert after.counts == (3, 0)
    assert f"{Path(file).name} changed" in after.notes
    assert not any(str(lab.folder.parent) in name for name in after.simulator.dependencies)


def test_a_file_kept_in_memory_counts_for_later_batches(lab):
    spec = lab.model("""
        import functools
        rate = functools.cache(lambda: float(open("study/rates.csv").read()))
        def model(a=0): return rate()
    """)
    lab.write("rates.csv", "1")
    lab.run(spec)
    lab.run(spec, run_spec=lab.run_spec(params={"a": 1}))
    lab.write("rates.csv", "2")
    assert lab.run(spec, run_spec=lab.run_spec(params={"a": 1})).values() == [2, 2, 2]


def test_a_module_loaded_by_its_path_counts(lab):
    spec = lab.model("""
        from importlib.util import module_from_spec, spec_from_file_location
        found = spec_from_file_location("config", "study/sub/config.py")
        config = module_from_spec(found)
        found.loader.exec_module(config)
        def model(): return config.VALUE
    """)
    for value in (1, 22):
        py_compile.compile(lab.write("sub/config.py", f"VALUE = {value}"))
        assert lab.run(spec, 1).values() == [value]


def test_a_database_counts(lab):
    spec = lab.model(
        READER.format(expression="sqlite3.connect('rates.db').execute('pragma user_version').fetchone()[0]")
    )
    for value in (1, 2):
        with closing(sqlite3.connect("rates.db")) as database:
            database.execute(f"pragma user_version = {value}")
        assert lab.run(spec, 1).values() == [value]


def test_files_that_appear_count(lab):
    spec = lab.model("""
        import glob
        def model():
            try:
                extra = float(open("study/extra.txt").read())
            except FileNotFoundError:
                extra = 0
            return extra + len(glob.glob("study/days/*.csv"))
    """)
    lab.write("days/monday.csv", "")
    assert lab.run(spec, 1).values() == [1]
    lab.write("days/tuesday.csv", "")
    assert lab.run(spec, 1).values() == [2]
    lab.write("extra.txt", "10")
    assert lab.run(spec, 1).values() == [12]


def test_a_listing_counts_also_where_the_model_writes(lab):
    spec = lab.model("""
        import glob
        def model():
            open("log.txt", "w").close()
            return len(glob.glob("*.csv"))
    """)
    assert lab.run(spec, 1).values() == [0]
    assert lab.run(spec, 1).counts == (0, 1)
    Path("monday.csv").touch()
    assert lab.run(spec, 1).values() == [1]


@pytest.mark.parametrize(
    ("file", "params"),
    [("Path(__file__).parent / 'data' / 'rates.csv'", {}), ("file", {"file": "study/data/rates.csv"})],
)
def test_a_file_that_compiled_code_opens_is_found_by_its_name(lab, file, params):
    spec = lab.model(f"""
        from pathlib import Path
        from pyarrow import csv
        def model(file=None):
            return csv.read_csv(str({file}))["rate"][0].as_py()
    """)
    for value, counts in ((1, (1, 0)), (1, (0, 1)), (2, (1, 0))):
        lab.write("data/rates.csv", f"rate\n{value}\n")
        outcome = lab.run(spec, 1, lab.run_spec(params=params))
        assert (outcome.values(), outcome.counts) == ([value], counts)


def test_an_input_folder_counts_whole_except_for_a_store_in_it(lab):
    spec, options = lab.model(DRAW), {"inputs": (lab.folder,), "store": lab.folder / "kept"}
    lab.write("outputs/upstream.bin", "1")
    assert [lab.run(spec, **options).counts for _ in range(2)] == [(3, 0), (0, 3)]
    lab.write("outputs/upstream.bin", "2")
    assert lab.run(spec, **options).counts == (3, 0)


def test_a_file_edited_in_mid_run_is_reported_and_trusted_for_neither_content(lab):
    spec = lab.model(READER.format(expression="float((HERE / 'rates.csv').read_text())"))
    with lab.simulator(spec) as simulator:
        for index in (1, 2):
            lab.write("rates.csv", str(index))
            simulator.runs([(lab.run_spec(), range(index, index + 1))])
    assert "rates.csv changed while the study ran" in simulator.notes[0]
    for value in (2, 1):
        lab.write("rates.csv", str(value))
        assert lab.run(spec, 2).values() == [value, value]


def test_what_the_model_writes_is_not_an_input(lab):
    spec = lab.model("""
        import os, subprocess, tempfile
        def model():
            with open("log.txt", "a") as log:
                log.write("x")
            open("log.txt").read()
            with tempfile.TemporaryDirectory() as scratch:
                subprocess.run("mkdir deep; echo 4 > deep/out", shell=True, cwd=scratch)
                return float(open(f"{scratch}/deep/out").read())
    """)
    assert lab.run(spec).notes == ""
    assert lab.run(spec).counts == (0, 3)


@pytest.mark.parametrize("named", ["data/grid.bin", "data"])
def test_inputs_count_though_nothing_opens_them(lab, named):
    spec, inputs = lab.model(DRAW), (lab.folder / named,)
    with pytest.raises(StudyKeyError, match="inputs: there is no file"):
        lab.run(spec, inputs=inputs)
    lab.write("data/grid.bin", "1")
    lab.run(spec, inputs=inputs)
    assert lab.run(spec, inputs=inputs).counts == (0, 3)
    lab.write("data/grid.bin", "2")
    assert f"{named} changed" in lab.run(spec, inputs=inputs).notes


def test_a_moved_study_reuses_its_results_and_an_edited_copy_does_not(lab):
    lab.write("rates.csv", "1")
    lab.run(lab.model(READER.format(expression="float((HERE / 'rates.csv').read_text())")))
    moved = lab.folder.rename(lab.folder.with_name("moved"))
    assert lab.run(FileFunction(moved / "model.py", "model")).counts == (0, 3)
    copy = shutil.copytree(moved, moved.with_name("copy"))
    (copy / "rates.csv").write_text("2")
    assert lab.run(FileFunction(copy / "model.py", "model")).values() == [2, 2, 2]


@pytest.mark.parametrize("path", ["'rates.csv'", "os.path.abspath('rates.csv')"])
def test_another_working_directory_means_another_file(lab, monkeypatch, path):
    spec = lab.model(READER.format(expression=f"float(open({path}).read())"))
    for value, folder in enumerate((".", "other")):
        monkeypatch.chdir(lab.write(f"{folder}/rates.csv", str(value)).parent)
        assert lab.run(spec, 1).values() == [value]


def test_upgrading_a_package_that_the_model_needs_indirectly_is_named(lab):
    site = "../site-packages"
    lab.write(f"{site}/engine.py", "")
    lab.write(f"{site}/the_engine-1.dist-info/top_level.txt", "engine")
    lab.write(
        f"{site}/the_engine-1.dist-info/METADATA", "Name: the-engine\nVersion: 1.0\nRequires-Dist: gears"
    )
    spec = lab.model("def model():\n import engine\n return 1")
    lab.write(f"{site}/gears-1.dist-info/METADATA", "Name: gears\nVersion: 1.0")
    environment = {"PYTHONPATH": str((lab.folder / site).resolve())}
    assert lab.finish(lab.start(environment=environment))[:2] == [3, 0]
    lab.write(f"{site}/gears-1.dist-info/METADATA", "Name: gears\nVersion: 1.1")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(environment["PYTHONPATH"])
        assert lab.run(spec).notes == "Simulating again, because gears went from 1.0 to 1.1."
    del sys.modules["engine"]


def test_fresh_results_replace_the_old_for_good(lab, monkeypatch):
    spec = lab.model("from subprocess import getoutput\ndef model(): return float(getoutput('echo $UNSEEN'))")
    monkeypatch.setenv("UNSEEN", "1")
    lab.run(spec, 4)
    monkeypatch.setenv("UNSEEN", "2")
    assert lab.run(spec, 2, fresh=True).counts == (2, 0)
    later = lab.run(spec, 4)
    assert (later.counts, later.values()) == ((2, 2), [2, 2, 2, 2])


def test_discarded_work_leaves_nothing(lab):
    with lab.simulator(lab.model(DRAW)) as simulator:
        simulator.runs([(lab.run_spec(), range(1, 2))])
        simulator.discard()
    assert not lab.store.exists()


def test_a_damaged_file_is_reported_once_and_simulated_again(lab):
    spec = lab.model(DRAW)
    lab.run(spec, 2)
    (file,) = lab.batches()
    whole = lab.run(spec, 5)
    file.write_bytes(file.read_bytes()[:-40])
    mended = lab.run(spec, 5)
    assert (mended.counts, mended.values()) == ((2, 3), whole.values())
    assert f"{file} is damaged" in mended.notes
    assert lab.run(spec, 5).notes == ""


def test_two_studies_may_share_a_store_at_once(lab):
    spec = lab.model("import time\ndef model(rng):\n time.sleep(0.01)\n return rng.random()")
    together = [lab.start(count, workers=1) for count in (40, 60)]
    shorter, longer = (lab.finish(process)[2] for process in together)
    after = lab.run(spec, 60)
    assert (after.counts, after.notes) == ((0, 60), "")
    assert [run.values for run in after.runs] == longer
    assert longer[:40] == shorter


def test_a_full_disk_is_named_once_and_costs_no_finished_run(lab):
    lab.model(DRAW)
    prelude = """
        import resource, sys
        from halfwidth.observer import Observer
        Observer.note = lambda _, message: print(message, file=sys.stderr)
        resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900))
    """
    output, errors = lab.start(prelude=prelude).communicate(timeout=120)
    (line,) = errors.splitlines()
    assert line.startswith(f"Cannot save replications in {lab.store}") and "Free some space" in line
    assert output.startswith("[3, 0, [{")
    assert [file.name for file in lab.store.rglob("*") if file.is_file()] == ["halfwidth-store.json"]


def test_a_store_that_cannot_be_a_folder_is_refused_before_any_work(lab):
    lab.store.write_text("mine")
    with pytest.raises(StudyKeyError, match="is not a folder"):
        lab.run(lab.model("def model(): 1 / 0"))
    assert lab.store.read_text() == "mine"
