"""The same promises, kept through `halfwidth.run` and the command line."""

import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

import halfwidth

EXAMPLE = Path(__file__).parents[2] / "examples/command/study.yaml"


def finite_source_availability(machines, repairers, load):
    weights = [
        math.perm(machines, down) * load**down / math.prod(min(n, repairers) for n in range(1, down + 1))
        for down in range(machines + 1)
    ]
    return 1 - sum(down * weight for down, weight in enumerate(weights)) / sum(weights) / machines


def test_the_example_command_agrees_with_queueing_theory(lab):
    estimates = halfwidth.run(EXAMPLE, ["confidence=0.999", "horizon=50000", "report.formats=[]"]).estimates
    rows = estimates[estimates["measure"] == "availability"]
    for repairers, row in enumerate(rows.itertuples(), 1):
        assert row.mean == pytest.approx(finite_source_availability(8, repairers, 0.1), abs=row.half_width)
        assert row.half_width < 0.03
    assert len(rows) == 2


def test_results_are_the_same_bytes_however_they_are_run(cluster, lab):
    lab.model("""
        def model(rep, rate):
            gaps = rep.stream("arrivals").exponential(1 / rate, 400)
            rep.tally("gap").extend(gaps.cumsum(), gaps)
            return {"busy": bool(gaps[0] < 1)}
    """)
    study = lab.write(
        "study.yaml", "model: model.py:model\nfactors: {rate: [1, 2]}\nhorizon: 100\nwarmup: 10"
    )
    ways = {
        "here": ["workers=1"],
        "stored": [],
        "pool": ["workers=2", "fresh=true"],
        "dask": ["engine=dask", f"scheduler='{cluster.address}'", "fresh=true"],
    }
    for name, overrides in ways.items():
        halfwidth.run(study, [*overrides, f"output={name}", "report.formats=[]"])
    assert len({Path(name, "results.json").read_bytes() for name in ways}) == 1
    assert [json.loads(Path(name, "manifest.json").read_text())["reused"] for name in ways] == [0, 40, 0, 0]


def test_a_model_that_ends_its_process_fails_the_command_and_keeps_finished_work(lab):
    lab.model("""
        import os
        def model(rep):
            print("chatter")
            if rep.index == 9 and not os.path.exists("mended"):
                os._exit(0)
            return rep.index
    """)
    study = lab.write("study.yaml", "model: model.py:model\nreplications: 10\nreport: {formats: []}")
    failed = subprocess.run([sys.executable, "-m", "halfwidth", "run", study], capture_output=True, text=True)
    assert (failed.returncode, failed.stdout) == (1, "")
    assert "replication 9" in failed.stderr
    Path("mended").touch()
    halfwidth.run(study, ["output=after"])
    assert json.loads(Path("after/manifest.json").read_text())["reused"] > 0


def test_a_program_gets_whole_times_as_integers(workspace):
    workspace.write("sim.py", "import sys\nprint('length', int(sys.argv[1]) - int(sys.argv[2]))")
    study = {"command": ["python", "sim.py", "{horizon}", "{warmup}"], "horizon": 1e3, "replications": 1}
    assert workspace.run(study).estimates["mean"][0] == 1000
