"""The full factorial design of the study's `factors`."""

import itertools
import math
from collections.abc import Iterator

from .base import Design, Point


class Factorial(Design):
    """Every combination of the levels. The last factor changes fastest."""

    def size(self) -> int:
        return math.prod(len(levels) for levels in self.spec.factors.values())

    def points(self) -> Iterator[Point]:
        for levels in itertools.product(*self.spec.factors.values()):
            yield dict(zip(self.spec.factors, levels, strict=True))
