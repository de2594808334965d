"""Runs the rows of a coverage table in parallel, each on its own seed, and prints them as Markdown."""

import math
import zlib
from concurrent.futures import ProcessPoolExecutor

import numpy as np

TRIALS = 2000


def share(hits) -> str:
    """A percentage with its standard error."""
    rate = np.mean(hits)
    return f"{100 * rate:.1f} ± {100 * math.sqrt(rate * (1 - rate) / len(hits)):.1f}"


def share_and_cost(outcomes) -> str:
    """For trials of (hit, replications used)."""
    hits, costs = zip(*outcomes, strict=True)
    return f"{share(hits)} ({np.mean(costs):.0f})"


def covers(interval, truth) -> bool:
    return interval.low <= truth <= interval.high


def print_table(title, header, row, cases) -> None:
    """`row(rng, *case)` gives the cells that follow the case's own. The seed comes from the case alone."""
    rngs = [np.random.default_rng(zlib.crc32(repr(case).encode())) for case in cases]
    print(f"\n### {title}\n")
    print_row(header)
    print_row(["---"] * len(header))
    with ProcessPoolExecutor() as pool:
        for case, cells in zip(cases, pool.map(row, rngs, *zip(*cases, strict=True)), strict=True):
            print_row([*case, *cells])


def print_row(cells) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
