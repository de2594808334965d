"""What a user waits for first: the help, a small study with its report, and each call of record."""

import sys
from collections.abc import Iterator
from pathlib import Path

from halfwidth import Replication
from halfwidth.recording.run import Recording
from halfwidth.simulate.call import call_model
from halfwidth.simulate.setting import Setting

from .budget import HALFWIDTH, Figure, best_process, best_seconds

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
        ours = best_process([*HALFWIDTH, *words], folder, 5).seconds
        peer = best_process([sys.executable, "-c", f"import {modules}"], folder, 5).seconds
        yield Figure(name, ours / peer, at_most=budget, detail=f"{ours:.2f} s against {peer:.2f} s")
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

    ours = best_seconds(lambda: call_model(model, Setting("base", {}, 1, True, Recording()), 1), 5) / RECORDS
    peer = best_seconds(append, 5) / RECORDS
    detail = f"{ours * 1e9:.0f} ns, statistics included, against {peer * 1e9:.0f} ns"
    return Figure("one `record` ÷ appending a tuple to a list", ours / peer, at_most=3, detail=detail)
