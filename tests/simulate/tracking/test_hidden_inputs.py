"""Inputs that a model takes in without opening them through Python, and outputs that must not pass for inputs."""

import json
import os
import runpy
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import halfwidth
from halfwidth.observer import Observer
from halfwidth.simulate.model_spec import FileFunction, LiveFunction
from halfwidth.workflow.verify import verify

MODEL = """
import glob, os, tempfile
from pathlib import Path
HERE = Path(__file__).parent
{top}
def model(rep, site="north"):
    {body}
"""
PANDAS = "import pandas as pd"
ARROW = "import pyarrow as pa; from pyarrow import csv, dataset, feather, parquet"


def model(lab, *body, top=""):
    return lab.model(MODEL.format(top=top, body="\n    ".join(body)))


def because(*changes):
    return f"Simulating again, because {', '.join(changes)}."


def assert_follows(lab, spec, steps, **engine):
    """Each step is a change, the value after it, and the reason given. In between, the runs are reused."""
    for change, value, reason in steps:
        change()
        outcome = lab.run(spec, 2, **engine)
        assert (outcome.values(), outcome.notes) == ([value, value], because(reason) if reason else "")
        again = lab.run(spec, 2)
        assert (again.counts, again.simulator.dependencies) == ((0, 2), outcome.simulator.dependencies)


def write_rate(path, rate):
    path.parent.mkdir(parents=True, exist_ok=True)
    table = pd.DataFrame({"rate": [rate]})
    {".parquet": table.to_parquet, ".feather": table.to_feather, ".csv": table.to_csv}[path.suffix](path)


@pytest.fixture
def engine(request):
    if request.param == "dask":
        return {"engine": "dask", "scheduler": request.getfixturevalue("cluster").address}
    return {"workers": {"here": 1, "pool": 2}[request.param]}


def engines(*names):
    return pytest.mark.parametrize("engine", names, indirect=True)


@pytest.mark.parametrize(
    ("top", "expression", "workers"),
    [
        ("", "os.environ['HW_RATE'] if 'HW_RATE' in os.environ else 0", 1),
        ("", "os.environ.get('HW_RATE', 0)", 2),
        ("from os import getenv", "getenv('HW_' + 'rate'.upper(), 0)", 1),
        ("RATE = os.getenv('HW_RATE', 0)", "RATE", 1),
        ("os.environ.setdefault('HW_RATE', '0')", "os.environ['HW_RATE']", 1),
        ("os.environ.setdefault('HW_RATE', '0')", "os.environ['HW_RATE']", 2),
        ("", "os.path.expandvars('$HW_RATE').replace('$HW_RATE', '0')", 1),
        ("ALL = dict(os.environ)", "ALL.get('HW_RATE', 0)", 1),
        ("", "sum(int(v) for k, v in os.environ.items() if k.startswith('HW_'))", 1),
    ],
)
def test_a_variable_that_is_set_changed_or_unset(lab, monkeypatch, top, expression, workers):
    spec, name = model(lab, f"return float({expression})", top=top), "the environment variable HW_RATE"
    steps = [
        (lambda: None, 0, None),
        (lambda: monkeypatch.setenv("HW_RATE", "1"), 1, f"{name} is now set"),
        (lambda: monkeypatch.setenv("HW_RATE", "2"), 2, f"{name} changed"),
    ]
    assert_follows(lab, spec, steps, workers=workers)
    monkeypatch.setenv("UNRELATED", "1")
    assert lab.run(spec, 2).counts == (0, 2)
    assert lab.run(spec, 2, lab.run_spec(seed=2)).values() == [2, 2]
    monkeypatch.delenv("HW_RATE")
    unset = lab.run(spec, 2, lab.run_spec(seed=2))
    assert (unset.values(), unset.notes) == ([0, 0], because(f"{name} is no longer set"))
    assert "HW_RATE" not in os.environ


def test_a_short_name_that_is_looked_up_in_a_copy_of_the_environment(lab, monkeypatch):
    spec = model(lab, "return float(dict(os.environ).get('R2', 0))")
    steps = [
        (lambda: monkeypatch.delenv("R2", raising=False), 0, None),
        (lambda: monkeypatch.setenv("R2", "1"), 1, "the environment variable R2 is now set"),
    ]
    assert_follows(lab, spec, steps)


