"""`halfwidth analyze` on a long customer log against pandas' loading of it, and on many scenarios or measures."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import halfwidth

from .budget import HALFWIDTH, Figure, run_process, time_ratio, timed, timed_process, turn_about

LOG_ROWS = 5_000_000
REPLICATIONS = 10
REPORT_SECONDS = 30


def measure(folder: Path) -> Iterator[Figure]:
    log, tenth = (
        _customer_log(folder / "log.csv", LOG_ROWS),
        _customer_log(folder / "tenth.csv", LOG_ROWS // 10),
    )
    ours, small = (_analyze(file, "report.formats=[]") for file in (log, tenth))
    peer = (sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", log)
    seconds = turn_about(timed_process(ours, folder), timed_process(peer, folder))
    yield time_ratio("5-million-row log: `halfwidth analyze` ÷ `pandas.read_csv`", seconds, at_most=2.5)
    yield _in_process(log, folder)
    used, loaded = (run_process(command, folder).megabytes for command in (ours, peer))
    detail = f"{used:.0f} MB against {loaded:.0f} MB"
    yield Figure(
        "5-million-row log: memory ÷ that of `pandas.read_csv`", used / loaded, at_most=2, detail=detail
    )
    seconds = turn_about(timed_process(ours, folder), timed_process(small, folder), 3)
    yield time_ratio("5-million-row log ÷ a tenth of it", seconds, at_most=11)
    for name, scenarios, measures in (("400 scenarios", 400, 3), ("200 measures", 3, 200)):
        table = _replications(folder / f"{scenarios}x{measures}.csv", scenarios, measures)
        seconds = run_process(_analyze(table), folder).seconds
        yield Figure(f"file of {name}: seconds to the report", seconds, at_most=REPORT_SECONDS)


def _in_process(log: Path, folder: Path) -> Figure:
    study = {"data": {"files": [str(log)]}, "report": {"formats": []}, "output": str(folder / log.stem)}
    seconds = turn_about(timed(lambda: halfwidth.run(study)), timed(lambda: pd.read_csv(log)))
    return time_ratio("5-million-row log: the same, imports left out", seconds, at_most=2.5)


def _analyze(file: Path, *overrides: str) -> tuple[str | Path, ...]:
    return (*HALFWIDTH, "analyze", file, *overrides)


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
