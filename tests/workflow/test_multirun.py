import os
import shlex
import subprocess
import sys
import time

import psutil
import pytest
from scipy import stats

import halfwidth

SWEEP = ("-m", "params.staff=1,2", "params.rate=range(0.1,0.35,0.1)")
TWO = "scenarios: {today: {staff: 1}, more: {staff: 2}}\n"


def swept(workspace, *words, output="sweep"):
    ended = workspace.cli("run", "study.yaml", *words, f"output={output}")
    assert ended.status == 0, ended.err
    return workspace.json(output)


def same_bytes(workspace, one, other):
    return (workspace.folder / one / "results.json").read_bytes() == (
        workspace.folder / other / "results.json"
    ).read_bytes()


@pytest.mark.parametrize("crn", ["true", "false"])
def test_jobs_are_the_scenarios_that_factors_would_make(workspace, shop, crn):
    shop(f"crn: {crn}\ncomparisons: {{c: {{standard: 'staff=2,rate=0.3'}}}}")
    jobs = swept(workspace, *SWEEP)
    grid = swept(workspace, "factors.staff=[1,2]", "factors.rate=[0.1,0.2,0.3]", "fresh=true", output="grid")
    for table in ("scenarios", "estimates", "comparisons"):
        assert jobs[table] == grid[table]
    assert jobs["details"]["sweep"] == grid["details"]["sweep"]
    assert workspace.json("sweep/5")["scenarios"] == jobs["scenarios"][5:]
    assert (workspace.folder / "sweep/5/.hydra/config.yaml").exists()
    assert workspace.json("sweep", "manifest.json")["simulated"] == 36


def test_with_several_scenarios_the_plan_applies_within_each_job(workspace, shop):
    shop(TWO + "comparisons: {c: {standard: more}}")
    found = swept(workspace, "params.rate=1,2", "-m")
    pairs = [(row["scenario"], row["against"], row["confidence"]) for row in found["comparisons"]]
    assert pairs == [("today,rate=1", "more,rate=1", 0.95), ("today,rate=2", "more,rate=2", 0.95)]
    assert found["details"]["sweep"]["within_jobs"] == ["rate"]


def test_runs_are_paired_only_where_they_really_are(workspace, shop):
    shop()
    found = swept(workspace, "-m", "seed=1,2", "params.staff=1,2")
    assert {row["scenario"]: row["method"] for row in found["comparisons"]} == {
        "seed=1,staff=2": "paired_t",
        "seed=2,staff=1": "welch",
        "seed=2,staff=2": "welch",
    }
    results = halfwidth.run("study.yaml", ["-m", "replications=4,8", "params.staff=1,2"])
    table = results.replications.pivot(index="replication", columns="scenario", values="wait").dropna()
    expected = stats.ttest_rel(table["replications=8,staff=2"], table["replications=4,staff=1"]).pvalue
    assert results.comparisons.p_value.iloc[-1] == pytest.approx(expected)


def test_selection_acts_within_jobs_and_never_across_them(workspace, shop):
    selection = "measures: {wait: {goal: min}}\nselection: {measure: wait, indifference: 1}\n"
    shop(selection)
    assert "factors" in workspace.refused("run", "study.yaml", *SWEEP)
    shop(TWO + selection)
    details = swept(workspace, "-m", "params.rate=1,2")["details"]
    assert details["job_selections"] == {"rate=1": ["more,rate=1"], "rate=2": ["more,rate=2"]}
    assert any("within each job" in note for note in details["design"]["notes"])


def test_a_failed_job_loses_no_other_and_the_results_do_not_pass_for_whole(workspace, shop):
    shop()
    ended = workspace.cli("run", "study.yaml", "-m", "params.fails=0,3,9", "output=sweep")
    found = workspace.json("sweep")
    assert ended.status == 1 and "no staff" in ended.err
    assert [row["name"] for row in found["scenarios"]] == ["fails=0", "fails=9"]
    assert (found["warnings"][0]["code"], found["warnings"][0]["scenario"]) == ("job_failed", "fails=3")
    replay = next(line for line in ended.err.splitlines() if "halfwidth replay" in line)
    with pytest.raises(ZeroDivisionError):
        workspace.cli(*shlex.split(replay)[1:])


@pytest.mark.parametrize("launcher", ["joblib", "submitit_local"])
def test_other_launchers_give_the_same_bytes(workspace, shop, launcher):
    shop()
    swept(workspace, "-m", "params.staff=1,2")
    ended = workspace.shell(
        "run",
        "study.yaml",
        "-m",
        "params.staff=1,2",
        f"hydra/launcher={launcher}",
        "fresh=true",
        "output=other",
    )
    assert (ended.status, ended.err) == (0, "")
    assert same_bytes(workspace, "sweep", "other")