def test_housekeeping_variables_do_not_count(lab, monkeypatch):
    spec = model(
        lab,
        "os.getenv('OMP_NUM_THREADS'), tempfile.mkdtemp(dir=HERE), os.path.expanduser('~')",
        "subprocess.run(['true'], env=os.environ.copy()), shutil.which('true'), shutil.get_terminal_size()",
        "return 1",
        top="import shutil, subprocess, simpy",
    )
    here, there = (lab.run(spec, workers=workers, store=None).simulator for workers in (1, 2))
    assert here.dependencies == there.dependencies
    assert [name for name in here.dependencies if "variable" in name] == []


def test_an_installed_model_is_tracked_too(lab):
    lab.write("../site-packages/plant.py", "import os\ndef model(): return float(os.environ['HW_RATE'])")
    spec, site = "ModuleFunction('plant', 'model')", str(lab.folder.parent / "site-packages")
    for rate in (1, 2):
        process = lab.start(1, spec=spec, environment={"PYTHONPATH": site, "HW_RATE": str(rate)})
        assert lab.finish(process)[2] == [{"value": rate}]


def test_a_library_that_reads_settings_for_the_model_is_tracked(lab, monkeypatch):
    library = """
        import os
        def setting(name):
            if os.path.isfile(".env"):
                os.environ.setdefault(name, open(".env").read())
            return float(os.getenv(name, 0)) + 0 * len(os.getenv("ITS_OWN", ""))
    """
    monkeypatch.syspath_prepend(lab.write("../site-packages/hw_settings.py", library).parent)
    spec = model(lab, "return hw_settings.setting('HW_RATE')", top="import hw_settings")
    steps = [
        (lambda: None, 0, None),
        (lambda: Path(".env").write_text("1"), 1, ".env was added"),
        (lambda: Path(".env").write_text("2"), 2, ".env changed"),
        (lambda: monkeypatch.setenv("HW_RATE", "3"), 3, "the environment variable HW_RATE is now set"),
    ]
    assert_follows(lab, spec, steps)
    monkeypatch.setenv("ITS_OWN", "1")
    assert lab.run(spec, 2).counts == (0, 2)
    del sys.modules["hw_settings"]


def test_a_variable_that_differs_on_a_dask_worker_is_not_stored_as_ours(cluster, lab, monkeypatch):
    spec = model(lab, "return float(os.getenv('HW_RATE', 0))")
    monkeypatch.setenv("HW_RATE", "5")
    there = lab.run(spec, 1, engine="dask", scheduler=cluster.address)
    assert there.values() == [0]
    assert "HW_RATE differs on a worker" in there.notes
    assert lab.run(spec, 1).values() == [5]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_function_object_is_tracked(lab, monkeypatch, workers):
    spec = model(
        lab, "return float(os.getenv('HW_RATE', 0)) + os.path.exists('flag') + len(glob.glob('*.in'))"
    )
    steps = [
        (lambda: None, 0, None),
        (lambda: monkeypatch.setenv("HW_RATE", "5"), 5, "the environment variable HW_RATE is now set"),
        (Path("flag").touch, 6, "flag was added"),
        (Path("a.in").touch, 7, "a.in was added"),
    ]
    assert_follows(lab, LiveFunction(runpy.run_path(str(spec.path))["model"]), steps, workers=workers)


def test_verify_names_the_changes_and_no_value_is_written(lab, monkeypatch):
    model(
        lab,
        "rate = pd.read_parquet(HERE / f'{site}.parquet').rate[0] + len(os.environ['HW_TOKEN'])",
        "return rate + (HERE / 'flag').exists() + len(os.listdir(HERE / 'days')) + rep.rng.random()",
        top=PANDAS,
    )
    study = lab.write("study.yaml", "model: model.py:model\nreplications: 2")
    write_rate(lab.folder / "north.parquet", 1)
    lab.write("days/monday", "")
    monkeypatch.setenv("HW_TOKEN", "swordfish")
    folder = halfwidth.run(study).folder
    assert verify(folder, Observer()).changes == ()
    written = b"".join(file.read_bytes() for file in Path().rglob("*") if file.is_file())
    assert b"HW_TOKEN" in written
    assert b"swordfish" not in written
    write_rate(lab.folder / "north.parquet", 2)
    lab.write("flag", "")
    lab.write("days/tuesday", "")
    monkeypatch.setenv("HW_TOKEN", "pike")
    changes = " ".join(verify(folder, Observer()).changes)
    assert all(name in changes for name in ("north.parquet", "HW_TOKEN", "flag", "days/tuesday"))


