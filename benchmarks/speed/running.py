"""What running and storing replications costs beside the model's own work. Each figure is a ratio."""

import runpy
import shutil
from collections.abc import Iterator
from pathlib import Path

from .budget import HALFWIDTH, Figure, Usage, best_seconds, run_process, time_ratio, timed, turn_about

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
    yield _overhead(folder, model)
    yield from _parallel(folder, 20 * _steps_in_a_millisecond(model))
    yield from _many_replications(folder)


def _steps_in_a_millisecond(model) -> int:
    return round(100_000 * 0.001 / best_seconds(lambda: model(1, 100_000), repeats=20))


def _run(folder: Path, *, keep_store: bool = False, **keys: object) -> Usage:
    """The whole command, from an empty store."""
    if not keep_store:
        shutil.rmtree(folder / "outputs", ignore_errors=True)
    overrides = [f"{'params.steps' if key == 'steps' else key}={value}" for key, value in keys.items()]
    return run_process([*HALFWIDTH, "run", "study.yaml", *overrides], folder)


def _overhead(folder: Path, model) -> Figure:
    few, added, steps = 100, 4000, 0

    def ours() -> float:
        nonlocal steps
        steps = _steps_in_a_millisecond(model)  # in every round, as the machine's speed drifts
        short, long = (
            _run(folder, steps=steps, workers=1, replications=n).seconds for n in (few, few + added)
        )
        return long - short

    seconds = turn_about(ours, timed(lambda: [model(seed, steps) for seed in range(added)]), 15)
    return time_ratio("4,000 added replications of 1 ms, `workers=1`, ÷ a bare loop", seconds, at_most=1.15)


def _parallel(folder: Path, steps: int) -> Iterator[Figure]:
    def run(replications: int = 1500, **keys: object) -> float:
        return _run(folder, steps=steps, replications=replications, **keys).seconds

    seconds = turn_about(lambda: run(workers=1), lambda: run(workers=2), 3)
    yield time_ratio("1,500 replications of 20 ms: one worker ÷ two", seconds, at_least=1.7)
    seconds = turn_about(lambda: run(workers=2, engine="dask"), lambda: run(workers=2), 3)
    yield time_ratio("the same on two workers: Dask, with its start, ÷ the local pool", seconds, at_most=1.3)
    first, again = run(3000, workers=1), run(3000, workers=1, keep_store=True)
    yield time_ratio("a repeated study ÷ its first run", (again, first), at_most=0.1)


def _many_replications(folder: Path) -> Iterator[Figure]:
    small, large = (_run(folder, replications=count) for count in (10_000, 100_000))
    yield time_ratio(
        "trivial model: 100,000 replications ÷ 10,000", (large.seconds, small.seconds), at_most=11
    )
    yield Figure("trivial model: MB for 100,000 replications", large.megabytes, 500)
