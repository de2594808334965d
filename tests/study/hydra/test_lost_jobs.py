"""A launcher loses a job, or runs it again. Slurm is a mock, under the real submitit."""

import os
import sys

import pytest
import submitit

import halfwidth

MODEL = """
import os, pathlib, signal, time

def f(rep, fate):
    if rep.index == 3 and fate == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    if rep.index == 3 and fate == "preempted" and not os.path.exists("preempted"):
        pathlib.Path("preempted").touch()
        os.kill(os.getpid(), signal.SIGUSR2)
        time.sleep(60)
    return rep.rng.random()
"""
# Runs an array's tasks in turn, each again if it was requeued, and notes their states for sacct.
SBATCH = """
import os, pathlib, re, subprocess, sys, time

script = pathlib.Path(sys.argv[-1]).read_text()
command = re.search(r"srun .*?(\\S+ -u -m submitit.*)", script)[1]
job, states = str(os.getpid()), ["JobID|State|NodeList"]
if os.fork():
    print("Submitted batch job", job)
    sys.exit()
os.closerange(1, 3)
while any(pathlib.Path("out").glob(".submitit/*.pkl")):  # until submitit has filed them under the job's id
    time.sleep(0.05)
for task in range(int(re.search(r"--array=0-(\\d+)", script)[1]) + 1):
    slurm = {"SLURM_JOB_ID": job, "SLURM_ARRAY_JOB_ID": job, "SLURM_ARRAY_TASK_ID": str(task)}
    environment = {**os.environ, **slurm, "SUBMITIT_EXECUTOR": "slurm"}
    while True:
        status = subprocess.run(command, shell=True, env=environment, capture_output=True).returncode
        if status == 0 or not os.path.exists("requeued"):  # a result, once written, is final
            break
        os.remove("requeued")
    states.append(f"{job}_{task}|{'NODE_FAIL' if status else 'COMPLETED'}|node")
pathlib.Path("states").write_text("\\n".join(states))
"""


@pytest.fixture
def sweep(workspace):
    workspace.write("m.py", MODEL)
    workspace.write("study.yaml", "model: m.py:f\nreplications: 4\nworkers: 1\nreport: {formats: []}")
    return ("run", "study.yaml", "output=out", "-m")


@pytest.fixture
def slurm(workspace, monkeypatch):
    programs = {
        "sbatch": f"#!{sys.executable}{SBATCH}",
        "sacct": "#!/bin/sh\ncat states 2>/dev/null || true",
        "scontrol": "#!/bin/sh\ntouch requeued",
        "srun": "#!/bin/sh\nexit 1",  # submitit only looks for it
    }
    for name, text in programs.items():
        workspace.write(f"bin/{name}", text).chmod(0o755)
    monkeypatch.setenv("PATH", f"{workspace.folder / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(submitit.Job, "_results_timeout_s", 0)  # its wait for a slow file system
    return "hydra/launcher=submitit_slurm"


def failed_and_finished(folder):
    results = halfwidth.load(folder)
    failed = results.warnings.query("code == 'job_failed'").scenario
    return list(failed), dict(zip(results.estimates.scenario, results.estimates.n, strict=True))


def test_a_killed_worker_of_joblib_costs_its_own_job_alone(workspace, sweep):
    launcher = ("hydra/launcher=joblib", "hydra.launcher.n_jobs=2")
    ended = workspace.shell(*sweep, "params.fate=a,killed,b,c", *launcher)
    assert ended.status == 1 and "job 1 was killed" in ended.err and "Traceback" not in ended.err
    assert failed_and_finished("out") == (["fate=killed"], {"fate=a": 4, "fate=b": 4, "fate=c": 4})


def test_slurm_loses_one_job_and_requeues_another(workspace, sweep, slurm):
    ended = workspace.cli(*sweep, "params.fate=killed,preempted", slurm)
    assert ended.status == 1 and "NODE_FAIL" in ended.err
    assert failed_and_finished("out") == (["fate=killed"], {"fate=preempted": 4})
    assert workspace.json("out", "manifest.json")["reused"] == 2
    undisturbed = workspace.run("study.yaml", "params.fate=a").replications.value
    assert list(halfwidth.load("out").replications.value) == list(undisturbed)
