"""What only a cluster can show. The contract that Dask shares with the local engine is in test_engines.py."""

import socket
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from distributed import Client

from halfwidth.errors import HalfwidthError, StudyKeyError
from halfwidth.simulate.adapters.load import load_model
from halfwidth.simulate.engines.cluster import connection, model_bundle
from halfwidth.simulate.model_spec import Execution, ModuleFunction
from halfwidth.simulate.tracking.dependencies import Dependencies
from halfwidth.simulate.tracking.digests import digest_bytes

GATED = """
import os, time
def model(rep, rng, folder):
    if rep.index > 2:
        open(f"{folder}/{os.getppid()}.{os.getpid()}.waits", "w").close()
        while not os.path.exists(f"{folder}/go"):
            time.sleep(0.02)
    return rng.random()
"""


def on(cluster):
    return {"engine": "dask", "scheduler": cluster.address}


def waiting(lab):
    """The Dask worker and the model's process, for each replication at the gate."""
    return [tuple(map(int, file.name.split(".")[:2])) for file in lab.folder.glob("*.waits")]


def test_workers_get_copies_of_all_that_the_model_looks_for(cluster, lab):
    lab.write("plant/__init__.py", "")
    lab.write("days/monday.csv", "1")
    lab.write("days/late/tuesday.csv", "2")
    lab.write("bonus.txt", "")
    lab.write("logs/old.txt", "")
    lab.write("private.txt", "")
    lab.write(
        "plant/line.py",
        f"""
        from pathlib import Path
        TOP = Path(__file__).parents[1]
        def model():
            days = sum(float(day.read_text()) for day in (TOP / "days").rglob("*.csv"))
            (TOP / "logs/run.txt").write_text("")
            copied = str(TOP) != {str(lab.folder)!r}
            private = __import__("os").system(f"test -e {{TOP}}/private.txt") == 0
            return dict(days=days, bonus=(TOP / "bonus.txt").exists(), copied=copied, private=private)
        """,
    )
    (run,) = lab.run(ModuleFunction("plant.line", "model", lab.folder), 1, **on(cluster)).runs
    assert run.values == {"days": 3, "bonus": 1, "copied": 1, "private": 0}
    assert not list(cluster.folder.glob("halfwidth-*"))


def test_workers_get_a_package_from_the_callers_path(cluster, lab, monkeypatch):
    lab.write("../lib/toolbox/__init__.py", "")
    lab.write("../lib/toolbox/late.py", "VALUE = 4")
    monkeypatch.syspath_prepend(lab.folder.parent / "lib")
    spec = lab.model("def model():\n from toolbox import late\n return late.VALUE")
    outcome = lab.run(spec, 1, **on(cluster))
    assert outcome.values() == [4]
    assert "late.py" in outcome.simulator.dependencies


def test_a_file_that_differs_on_a_worker_is_refused(lab):
    file = lab.write("rates.csv", "ours")
    model = load_model(lab.model("def model(): return 1"))
    bundler = model_bundle.Bundler(model, Execution(None, engine="dask", scheduler="never reached"))
    assert not bundler.add_missing(
        bundler.bundle, Dependencies(read={file: digest_bytes(b"ours")}), elsewhere={file}
    )
    with pytest.raises(HalfwidthError, match="not the same on a Dask worker"):
        bundler.add_missing(
            bundler.bundle, Dependencies(read={file: digest_bytes(b"theirs")}), elsewhere={file}
        )


def test_a_worker_with_other_packages_is_refused(cluster, lab, monkeypatch):
    monkeypatch.setattr(model_bundle, "package_versions", lambda *_, **__: {"numpy": "1.0"})
    with pytest.raises(StudyKeyError, match=r"a Dask worker has numpy .* but this machine has 1\.0"):
        lab.run(lab.model("def model(): return 1"), **on(cluster))


def test_a_run_survives_the_loss_of_a_worker_and_of_a_process_but_not_of_the_scheduler(lab, new_cluster):
    workers = {worker.pid: worker for worker in (new_cluster.add_worker(), new_cluster.add_worker())}
    new_cluster.wait_for_workers(2)
    spec, run_spec = lab.model(GATED), lab.run_spec(params={"folder": str(lab.folder)})
    with ThreadPoolExecutor() as background, Client(new_cluster.address, set_as_default=False) as client:
        try:
            running = background.submit(lab.run, spec, 200, run_spec, **on(new_cluster))
            lab.wait_until(lambda: len({worker for worker, _ in waiting(lab)}) == 2)
            assert client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)) <= 8
            (lost, orphan), (_, process) = waiting(lab)
            workers[lost].kill()
            psutil.Process(process).kill()
            lab.wait_until(lambda: not lab.alive(orphan) and len(waiting(lab)) >= 3)
        finally:
            lab.write("go", "")
        survived = running.result()
    assert survived.values() == lab.run(spec, 200, run_spec, store=None).values()

    for file in (lab.folder / "go", *lab.folder.glob("*.waits")):
        file.unlink()
    with ThreadPoolExecutor() as background:
        try:
            running = background.submit(lab.run, spec, 201, run_spec, **on(new_cluster))
            lab.wait_until(lambda: waiting(lab))
            new_cluster.scheduler.kill()
            with pytest.raises(HalfwidthError, match="The Dask cluster failed"):
                running.result(90)
        finally:
            lab.write("go", "")


def test_an_unreachable_scheduler_is_a_clear_error(lab, monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.3)
    spec = lab.model("def model(): return 1")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        with pytest.raises(StudyKeyError, match=f"cannot reach a Dask scheduler at {address}"):
            lab.run(spec, engine="dask", scheduler=address)


def test_our_own_cluster_listens_on_loopback_only(lab):
    def listening():
        return {c.laddr for c in psutil.Process().net_connections() if c.status == psutil.CONN_LISTEN}

    before = listening()
    with connection.connected(None, 2):
        opened = listening() - before
    assert {address.ip for address in opened} == {"127.0.0.1"}
    assert 8787 not in {address.port for address in opened}
