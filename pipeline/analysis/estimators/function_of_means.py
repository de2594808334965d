"""A function of means over replications, such as a ratio: the t interval on its pseudo-values."""

from .sample import Sample
from .student import Student


class FunctionOfMeans(Student):
    def applies(self, sample: Sample) -> bool:
        return sample.of_means is not None

    def method(self, sample: Sample) -> str:
        return str(sample.of_means)