def test_a_launchers_jobs_end_with_the_command(workspace):
    workspace.write("m.py", "import os, time\ndef f(x): open(f'{os.getpid()}.pid', 'w'); time.sleep(60)")
    workspace.write("study.yaml", "model: m.py:f\nworkers: 1")
    words = ("run", "study.yaml", "-m", "params.x=1,2", "hydra/launcher=joblib", "hydra.launcher.n_jobs=2")
    command = subprocess.Popen([sys.executable, "-m", "halfwidth", *words], stderr=subprocess.DEVNULL)
    while len(files := list(workspace.folder.glob("*.pid"))) < 2 and command.poll() is None:
        time.sleep(0.05)
    jobs = [psutil.Process(int(file.stem)) for file in files]
    command.kill()
    command.wait()
    _, left = psutil.wait_procs(jobs, timeout=5)
    assert len(jobs) == 2 and all(job.status() == psutil.STATUS_ZOMBIE for job in left)


def test_a_launcher_and_the_workers_share_the_cores(workspace):
    workspace.write("m.py", "import os\ndef f(x): return os.getpid()")
    workspace.write("study.yaml", "model: m.py:f\nworkers: 4\nreport: {formats: []}")
    words = ("-m", "params.x=1,2", "hydra/launcher=joblib", "output=sweep")
    assert workspace.shell("run", "study.yaml", *words).status == 0
    assert halfwidth.load("sweep").replications.value.nunique() <= max(os.cpu_count(), 2)


@pytest.mark.parametrize(
    "words", [("params.staff=1,2",), ("team=few,many", "seed=3"), ("scenarios.été.rate=1,2",)]
)
def test_the_saved_sweep_and_each_job_run_again_and_verify(workspace, shop, words):
    workspace.write("team/few.yaml", "# @package params\nstaff: 1")
    workspace.write("team/many.yaml", "# @package params\nstaff: 5")
    shop("defaults: [{team: few}]\ncrn: false\nparams: {rate: '${params.staff}'}")
    swept(workspace, "-m", *words)
    for folder in ("sweep", "sweep/1"):
        assert workspace.cli("run", f"{folder}/study.yaml", "output=again", "fresh=true").status == 0
        assert same_bytes(workspace, folder, "again")
        assert workspace.cli("verify", folder).status == 0
    assert not (workspace.folder / "again" / "0").exists()


def test_a_saved_sweep_over_groups_keeps_each_model_and_every_override(workspace):
    for name, shift in (("low", 0), ("high", 5)):
        workspace.write(f"conf/{name}.py", f"def f(rng, a=0, b=0): return rng.random() + a + b + {shift}")
        workspace.write(f"conf/kind/{name}.yaml", f"# @package _global_\nmodel: ../{name}.py:f")
    workspace.write("conf/size/1.yaml", "# @package params\na: 1")
    workspace.write("common.yaml", "replications: 3\nreport: {formats: []}")
    workspace.write("conf/s.yaml", "defaults: [../common@_global_, {kind: low}]\nparams: {b: 7}")
    words = ("-m", "kind=glob(*)", "size=range(1,2)", "~params.b", "output=sweep")
    assert workspace.cli("run", "conf/s.yaml", *words).status == 0
    means = {row["scenario"]: row["mean"] // 1 for row in workspace.json("sweep")["estimates"]}
    assert means == {"kind=high,size=1": 6, "kind=low,size=1": 1}
    assert workspace.cli("verify", "sweep").status == 0


def test_null_can_be_swept(workspace):
    study = {"model": lambda rng, limit: rng.random() + (limit or 0), "report": {"formats": []}}
    results = halfwidth.run(study, ["-m", "params.limit=null,1"])
    assert list(results.estimates.scenario) == ["limit=null", "limit=1"]


def test_a_sweep_that_fails_leaves_the_earlier_results(workspace, shop):
    shop()
    before = swept(workspace, "-m", "seed=1,2")
    assert workspace.cli("run", "sweep/study.yaml", "params.fails=1", "output=sweep").status == 1
    assert workspace.json("sweep") == before
    assert workspace.cli("run", "sweep/study.yaml", "output=sweep").status == 0


def test_a_job_with_factors_can_be_verified_alone(workspace):
    workspace.write("model.py", "def model(rng, size): return size * rng.random()")
    workspace.run({"model": "model.py:model", "factors": {"size": [1, 2]}}, "-m", "seed=1,2", "output=out")
    assert workspace.cli("verify", "out/0").out.startswith("Confirmed")
