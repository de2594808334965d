"""A measured figure beside its budget, and the timers that the benchmarks share."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

HALFWIDTH = (sys.executable, "-m", "halfwidth")
# A child's peak memory starts from its parent's, so a small process starts what is measured.
_WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Figure:
    name: str
    measured: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        too_high = self.at_most is not None and self.measured > self.at_most
        too_low = self.at_least is not None and self.measured < self.at_least
        return not (too_high or too_low)


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float


def best_seconds(action: Callable[[], object], repeats: int = 3) -> float:
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        timings.append(time.perf_counter() - start)
    return min(timings)


def run_process(command: Sequence[str | Path], folder: Path) -> Usage:
    """Wall time and peak resident memory of a whole process."""
    watcher = [sys.executable, "-S", "-c", _WATCHER, *command]
    seconds, peak = subprocess.check_output(watcher, cwd=folder, text=True).split()
    return Usage(float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e3))


def timed(action: Callable[[], object]) -> Callable[[], float]:
    return lambda: best_seconds(action, 1)


def timed_process(command: Sequence[str | Path], folder: Path) -> Callable[[], float]:
    return lambda: run_process(command, folder).seconds


def turn_about(ours: Callable[[], float], peer: Callable[[], float], rounds: int = 5) -> tuple[float, float]:
    """The round with the median ratio. A shared machine's speed drifts, so each side is measured beside the other."""
    pairs = [(ours(), peer()) for _ in range(rounds)]
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[rounds // 2]


def time_ratio(name: str, seconds: tuple[float, float], **budget: float) -> Figure:
    ours, peer = seconds
    return Figure(name, ours / peer, detail=f"{ours:.2f} s against {peer:.2f} s", **budget)
