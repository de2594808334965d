"""Scales, round tick values, and the axis along the bottom of a chart."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..prose import plain
from ..rounding import fixed
from .canvas import GREY, MUTED, Canvas, Pen
from .text_fitting import LINE, shortened, text_width, wrapped

Tick = tuple[float, str]
TICK_SIZE = 11.5
_LARGEST = 1e300  # beyond it the arithmetic of a scale overflows


@dataclass(frozen=True)
class Scale:
    """Maps the values from `low` to `high` to the pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        share = (min(max(value, self.low), self.high) - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)


def extent(values: Iterable[float | None], margin: float = 0.04) -> tuple[float, float]:
    """A range that holds the values with some room to spare, and is never empty."""
    known = [value for value in values if value is not None and abs(value) < _LARGEST] or [0.0]
    low, high = min(known), max(known)
    size = max(abs(low), abs(high))
    if high - low <= max(1e-12 * size, 1 / _LARGEST):
        room = size / 10 if size > 1 / _LARGEST else 1.0
        return low - room, high + room
    return low - margin * (high - low), high + margin * (high - low)


def round_ticks(low: float, high: float, most: float, whole: bool = False) -> list[Tick]:
    rough = max((high - low) / max(most, 2.5), 1.0 if whole else 0.0)
    power = math.floor(math.log10(rough))
    multiple = next(each for each in (1, 2, 5, 10) if each * 10.0**power >= rough * (1 - 1e-9))
    step, decimals = multiple * 10.0**power, -power - (multiple == 10)
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    if 1e5 <= step < 1e10 and max(-low, high) >= 2e6:
        return [
            (count * step, f"{fixed(count * step / 1e6, decimals + 6)}{'M' if count else ''}")
            for count in counts
        ]
    return [(count * step, fixed(count * step, decimals)) for count in counts]


def _thinned(ticks: Sequence[Tick], scale: Scale, width: float) -> list[Tick]:
    """Every tick, or every second, third and so on: as many as have room for their labels."""
    room = max(70.0, abs(scale.end - scale.start) / max(len(ticks), 1) - 10)
    ticks = [(value, shortened(plain(label), max(room, 100.0), TICK_SIZE)) for value, label in ticks]
    for stride in range(1, len(ticks)):
        kept = ticks[::stride]
        halves = [text_width(label, TICK_SIZE) / 2 for _, label in kept]
        # A label at an edge of the chart is moved inwards.
        edges = [
            (min(max(scale(value), half), width - half), half)
            for (value, _), half in zip(kept, halves, strict=True)
        ]
        if all(b - a >= wide_a + wide_b + 10 for (a, wide_a), (b, wide_b) in pairwise(edges)):
            return kept
    return ticks[:1]


def draw_bottom_axis(canvas: Canvas, scale: Scale, ticks: Sequence[Tick], y: float, title: str) -> float:
    """Draws the axis, its ticks and its title, and returns the y at which they end."""
    canvas.line([(scale.start, y), (scale.end, y)], Pen(GREY))
    for value, label in _thinned(ticks, scale, canvas.width):
        canvas.line([(scale(value), y), (scale(value), y + 4)], Pen(GREY))
        canvas.text(scale(value), y + 13, label, "middle", MUTED, TICK_SIZE)
    return draw_title(canvas, title, (scale.start + scale.end) / 2, y + 25, "middle")


def draw_title(canvas: Canvas, title: str, x: float, top: float, anchor: str = "start") -> float:
    lines = wrapped(plain(title), canvas.width, 2)
    for position, line in enumerate(lines):
        canvas.text(x, top + LINE * (position + 0.5), line, anchor)
    return top + LINE * len(lines) + 2
