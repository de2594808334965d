"""What selecting the best of the nine textbook inventory policies costs, through whole studies."""

import json
import tempfile
from pathlib import Path

import numpy as np

import halfwidth

from .trials import print_table

SEEDS = range(1, 21)
POLICIES = [(s, S) for s in (20, 40, 60) for S in (40, 60, 80, 100) if s < S]
BEST = "20-60"


def select(procedure, crn, first_stage, seed):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output")
        halfwidth.run(
            {
                "model": "inventory",
                "scenarios": {f"{s}-{S}": {"s": s, "S": S} for s, S in POLICIES},
                "measures": {"cost": {"goal": "min"}},
                "selection": {"measure": "cost", "indifference": 1, "procedure": procedure},
                "replications": first_stage,
                "crn": crn,
                "seed": seed,
                "workers": 1,
                "report": {"formats": []},
                "store": str(Path(folder, "store")),
                "output": str(output),
            }
        )
        return json.loads((output / "results.json").read_text(encoding="utf-8"))["selection"]


def row(_, procedure, crn, first_stage):
    selections = [select(procedure, crn, first_stage, seed) for seed in SEEDS]
    totals = [sum(selection["replications"].values()) for selection in selections]
    right = sum(selection["best"] == BEST for selection in selections)
    error = np.std(totals, ddof=1) / np.sqrt(len(totals))
    return [f"{np.mean(totals):.0f} ± {error:.0f}", f"{right} of {len(SEEDS)}"]


def main():
    print_table(
        "Nine inventory policies",
        ["procedure", "crn", "first stage", "replications in all", "picked (20, 60)"],
        row,
        [("kn", True, 20), ("kn", False, 20), ("rinott", False, 20), ("kn", True, 10), ("rinott", False, 10)],
    )
