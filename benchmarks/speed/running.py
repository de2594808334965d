"""What running and storing replications costs beside the model's own work. Each figure is a ratio."""

import runpy
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from .budget import HALFWIDTH, Figure, Usage, best_seconds, run_process

# A fixed amount of work: a model that watched the clock would hide any contention for the cores.
MODEL = """
def model(seed, steps):
    state = seed
    for _ in range(steps):
        state = (state * 1103515245 + 12345) % 2147483648
    return {"value": state / 2147483648}
"""
STUDY = "model: model.py:model\nparams: {steps: 1}\nreport: {formats: []}\n"


def measure(folder: Path) -> Iterator[Figure]:
    (folder / "model.py").write_text(MODEL)
    (folder / "study.yaml").write_text(STUDY)
    model = runpy.run_path(str(folder / "model.py"))["model"]
    millisecond = round(100_000 * 0.001 / best_seconds(lambda: model(1, 100_000), repeats=20))
    yield _overhead(folder, model, millisecond)
    yield from _parallel(folder, 20 * millisecond)
    yield from _many_replications(folder)


def _run(folder: Path, *, keep_store: bool = False, **keys: object) -> Usage:
    """The whole command, from an empty store."""
    if not keep_store:
        shutil.rmtree(folder / "outputs", ignore_errors=True)
    overrides = [f"{'params.steps' if key == 'steps' else key}={value}" for key, value in keys.items()]
    return run_process([*HALFWIDTH, "run", "study.yaml", *overrides], folder)


def _overhead(folder: Path, model, steps: int) -> Figure:
    """Turn about, so that a change in the machine's speed touches both sides."""
    few, added = 100, 4000
    loops, short, long = [], [], []
    for _ in range(4):
        start = time.perf_counter()
        for seed in range(added):
            model(seed, steps)
        loops.append(time.perf_counter() - start)
        short.append(_run(folder, steps=steps, workers=1, replications=few).seconds)
        long.append(_run(folder, steps=steps, workers=1, replications=few + added).seconds)
    ours, bare = (min(long) - min(short)) / added, min(loops) / added
    detail = f"{ours * 1e3:.3f} ms against {bare * 1e3:.3f} ms"
    return Figure(
        "Added replication of a 1 ms model, workers=1 / bare loop", ours / bare, 1.15, detail=detail
    )


def _parallel(folder: Path, steps: int) -> Iterator[Figure]:
    keys = {"steps": steps, "replications": 3000}
    one = _run(folder, workers=1, **keys).seconds
    again = _run(folder, keep_store=True, workers=1, **keys).seconds
    two = _run(folder, workers=2, **keys).seconds
    dask = _run(folder, workers=2, engine="dask", **keys).seconds
    detail = f"3,000 replications: {one:.1f} s against {two:.1f} s"
    yield Figure("20 ms model, speed of two workers / one", one / two, at_least=1.7, detail=detail)
    detail = f"{again:.2f} s against {one:.1f} s"
    yield Figure("Repeated study / its first run", again / one, 0.1, detail=detail)
    detail = f"{dask:.1f} s, starting the cluster included, against {two:.1f} s"
    yield Figure("20 ms model, Dask with two workers / local pool", dask / two, 1.3, detail=detail)


def _many_replications(folder: Path) -> Iterator[Figure]:
    small, large = (_run(folder, replications=count) for count in (10_000, 100_000))
    detail = f"{large.seconds:.1f} s against {small.seconds:.1f} s"
    yield Figure(
        "Trivial model, 100,000 / 10,000 replications", large.seconds / small.seconds, 11, detail=detail
    )
    yield Figure("Trivial model, 100,000 replications, peak MB", large.megabytes, 500)