@pytest.mark.parametrize(
    ("top", "expression", "file", "named"),
    [
        (PANDAS, "pd.read_parquet(f'study/{site}.parquet').rate[0]", "north.parquet", None),
        (ARROW, "parquet.read_table(HERE / f'{site}.parquet')", "north.parquet", None),
        (ARROW, "parquet.ParquetFile(f'study/{site}.parquet').read()", "north.parquet", None),
        (ARROW, "csv.read_csv(f'study/{site}.csv')", "north.csv", None),
        (ARROW, "feather.read_table(f'study/{site}.feather')", "north.feather", None),
        (ARROW, "pa.ipc.open_file(pa.memory_map(f'study/{site}.feather')).read_all()", "north.feather", None),
        (PANDAS, "pd.read_parquet(HERE / site).rate[0]", "north/day=1/part.parquet", "north"),
        (ARROW, "dataset.dataset(f'study/{site}').to_table()", "north/part.parquet", "north"),
        (
            PANDAS + "\nT = pd.read_parquet(HERE / ('north.parq' + 'UET'.lower()))",
            "T.rate[0]",
            "north.parquet",
            None,
        ),
    ],
)
def test_a_file_that_a_compiled_library_opens(lab, top, expression, file, named):
    spec = model(lab, f"return {expression}" + "['rate'][0].as_py()" * (top == ARROW), top=top)
    steps = [
        (lambda: write_rate(lab.folder / file, 1), 1, None),
        (lambda: write_rate(lab.folder / file, 2), 2, f"{named or file} changed"),
    ]
    assert_follows(lab, spec, steps)
    write_rate(lab.folder / "south.parquet", 3)
    assert lab.run(spec, 2).counts == (0, 2)


def test_a_file_that_c_code_opens_is_found_by_the_end_of_its_name(lab):
    spec = model(
        lab,
        "text, file = ctypes.create_string_buffer(9), LIBC.open(f'{HERE}/days/{site}.csv'.encode(), 0)",
        "LIBC.read(file, text, 8), os.close(file)",
        "return float(text.value)",
        top="import ctypes\nLIBC = ctypes.CDLL(None)",
    )
    for rate in (1, 2):
        lab.write("days/north.csv", str(rate))
        outcome = lab.run(spec, 1, workers=1)
        assert (outcome.values(), lab.run(spec, 1).counts) == ([rate], (0, 1))
    assert outcome.notes == because("days/north.csv changed")


@engines("pool", "dask")
def test_workers_report_every_kind_of_path(lab, engine):
    spec = model(
        lab,
        "rate = parquet.read_table(HERE / f'{site}.parquet')['rate'][0].as_py()",
        "return rate + os.access(HERE / 'flag', os.R_OK) + len(list((HERE / 'days').rglob('*.csv')))",
        top="from pyarrow import parquet",
    )
    lab.write("days/monday.csv", "")
    steps = [
        (lambda: write_rate(lab.folder / "north.parquet", 10), 11, None),
        (lambda: write_rate(lab.folder / "north.parquet", 20), 21, "north.parquet changed"),
    ]
    assert_follows(lab, spec, steps, **engine)
    lab.write("flag", "")
    lab.write("days/late/friday.csv", "")
    outcome = lab.run(spec, 1)
    assert (outcome.values(), outcome.notes) == ([23], because("flag was added", "days/late was added"))


