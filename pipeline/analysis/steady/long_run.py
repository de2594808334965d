"""Applies the study's single-run estimator to one run, or to the difference of two."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...errors import StudyKeyError
from ...recording.run import Floats, Slices
from ...stats.rounding import denoised
from ...stats.steady.automatic import automatic_batch_means
from ...stats.steady.batches import DEFAULT_BATCHES, batch_means, overlapping_batch_means, spaced_samples
from ...stats.steady.differences import difference_series
from ...stats.steady.estimate import SteadyEstimate
from ...stats.steady.regenerative import regenerative
from ...stats.steady.series import Series
from ...study.kinds import SingleRun
from .slices import aligned, in_batches, slice_means


@dataclass(frozen=True)
class LongRun:
    """One output of one run after its warm-up: in `fine` slices of time, and in regenerative `cycles` if marked."""

    kind: SingleRun
    fine: Slices
    cycles: Slices | None
    warmup: float

    def length_to_try(self, estimate: SteadyEstimate) -> float:
        """The horizon that would give the estimator the data that it asks for."""
        kept = len(self.fine.sums) * self.fine.width
        return self.warmup + kept * (estimate.length_to_try or estimate.length) / estimate.length

    def estimate(self, confidence: float) -> SteadyEstimate | None:
        """The interval for its mean, or None where the run holds too little for the method."""
        if self.kind.method != "regenerative":
            values = slice_means(self.fine.sums, self.fine.weights)
            return self._apply(values, self.fine.weights, self.fine.width, confidence)
        if self.cycles is None or np.count_nonzero(self.cycles.weights) < 2:
            return None
        return regenerative(self.cycles.sums, self.cycles.weights, confidence=confidence)

    def difference(self, other: "LongRun", confidence: float) -> SteadyEstimate | None:
        """Of two paired runs. It is always batched by time, since regenerative cycles do not line up."""
        (sums, weights), (other_sums, other_weights) = aligned(self.fine, other.fine)
        values, occupied = difference_series(
            slice_means(sums, weights), slice_means(other_sums, other_weights), weights, other_weights
        )
        coarser = max(self, other, key=lambda run: run.fine.width)
        found = coarser._apply(values, occupied, coarser.fine.width, confidence)
        own, others = self.estimate(confidence), other.estimate(confidence)
        if not (found and own and others) or self.kind.method == "spaced":
            return found
        # A gap or a dropped remainder moves the centre slightly; the reported means should subtract exactly.
        scale = max(abs(own.estimate), abs(others.estimate))
        shift = denoised(own.estimate - others.estimate, scale) - found.estimate
        return replace(found, estimate=found.estimate + shift, low=found.low + shift, high=found.high + shift)

    def batches(self) -> tuple[Floats, Floats]:
        """The means and weights of batches or cycles, for procedures that take independent pieces."""
        if self.cycles is not None:
            return slice_means(self.cycles.sums, self.cycles.weights), self.cycles.weights
        return self.time_batches()

    def time_batches(self, most: int | None = None) -> tuple[Floats, Floats]:
        count, gap = self._layout(len(self.fine.sums), self.fine.width)
        return in_batches(self.fine.sums, self.fine.weights, min(count, most or count), gap)

    def split(self, count: int) -> tuple[Floats, Floats]:
        """The means and weights of so many batches that together hold the whole run."""
        batches = Series(slice_means(self.fine.sums, self.fine.weights), self.fine.weights).split(count)
        return batches.values, batches.weights

    def _layout(self, slices: int, width: float) -> tuple[int, int]:
        """The number of batches, and the gap in slices."""
        if self.kind.batches == "auto":
            return min(DEFAULT_BATCHES, slices), 0
        count, gap = self.kind.batches, math.ceil(self.kind.gap / width - 1e-9)
        if slices < count + gap * (count - 1):
            unit = "cycles" if self.kind.cycle else "observations"
            held = "too little time" if gap else f"only {slices} {unit}"
            raise StudyKeyError(
                ("steady_state", "gap" if gap else "batches"),
                f"after the warm-up the run holds {held} for {count} batches{' and their gaps' * bool(gap)}. "
                "Lengthen the run, or use fewer batches.",
            )
        return count, gap

    def _apply(
        self, values: Floats, weights: Floats, width: float, confidence: float
    ) -> SteadyEstimate | None:
        if np.count_nonzero(weights) < 2:
            return None
        method, (count, gap) = self.kind.method, self._layout(len(values), width)
        if method == "spaced":
            return spaced_samples(values, weights, confidence=confidence)
        if method == "overlapping":
            size = None if self.kind.batches == "auto" else len(values) // count
            return overlapping_batch_means(values, weights, batch_size=size, confidence=confidence)
        if self.kind.batches == "auto":
            return automatic_batch_means(values, weights, confidence=confidence)
        if not in_batches(values, weights, count, gap)[1].any():
            return None
        return batch_means(
            values,
            weights,
            batches=count,
            gap=gap,
            lag1_correction=self.kind.lag1_correction,
            confidence=confidence,
        )
