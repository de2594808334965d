"""What the checks on a model and its isolation cost."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from .budget import HALFWIDTH, Figure, run_process, time_ratio, turn_about

# It times itself, so that the share of the checks does not depend on the machine's drift.
TIMED = """
import time
def model(rng, horizon, size=1):
    started = time.perf_counter()
    total = sum(rng.random() for _ in range(horizon))
    with open("seconds.txt", "a") as file:
        print(time.perf_counter() - started, file=file)
    return {"total": size * total, "draws": rng.random(horizon)}
"""
# A fork copies the page tables of all that is loaded, so the usual libraries are.
LOADED = """
import pandas, scipy.stats, simpy
def model(rng):
    return rng.random()
"""


def measure(folder: Path) -> Iterator[Figure]:
    (folder / "timed.py").write_text(TIMED)
    (folder / "loaded.py").write_text(LOADED)
    (folder / "study.yaml").write_text("workers: 1\noutput: out\nreport: {formats: []}\n")
    yield from _added_runs(folder)
    yield from _isolation(folder)


def _run(folder: Path, *overrides: str, keep_store: bool = False) -> float:
    if not keep_store:
        shutil.rmtree(folder / "outputs", ignore_errors=True)
    (folder / "seconds.txt").unlink(missing_ok=True)
    return run_process([*HALFWIDTH, "run", "study.yaml", *overrides], folder).seconds


def _checked(folder: Path) -> int:
    return json.loads((folder / "out/manifest.json").read_text())["checked"]


def _added_runs(folder: Path) -> Iterator[Figure]:
    model = ("model=timed.py:model", "horizon=1000")
    _run(folder, *model, "factors.size=[1,2]", "replications=10")
    yield Figure("checks on 2 scenarios of 10 replications: runs", _checked(folder), 2)
    many = (*model, f"factors.size={list(range(1, 51))}", "replications=20")
    _run(folder, *many)
    yield Figure("checks on 50 scenarios of 20: share of the runs", _checked(folder) / 1000, 0.05)
    _run(folder, *many, keep_store=True)
    yield Figure("checks on the same study, repeated: runs", _checked(folder), 0)
    _run(folder, model[0], "horizon=5000000", "steady_state.method=batch_means", "measures.draws={}")
    long, *checks = map(float, (folder / "seconds.txt").read_text().split())
    yield time_ratio("checks on one long run ÷ that run", (sum(checks), long), at_most=0.05)


def _isolation(folder: Path) -> Iterator[Figure]:
    few, added = 100, 1000

    def seconds(isolate: str) -> float:
        keys = ("model=loaded.py:model", f"isolate={isolate}")
        short, long = (_run(folder, *keys, f"replications={count}") for count in (few, few + added))
        return long - short

    isolated, shared = turn_about(lambda: seconds("true"), lambda: max(seconds("false"), 1e-3), 3)
    detail = f"{isolated:.2f} s against {shared:.2f} s for {added:,}"
    yield Figure(
        "isolation: ms added to a replication", 1000 * (isolated - shared) / added, 10, detail=detail
    )
