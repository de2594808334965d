"""The steady-state procedures on 10 million points: seconds each, and how the time grows with the data."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy import signal

from halfwidth.stats.steady.automatic import automatic_batch_means
from halfwidth.stats.steady.batches import batch_means, overlapping_batch_means, spaced_samples
from halfwidth.stats.steady.functions import function_of_means
from halfwidth.stats.steady.regenerative import regenerative
from halfwidth.stats.steady.transient.curves import welch_curve
from halfwidth.stats.steady.transient.diagnosis import diagnose
from halfwidth.stats.steady.transient.warmup import find_warmup

from .budget import Figure, best_seconds

POINTS = 10_000_000
PROCEDURES: dict[str, Callable[[np.ndarray], object]] = {
    "warm-up, auto": find_warmup,
    "warm-up, MSER-5": lambda x: find_warmup(x, rule="mser5"),
    "diagnosis of 10 replications": lambda x: diagnose(x.reshape(10, -1)),
    "Welch's moving average": lambda x: welch_curve(x, window=len(x) // 20),
    "batch means": batch_means,
    "automatic batches": automatic_batch_means,
    "overlapping batch means": overlapping_batch_means,
    "spaced samples": spaced_samples,
    "regenerative jackknife": lambda x: regenerative(x, 1 + np.abs(x)),
    "jackknife of a ratio": lambda x: function_of_means(lambda m: m[0] / m[1], x.reshape(-1, 2)),
}


def measure(folder: Path) -> Iterator[Figure]:
    series = 10 + signal.lfilter([1], [1, -0.9], np.random.default_rng(1).normal(size=POINTS))
    for name, procedure in PROCEDURES.items():
        yield _figure(name, procedure, series)


def _figure(name: str, procedure: Callable[[np.ndarray], object], series: np.ndarray) -> Figure:
    whole = best_seconds(lambda: procedure(series), repeats=2)
    half = best_seconds(lambda: procedure(series[: POINTS // 2]), repeats=2)
    return Figure(
        f"{name}, 10 million points (s)", whole, at_most=10, detail=f"{whole / half:.1f} × 5 million"
    )
