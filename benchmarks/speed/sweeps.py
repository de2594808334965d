"""A multirun beside bare Hydra, and a selection's bookkeeping beside its model."""

import sys
from collections.abc import Iterator
from pathlib import Path

import halfwidth

from .budget import HALFWIDTH, Figure, best_seconds, time_ratio, timed_process, turn_about

BARE_HYDRA = """
import hydra

@hydra.main(version_base="1.3")
def job(config):
    pass

job()
"""
MODELS = """
import time

def trivial(rng, x=0):
    return x + rng.random()

def one_millisecond(rng, x):
    until = time.perf_counter() + 0.001
    while time.perf_counter() < until:
        pass
    return rng.normal(x / 100, 1)
"""


def measure(folder: Path) -> Iterator[Figure]:
    (folder / "bare.py").write_text(BARE_HYDRA)
    (folder / "models.py").write_text(MODELS)
    (folder / "study.yaml").write_text("model: models.py:trivial\nfresh: true\n")
    single = timed_process([*HALFWIDTH, "run", "study.yaml"], folder)
    sweep = timed_process([*HALFWIDTH, "run", "study.yaml", "-m", "params.x=range(0,100)"], folder)
    bare = timed_process([sys.executable, "bare.py", "-m", "+x=range(0,100)"], folder)
    seconds = turn_about(lambda: sweep() - single(), bare, 3)
    yield time_ratio("100-job multirun, less one run, ÷ bare Hydra", seconds, at_most=1.5)
    yield _selection(folder)


def _selection(folder: Path) -> Figure:
    study = {
        "model": f"{folder / 'models.py'}:one_millisecond",
        "factors": {"x": list(range(1000))},
        "crn": False,
        "measures": {"value": {"goal": "min"}},
        "selection": {"measure": "value", "indifference": 0.3},
        "workers": 1,
        "report": {"formats": []},
    }
    runs: list[int] = []
    places = [f"store={folder / 'kn'}", f"output={folder / 'selected'}"]
    seconds = best_seconds(lambda: runs.append(len(halfwidth.run(study, places).replications)), 1)
    detail = f"{runs[0]:,} replications of 1 ms in {seconds:.0f} s"
    return Figure(
        "KN on 1,000 scenarios: share of the time in the model",
        runs[0] / 1000 / seconds,
        at_least=0.5,
        detail=detail,
    )
