"""Brings the slices of several runs onto one grid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...recording.run import Floats, Run, Slices

_ROUNDING = 1e-10  # cutting a constant level at slice edges leaves differences of about this size


@dataclass(frozen=True)
class Trace:
    """Replications × slices, from time 0."""

    width: float
    sums: Floats
    weights: Floats

    @property
    def values(self) -> Floats:
        return slice_means(self.sums, self.weights)

    def __len__(self) -> int:
        return int(self.sums.shape[1])

    def slices_in(self, time: float) -> int:
        return math.ceil(time / self.width - 1e-9)

    def coarsened(self, most: int) -> "Trace":
        factor = math.ceil(len(self) / most)
        return Trace(self.width * factor, _joined(self.sums, factor), _joined(self.weights, factor))


def slice_means(sums: Floats, weights: Floats) -> Floats:
    filled = weights > 0
    means = np.divide(sums, weights, out=np.zeros(sums.shape), where=filled)
    held = means[filled]
    if len(held) and np.ptp(held) <= _ROUNDING * np.abs(held).max():
        means[filled] = np.median(held)
    return means


def trace_of(runs: Sequence[Run], output: str) -> Trace | None:
    """Cut to the shortest run. Runs of different lengths have widths that differ by a power of two."""
    traces = [slices for run in runs if (slices := run.traces.get(output)) and len(slices.sums)]
    if not traces:
        return None
    width = max(slices.width for slices in traces)
    factors = [round(width / slices.width) for slices in traces]
    length = min(len(slices.sums) // factor for slices, factor in zip(traces, factors, strict=True))
    if not length:
        return None
    sums = np.array([_joined(s.sums, factor)[:length] for s, factor in zip(traces, factors, strict=True)])
    weights = np.array(
        [_joined(s.weights, factor)[:length] for s, factor in zip(traces, factors, strict=True)]
    )
    return Trace(width, sums, weights) if weights.any() else None


def aligned(*runs: Slices) -> list[tuple[Floats, Floats]]:
    """The sums and weights of each on the coarsest of their grids, empty where a run has no slices."""
    width, start = max(run.width for run in runs), min(run.start for run in runs)
    middles = [run.start - start + (np.arange(len(run.sums)) + 0.5) * run.width for run in runs]
    bins = [(middle / width).astype(np.intp) for middle in middles]
    length = max(int(index[-1]) for index in bins) + 1
    return [
        (
            np.bincount(index, run.sums, length).astype(float),
            np.bincount(index, run.weights, length).astype(float),
        )
        for run, index in zip(runs, bins, strict=True)
    ]


def in_batches(sums: Floats, weights: Floats, batches: int, gap: int = 0) -> tuple[Floats, Floats]:
    """The mean and weight of each of so many equal batches. The remainder is dropped from the front."""
    size, start = divmod(len(sums) - gap * (batches - 1), batches)
    index = start + np.arange(batches)[:, None] * (size + gap) + np.arange(size)
    totals = weights[index].sum(axis=1)
    return slice_means(sums[index].sum(axis=1), totals), totals


def _joined(slices: Floats, factor: int) -> Floats:
    whole = slices[..., : slices.shape[-1] // factor * factor]
    return np.asarray(whole.reshape(*whole.shape[:-1], -1, factor).sum(axis=-1))
