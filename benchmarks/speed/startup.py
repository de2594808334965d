"""What a user waits for first: the help, a small study with its report, and each call of record."""

import sys
from collections.abc import Iterator
from pathlib import Path

from halfwidth import Replication
from halfwidth.recording.run import Recording
from halfwidth.simulate.adapters.call import call_model
from halfwidth.simulate.run_spec import RunSpec
from halfwidth.simulate.task import Task

from .budget import HALFWIDTH, Figure, time_ratio, timed, timed_process, turn_about

RECORDS = 1_000_000


def measure(folder: Path) -> Iterator[Figure]:
    cases = (
        ("`halfwidth --help` ÷ `import pandas`", ["--help"], "pandas", 0.5),
        (
            "`halfwidth run inventory` ÷ importing hydra, pandas, scipy.stats and matplotlib.pyplot",
            ["run", "inventory", "fresh=true"],
            "hydra, pandas, scipy.stats, matplotlib.pyplot",
            2.5,
        ),
    )
    for name, words, modules, budget in cases:
        ours = timed_process([*HALFWIDTH, *words], folder)
        peer = timed_process([sys.executable, "-c", f"import {modules}"], folder)
        yield time_ratio(name, turn_about(ours, peer), at_most=budget)
    yield _record()


def _record() -> Figure:
    times = [float(step) for step in range(RECORDS)]

    def append() -> None:
        events = []
        for time in times:
            events.append((time, 1.5))

    def model(rep: Replication) -> None:
        queue = rep.level("queue")
        for time in times:
            queue.record(time, 1.5)

    run_spec = RunSpec("base", {}, 1, True, Recording())
    ours, peer = turn_about(timed(lambda: call_model(model, Task(run_spec, 1))), timed(append))
    detail = f"{ours / RECORDS * 1e9:.0f} ns, statistics included, against {peer / RECORDS * 1e9:.0f} ns"
    return Figure("one `record` ÷ appending a tuple to a list", ours / peer, at_most=3, detail=detail)
