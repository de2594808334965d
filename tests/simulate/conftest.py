import json
import os
import subprocess
import sys
import textwrap
import time
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

from halfwidth.observer import Observer
from halfwidth.recording.run import Recording
from halfwidth.simulate.adapters.load import load_model
from halfwidth.simulate.model_spec import Execution, FileFunction
from halfwidth.simulate.run_spec import RunSpec
from halfwidth.simulate.simulator import Simulator

DRIVER = """
import json, sys
from pathlib import Path
from halfwidth.observer import Observer
from halfwidth.recording.run import Recording
from halfwidth.simulate.adapters.load import load_model
from halfwidth.simulate.run_spec import RunSpec
from halfwidth.simulate.simulator import Simulator
from halfwidth.simulate.model_spec import *

with Simulator(load_model({spec}), Execution(Path({store!r}), **{options!r}), Observer()) as simulator:
    (runs,) = simulator.runs([(RunSpec("base", {{}}, 1, True, Recording()), range(1, {count} + 1))])
print(json.dumps([simulator.simulated, simulator.reused, [run.values for run in runs]]))
"""


@dataclass
class Outcome:
    simulator: Simulator
    runs: list

    @property
    def counts(self):
        return self.simulator.simulated, self.simulator.reused

    @property
    def notes(self):
        return " ".join(self.simulator.notes)

    def values(self, name="value"):
        return [run.values[name] for run in self.runs]


class Lab:
    """A study's folder, and ways to run the model in it."""

    def __init__(self, folder, store):
        self.folder, self.store = folder, store

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text))
        return path

    def model(self, text, name="model.py"):
        return FileFunction(self.write(name, text), "model")

    def run_spec(self, scenario="base", params=None, seed=1, crn=True, **recording):
        return RunSpec(scenario, params or {}, seed, crn, Recording(**recording))

    def simulator(self, spec, observer=None, **options):
        execution = Execution(**{"store": self.store, **options})
        return Simulator(load_model(spec), execution, observer or Observer())

    def run(self, spec, count=3, run_spec=None, **options):
        with self.simulator(spec, **options) as simulator:
            (runs,) = simulator.runs([(run_spec or self.run_spec(), range(1, count + 1))])
        return Outcome(simulator, runs)

    def start(self, count=3, *, spec=None, prelude="", environment=None, **options):
        """The same in a process of its own, from a script that has no __main__ guard."""
        spec = spec or f"FileFunction(Path({str(self.folder / 'model.py')!r}), 'model')"
        body = DRIVER.format(spec=spec, store=str(self.store), options=options, count=count)
        script = self.write(f"driver{count}.py", textwrap.dedent(prelude) + body)
        return subprocess.Popen(
            [sys.executable, script],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env={**os.environ, **(environment or {})},
        )

    def finish(self, process):
        """The counts and the values. Anything else on standard output makes it fail."""
        output, errors = process.communicate(timeout=120)
        assert process.returncode == 0, errors
        return json.loads(output)

    def batches(self):
        return sorted(self.store.glob("*/*.parquet"))

    @staticmethod
    def wait_until(condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)

    @staticmethod
    def alive(pid):
        try:
            return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False


@pytest.fixture
def lab(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    monkeypatch.chdir(tmp_path)
    before = set(psutil.Process().children())
    yield Lab(tmp_path / "study", tmp_path / "store")
    assert set(psutil.Process().children()) <= before, "a process was left behind"


class Cluster:
    """A real scheduler and workers on the loopback interface, in a folder of their own."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        options = ["--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
        self.scheduler = self._start("dask_scheduler", *options)
        Lab.wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, threads=1):
        options = ["--nthreads", str(threads), "--no-nanny", "--dashboard-address", "127.0.0.1:0"]
        return self._start("dask_worker", self.address, *options, "--local-directory", self.folder)

    def wait_for_workers(self, count):
        from distributed import Client

        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)

    def close(self):
        for process in self.processes:
            process.kill()
            process.wait()

    def _start(self, program, *options):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.{program}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        process = subprocess.Popen(
            [*command, *options],
            cwd=self.folder,
            env={**os.environ, "TMPDIR": str(self.folder)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    started = Cluster(Path(tmp_path_factory.mktemp("cluster")))
    try:
        started.add_worker()
        started.add_worker()
        started.wait_for_workers(2)
        yield started
    finally:
        started.close()


@pytest.fixture
def new_cluster(tmp_path_factory):
    """With no workers yet. Ask for it after `lab`, which checks that no process is left."""
    started = Cluster(Path(tmp_path_factory.mktemp("cluster")))
    yield started
    started.close()