@pytest.mark.parametrize(
    "files",
    [
        "glob.glob('study/days/**/*.csv', recursive=True)",
        "(HERE / 'days').rglob('*.csv')",
        "Path().rglob('*.csv')",
        "[f'{top}/{name}' for top, _, names in os.walk('.') for name in names if name.endswith('.csv')]",
    ],
)
def test_files_that_are_found_by_searching(lab, files):
    spec = model(lab, f"return sum(float(Path(file).read_text()) for file in {files})")
    steps = [
        (lambda: lab.write("days/mon.csv", "1"), 1, None),
        (lambda: lab.write("days/mon.csv", "2"), 2, "days/mon.csv changed"),
        (lambda: lab.write("days/tue.csv", "3"), 5, "days/tue.csv was added"),
        (lambda: lab.write("days/late/wed.csv", "4"), 9, "days/late was added"),
        (lambda: lab.write("days/late/thu.csv", "1"), 10, "days/late/thu.csv was added"),
    ]
    for change, value, reason in steps:
        change()
        outcome = lab.run(spec, 2)
        assert (outcome.values(), outcome.notes) == ([value] * 2, because(reason) if reason else "")
        assert lab.run(spec, 2).counts == (0, 2)


@pytest.mark.parametrize("overrides", [[], ["output=results/today"]])
def test_a_search_of_all_subfolders_passes_over_our_own_outputs(lab, overrides):
    model(lab, "return rep.rng.random() + len(list(Path().rglob('*.dat')))")
    study = lab.write("study.yaml", "model: model.py:model\nreplications: 2\nreport: {formats: []}")
    manifests = ((halfwidth.run(study, overrides).folder / "manifest.json").read_text() for _ in range(3))
    assert [json.loads(manifest)["reused"] for manifest in manifests] == [0, 2, 2]


@pytest.mark.parametrize(("top", "names"), [("", "os.listdir(HERE)"), ("NAMES = os.listdir(HERE)", "NAMES")])
def test_a_listing_names_the_entry_that_changed(lab, top, names):
    spec = model(lab, f"return len({names})", top=top)
    steps = [
        (lambda: lab.write("a.csv", ""), 2, None),
        (lambda: lab.write("b.csv", ""), 3, "b.csv was added"),
        ((lab.folder / "a.csv").unlink, 2, "a.csv was removed"),
        ((lab.folder / "more").mkdir, 3, "more was added"),
    ]
    assert_follows(lab, spec, steps)


@pytest.mark.parametrize(
    ("top", "expression"),
    [
        ("", "os.path.exists('study/flag')"),
        ("from os.path import isfile as there", "there(HERE / 'flag')"),
        ("", "(HERE / 'flag').is_file()"),
        ("", "os.access(HERE / 'flag', os.R_OK)"),
        ("", "len(glob.glob('study/flag'))"),
        ("FLAG = os.path.lexists(HERE / 'flag')", "FLAG"),
    ],
)
def test_a_file_whose_existence_is_tested(lab, top, expression):
    spec = model(lab, f"return int({expression})", top=top)
    assert_follows(lab, spec, [(lambda: None, 0, None), (lambda: lab.write("flag", ""), 1, "flag was added")])
    if " as " not in top:  # under another name, the test passes for a library's
        lab.write("flag", "its content is not asked for")
        assert lab.run(spec, 2).counts == (0, 2)


def test_a_file_whose_size_is_asked_for(lab):
    steps = [(lambda: lab.write("data", "a"), 1, None), (lambda: lab.write("data", "ab"), 2, "data changed")]
    assert_follows(lab, model(lab, "return (HERE / 'data').stat().st_size"), steps)


@pytest.mark.parametrize(
    ("body", "workers"),
    [
        ("text = FILE.read_text(); FILE.write_text(text)", 1),
        ("text = FILE.read_text(); FILE.write_text(text)", 2),
        ("text = FILE.read_text(); Path('new').write_text(text); os.replace('new', FILE)", 1),
        ("file = FILE.open('r+'); text = file.read(); file.seek(0); file.write(text)", 1),
        ("file = FILE.open('a+'); file.seek(0); text = file.read()", 1),
        ("text = FILE.read_text(); FILE.open('a').write(' ')", 1),
        ("FILE.open('a').write(' '); text = FILE.read_text()", 1),
    ],
)
def test_a_file_that_is_read_and_rewritten(lab, body, workers):
    spec = model(lab, body, "return float(text)", top="FILE = HERE / 'rate'")
    for rate in (1, 2):
        lab.write("rate", str(rate))
        outcome = lab.run(spec, 1, workers=workers)
        assert outcome.values() == [rate]
    assert outcome.notes.startswith(because("rate changed"))


