"""A steady-state mean from one long run, by the study's `steady_state.method`."""

from ...stats.intervals.interval import Interval
from .base import Estimator
from .sample import Sample


class SingleRunMean(Estimator):
    fewest_values = 0
    target_method = "t"

    def applies(self, sample: Sample) -> bool:
        return sample.long_run is not None

    def method(self, sample: Sample) -> str:
        assert sample.long_run
        return str(sample.of_means or sample.long_run.kind.method)

    def interval(self, sample: Sample, confidence: float) -> Interval | None:
        assert sample.long_run
        return sample.long_run.estimate(confidence)

    def difference(
        self, sample: Sample, other: Sample, confidence: float, *, paired: bool
    ) -> Interval | None:
        assert sample.long_run and other.long_run
        if paired:
            return sample.long_run.difference(other.long_run, confidence)
        return super().difference(sample, other, confidence, paired=False)
