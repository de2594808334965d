"""Runs the speed benchmarks, all or those named, and prints each figure beside its budget."""

import importlib
import sys
import tempfile
from pathlib import Path

SUITES = ("startup", "running", "checks", "sweeps", "network", "procedures", "files")

if __name__ == "__main__":
    print("| Figure | Measured | Budget | Met | Detail |\n| --- | --- | --- | --- | --- |")
    for suite in sys.argv[1:] or SUITES:
        with tempfile.TemporaryDirectory() as folder:
            for figure in importlib.import_module(f"{__package__}.{suite}").measure(Path(folder)):
                bounds = (("≤", figure.at_most), ("≥", figure.at_least))
                budget = ", ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
                met = ("yes" if figure.met else "no") if budget else ""
                row = f"| {figure.name} | {figure.measured:.3g} | {budget} | {met} | {figure.detail} |"
                print(row, flush=True)