def test_a_file_that_a_library_reads_and_rewrites(lab):
    spec = model(
        lab,
        "table = parquet.read_table(f'study/{site}.parquet')",
        "parquet.write_table(table, f'study/{site}.parquet')",
        "return table['rate'][0].as_py()",
        top=ARROW,
    )
    for rate in (1, 2):
        write_rate(lab.folder / "north.parquet", rate)
        assert lab.run(spec, 1).values() == [rate]


@pytest.mark.parametrize("count", [1, 3])
def test_a_file_that_the_model_makes_only_if_it_is_missing(lab, count):
    spec = model(
        lab,
        "if not FILE.exists(): FILE.write_text('1')",
        "return float(FILE.read_text())",
        top="FILE = HERE / 'rate'",
    )
    assert (lab.run(spec, count).values(), lab.run(spec, count).values()) == ([1] * count, [1] * count)
    assert lab.run(spec, count).counts == (0, count)
    lab.write("rate", "2")
    assert lab.run(spec, count).values() == [2] * count


@pytest.mark.parametrize(
    ("top", "body"),
    [
        ("", "os.makedirs('logs/today', exist_ok=True); Path(f'logs/today/{rep.index}').write_text('x')"),
        (
            "",
            "new = not os.path.exists('log') or not os.path.getsize('log'); open('log', 'a').write(str(new))",
        ),
        ("", "os.listdir(); Path(f'out{rep.index}').write_text('x')"),
        ("", "Path('tmp').write_text(str(rep.index)); assert Path('tmp').exists(); Path('tmp').read_text()"),
        (
            "",
            "os.path.exists('tmp') and os.remove('tmp'); open('tmp', 'w+').write(str(rep.index)); open('tmp')",
        ),
        ("", "file = tempfile.NamedTemporaryFile(dir='.'); open(file.name).read()"),
        ("import logging", "logging.FileHandler('log').close()"),
        (PANDAS, "pd.DataFrame({'a': [rep.index]}).to_csv('log.csv', mode='a')"),
        (PANDAS, "pd.DataFrame({'a': [rep.index]}).to_parquet(site); pd.read_parquet(site)"),
        (ARROW, "parquet.write_table(pa.table({'a': [rep.index]}), site); parquet.read_table(site)"),
        (ARROW, "csv.write_csv(pa.table({'a': [rep.index]}), site); csv.read_csv(site)"),
        (PANDAS, "pd.DataFrame({'a': [rep.index]}).to_parquet('out.parquet')"),
        (ARROW, "csv.write_csv(pa.table({'a': [rep.index]}), 'out.csv')"),
        ("import numpy as np", "np.save('tmp.npy', [rep.index]); np.load('tmp.npy'); np.savetxt('out', [1])"),
    ],
)
def test_a_model_that_only_writes_is_reused(lab, top, body):
    spec = model(lab, body, "return 1", top=top)
    outcomes = [lab.run(spec, count) for count in (3, 3, 5, 5)]
    assert [(one.counts, one.notes) for one in outcomes] == [
        ((3, 0), ""),
        ((0, 3), ""),
        ((2, 3), ""),
        ((0, 5), ""),
    ]


def test_a_moved_study_keeps_its_lookups_and_listings(lab):
    lab.write("days/monday", "")
    lab.run(model(lab, "return (HERE / 'flag').exists() + len(os.listdir(HERE / 'days'))"))
    copy = shutil.copytree(lab.folder, lab.folder.with_name("copy"))
    spec = FileFunction(copy / "model.py", "model")
    assert lab.run(spec).counts == (0, 3)
    (copy / "flag").touch()
    assert lab.run(spec).values() == [2, 2, 2]
    (copy / "days/tuesday").touch()
    assert lab.run(spec).values() == [3, 3, 3]


def test_the_functions_of_os_work_as_before_and_are_put_back(lab):
    before = os.stat, os.fspath, type(os.environ).__getitem__
    spec = model(
        lab,
        "assert pickle.loads(pickle.dumps(os.stat))(path=HERE) == os.stat(HERE)",
        "return os.stat in os.supports_follow_symlinks",
        top="import pickle",
    )
    assert lab.run(spec, 1).values() == [os.stat in os.supports_follow_symlinks]
    assert (os.stat, os.fspath, type(os.environ).__getitem__) == before
