"""`halfwidth analyze` on a long customer log against pandas' loading of it, and on many scenarios or measures."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import halfwidth

from .budget import HALFWIDTH, Figure, Usage, best_process, best_seconds, run_process

LOG_ROWS = 5_000_000
REPLICATIONS = 10
REPORT_SECONDS = 30


def measure(folder: Path) -> Iterator[Figure]:
    log, tenth = (
        _customer_log(folder / "log.csv", LOG_ROWS),
        _customer_log(folder / "tenth.csv", LOG_ROWS // 10),
    )
    ours, small = (best_process(_analyze(file, "report.formats=[]"), folder) for file in (log, tenth))
    peer = best_process(
        (sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", log), folder
    )
    yield _time_ratio("5-million-row log: time against pandas.read_csv", ours, peer, at_most=2.5)
    yield _in_process(log, folder)
    yield Figure(
        "5-million-row log: memory against pandas.read_csv",
        ours.megabytes / peer.megabytes,
        at_most=2,
        detail=f"{ours.megabytes:.0f} MB against {peer.megabytes:.0f} MB",
    )
    yield _time_ratio("log: time for ten times the rows", ours, small, at_most=11)
    for name, scenarios, measures in (("400 scenarios", 400, 3), ("200 measures", 3, 200)):
        table = _replications(folder / f"{scenarios}x{measures}.csv", scenarios, measures)
        seconds = run_process(_analyze(table), folder).seconds
        yield Figure(f"file of {name}: seconds to the report", seconds, at_most=REPORT_SECONDS)


def _in_process(log: Path, folder: Path) -> Figure:
    study = {"data": {"files": [str(log)]}, "report": {"formats": []}, "output": str(folder / log.stem)}
    ours, peer = best_seconds(lambda: halfwidth.run(study)), best_seconds(lambda: pd.read_csv(log))
    detail = f"{ours:.2f} s against {peer:.2f} s"
    return Figure("5-million-row log: the same, imports left out", ours / peer, at_most=2.5, detail=detail)


def _analyze(file: Path, *overrides: str) -> tuple[str | Path, ...]:
    return (*HALFWIDTH, "analyze", file, *overrides)


def _time_ratio(name: str, ours: Usage, other: Usage, at_most: float) -> Figure:
    detail = f"{ours.seconds:.2f} s against {other.seconds:.2f} s"
    return Figure(name, ours.seconds / other.seconds, at_most=at_most, detail=detail)


def _customer_log(path: Path, rows: int) -> Path:
    rng = np.random.default_rng(1)
    customers = rows // (2 * REPLICATIONS)
    with path.open("wb") as stream:
        stream.write(b"scenario,replication,customer,arrival_time,wait,service\n")
        for run in range(2 * REPLICATIONS):
            columns = [
                pa.repeat("today" if run < REPLICATIONS else "faster", customers),
                np.full(customers, run % REPLICATIONS + 1),
                np.arange(1, customers + 1),
                rng.exponential(size=customers).cumsum().round(4),
                *rng.exponential(size=(2, customers)).round(4),
            ]
            options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
            pyarrow.csv.write_csv(pa.table(columns, names=list("abcdef")), stream, options)
    return path


def _replications(path: Path, scenarios: int, measures: int) -> Path:
    rng = np.random.default_rng(1)
    lines = [",".join(["scenario", "replication", *(f"measure_{n}" for n in range(measures))])]
    for scenario in range(scenarios):
        for replication in range(1, REPLICATIONS + 1):
            values = rng.normal(10 + scenario / 50, size=measures)
            lines.append(",".join([f"plan_{scenario}", str(replication), *map(str, values)]))
    path.write_text("\n".join(lines) + "\n")
    return path
