"""When worker processes start, and that they end."""

import os
import signal
import threading

import psutil
import pytest

from halfwidth.errors import ModelError
from halfwidth.observer import Observer
from halfwidth.simulate.engines import choice, local
from halfwidth.store.maintenance import survey

SLEEPY = """
import os, time
def model(seconds=0):
    time.sleep(seconds)
    return {"value": os.getpid(), "threads": int(os.environ.get("OPENBLAS_NUM_THREADS", 0))}
"""

STALLING = """
import os, re, subprocess
def model(rep, rng):
    if rep.index > 4 and os.environ.get("STALL"):
        child = subprocess.Popen(["sleep", "600"]).pid if os.environ["STALL"] == "hard" else os.getpid()
        with open(f"{__file__}.{rep.index}.stalled", "w") as file:
            file.write(f"{os.getpid()} {child}")
        if os.environ["STALL"] == "hard":
            sum(range(10**15))  # holds the interpreter's lock, as compiled code does
        __import__("time").sleep(600)
    return rng.random()
"""


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(choice, "usable_cores", lambda: 2)


def processes(outcome):
    return {"ours" if pid == os.getpid() else pid for pid in outcome.values()}


def test_two_workers_are_two_single_threaded_processes(lab, monkeypatch):
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    outcome = lab.run(lab.model(SLEEPY), 2, workers=2)
    assert len(processes(outcome) - {"ours"}) == 2
    assert outcome.values("threads") == [1, 1]


def test_a_tiny_study_starts_no_process(lab, two_cores):
    assert processes(lab.run(lab.model(SLEEPY), 5)) == {"ours"}


def test_expected_work_starts_a_pool_that_then_persists(lab, two_cores):
    run_spec = lab.run_spec(params={"seconds": 0.03})
    with lab.simulator(lab.model(SLEEPY)) as simulator:
        simulator.expect(5000)
        calls = [simulator.runs([(run_spec, range(n, n + 6))])[0] for n in (1, 7, 13)]
    second, third = ({run.values["value"] for run in runs} for runs in calls[1:])
    assert calls[0][0].values["value"] == os.getpid()
    assert second == third
    assert len(second - {os.getpid()}) == 2


def test_a_jobs_share_of_the_cores_is_respected(lab, two_cores):
    with lab.simulator(lab.model(SLEEPY), most_workers=1) as simulator:
        simulator.expect(5000)
        (runs,) = simulator.runs([(lab.run_spec(params={"seconds": 0.03}), range(1, 9))])
    assert {run.values["value"] for run in runs} == {os.getpid()}


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_cpu_affinity_is_respected():
    counted = []

    def count():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        counted.append(choice.usable_cores())

    thread = threading.Thread(target=count)
    thread.start()
    thread.join()
    assert counted == [1]


def test_others_do_not_wait_for_a_long_first_replication(lab, two_cores, monkeypatch):
    monkeypatch.setattr(local, "_LONG", 0.2)
    spec = lab.model("""
        import os, time
        def model(rep):
            open(f"began{rep.index}", "w").close()
            deadline = time.time() + 60
            while not os.path.exists("began2") and time.time() < deadline:
                time.sleep(0.01)
            return os.path.exists("began2")
    """)
    assert lab.run(spec, 2).values() == [1, 1]


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("import ctypes\ndef model(): ctypes.string_at(0)", r'(?s)killed by SIGSEGV.*model\.py", line 2'),
        ("import os\ndef model(): getattr(os, '_ex' + 'it')(4)", r"os\._exit\(4\)"),
        ("import sys\ndef model(): sys.exit(0)", "must return its outputs"),
        ("def model(): return 'ten'", "the output 'value' is 'ten'"),
        ("def model(rep): rep.level('q').extend([8, 3], [1, 1])", "'q'"),
    ],
)
def test_no_way_of_failing_ends_our_process(lab, source, shown):
    with pytest.raises(ModelError, match=shown) as caught:
        lab.run(lab.model(source))
    assert "simulate" not in str(caught.value).replace(str(lab.folder), "")


def test_a_failure_does_not_wait_for_other_workers(lab):
    spec = lab.model("import time\ndef model(rep): time.sleep(600) if rep.index == 1 else 1 / 0")
    with pytest.raises(ModelError, match="ZeroDivisionError"):
        lab.run(spec, workers=2)


def test_workers_run_the_source_that_was_loaded(lab):
    spec = lab.model("def model(): return 1")
    with lab.simulator(spec, workers=2) as simulator:
        lab.model("def model(): return 2")
        assert simulator.runs([(lab.run_spec(), range(1, 2))])[0][0].values["value"] == 1
    assert lab.run(spec, 1).values() == [2]


def test_a_file_that_a_worker_holds_open_is_flushed(lab):
    lab.run(lab.model("log = open('log.txt', 'a')\ndef model(): return log.write('x')"), 4, workers=2)
    assert (lab.folder.parent / "log.txt").read_text() == "xxxx"


def test_progress_counts_what_is_simulated(lab):
    class Listener(Observer):
        def progress(self, done, total):
            heard.append((done, total))

    heard = []
    spec = lab.model(SLEEPY)
    lab.run(spec, 4)
    with lab.simulator(spec, Listener()) as simulator:
        simulator.expect(10)
        simulator.runs([(lab.run_spec(), range(1, 7))])
        simulator.runs([(lab.run_spec(), range(7, 11))])
    assert (heard[0], heard[-1]) == ((0, 6), (6, 6))


@pytest.mark.parametrize(
    ("workers", "number"), [(1, signal.SIGKILL), (2, signal.SIGKILL), (1, signal.SIGINT), (2, signal.SIGINT)]
)
def test_a_killed_run_keeps_its_work_and_leaves_no_process(lab, workers, number):
    spec = lab.model(STALLING)
    prelude = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    stall = {"STALL": "hard" if workers > 1 else "soft"}
    process = lab.start(6, workers=workers, prelude=prelude, environment=stall)

    def stalled():
        return [file.read_text().split() for file in lab.folder.glob("*.stalled") if file.stat().st_size]

    try:
        lab.wait_until(lambda: len(stalled()) == workers)
        if number == signal.SIGKILL:
            lab.wait_until(lambda: survey(lab.store).replications == 4)
        family = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
        process.send_signal(number)
        process.communicate(timeout=60)
    finally:
        process.kill()
    lab.wait_until(lambda: not any(map(lab.alive, family)), 20)
    resumed = lab.run(spec, 6, workers=1)
    assert resumed.counts == (2, 4)
    assert resumed.values() == lab.run(spec, 6, workers=1, store=None).values()


def test_memory_does_not_grow_with_the_runs(lab):
    spec = lab.model("""
        import numpy as np, psutil
        def model(rep):
            rep.keep = np.ones(2_500_000)
            return psutil.Process().memory_info().rss / 1e6
    """)
    megabytes = lab.run(spec, 40, workers=1).values()
    assert megabytes[-1] < megabytes[4] + 100


@pytest.mark.parametrize("objects", [0, 20_000])
def test_memory_does_not_grow_with_what_runs_leave_in_cycles(lab, objects):
    """With many objects, the cycle grows old before the run ends."""
    spec = lab.model(f"""
        import numpy as np, psutil
        def model():
            world = [np.ones(2_500_000)]
            world.append(world)
            agents = [[] for _ in range({objects})]
            return psutil.Process().memory_info().rss / 1e6
    """)
    megabytes = lab.run(spec, 80, workers=1).values()
    assert max(megabytes) < megabytes[4] + 250
