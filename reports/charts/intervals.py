"""A chart with a row for each name: its interval on a shared axis, and the outcomes that it came from."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..document import Tone
from ..prose import plain
from .axes import TICK_SIZE, Scale, draw_bottom_axis, extent, round_ticks
from .canvas import BLUE, INK, MUTED, PALE, RULE, VERMILION, WASH, WHITE, Canvas, Pen
from .text_fitting import LINE, text_width, wrapped

PENS: dict[Tone, Pen] = {
    "good": Pen(BLUE, "circle", 2.4),
    "bad": Pen(VERMILION, "diamond", 2.4),
    "clear": Pen(INK, "square", 2.4),
    "unclear": Pen(MUTED, "ring", 1.5),
}
MEAN = Pen(INK, "circle", 2.4)
DOTS, SPREAD = Pen(PALE, "dot", 0), Pen(PALE, "patch", 0)
MOST_DOTS = 300  # in a row; more become a histogram
_BINS = 60
_WIDEST_BAR = 30  # in pixels, for one whole number
_GOLDEN = 0.6180339887  # its multiples scatter dots evenly, and alike every time


@dataclass(frozen=True)
class Mark:
    """An estimate and its interval. One missing end runs to the edge of the chart."""

    estimate: float | None
    low: float | None
    high: float | None
    pen: Pen


@dataclass(frozen=True, eq=False)
class ChartRow:
    """One labelled row: its intervals, and the replications' outcomes, drawn as dots or a histogram."""

    label: str
    marks: Sequence[Mark] = ()
    outcomes: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    remark: str = ""  # in place of marks


@dataclass(frozen=True)
class IntervalChart:
    """Rows of intervals on one axis. `sides` labels the left and the right of the first of the `guides`."""

    strips: Sequence[ChartRow]
    title: str
    key: Sequence[tuple[str, Pen]] = ()
    guides: Sequence[tuple[float, Pen]] = ()
    sides: tuple[str, str] | None = None
    histograms: bool = False
    whole_numbers: bool = False

    def svg(self, width: int, description: str) -> str:
        canvas = Canvas(width)
        widest = max(text_width(plain(strip.label)) for strip in self.strips)
        above = width < 500 and widest > 0.3 * width
        room = width if above else min(widest + 6, 0.34 * width)
        scale = Scale(*extent(self._values()), 6 if above or not widest else room + 14, width - 6)
        labels = [wrapped(plain(strip.label), room, 2 if above else 3) for strip in self.strips]
        ticks = round_ticks(scale.low, scale.high, (scale.end - scale.start) / 60, self.whole_numbers)

        y = canvas.key(self.key, 0 if width < 500 else scale.start, 0) + 4
        if self.sides:
            y = self._draw_sides(canvas, scale, y)
        striped = not above and len(labels) > 1 and any(strip.outcomes.size for strip in self.strips)
        for turn, (strip, lines) in enumerate(zip(self.strips, labels, strict=True)):
            height = self._height(strip) if above else max(self._height(strip), LINE * len(lines) + 8)
            if striped and turn % 2 != len(labels) % 2:
                canvas.box(0, y, width, height, WASH)
            first = y + 11 if above else y + (height - LINE * (len(lines) - 1)) / 2
            for position, line in enumerate(lines):
                canvas.text(0 if above else room, first + LINE * position, line, "start" if above else "end")
            y += LINE * len(lines) + 4 if above else 0
            for value, pen in [*((value, Pen(RULE)) for value, _ in ticks), *self.guides]:
                canvas.line([(scale(value), y), (scale(value), y + height)], pen)
            self._draw_strip(canvas, scale, strip, y, height)
            y += height
        return canvas.svg(draw_bottom_axis(canvas, scale, ticks, y, self.title), description)

    def _values(self) -> Iterator[float | None]:
        yield from (value for value, _ in self.guides)
        for strip in self.strips:
            for mark in strip.marks:
                yield from (mark.estimate, mark.low, mark.high)
            if strip.outcomes.size:
                yield from (float(strip.outcomes.min()), float(strip.outcomes.max()))

    def _height(self, strip: ChartRow) -> float:
        lines = max(1, len(strip.marks))
        return self._outcome_height(strip) + 12 * lines + (12 if strip.outcomes.size else 16)

    def _outcome_height(self, strip: ChartRow) -> float:
        if not strip.outcomes.size:
            return 0
        height = 32 if self.histograms or strip.outcomes.size > MOST_DOTS else 17
        return height if len(self.strips) > 1 else 2 * height

    def _draw_sides(self, canvas: Canvas, scale: Scale, top: float) -> float:
        assert self.sides is not None
        x = scale(self.guides[0][0])
        left, right = f"← {self.sides[0]}", f"{self.sides[1]} →"
        if text_width(left, TICK_SIZE) + 7 < x:
            canvas.text(x - 7, top + 7, left, "end", MUTED, TICK_SIZE)
        if text_width(right, TICK_SIZE) + 7 < canvas.width - x:
            canvas.text(x + 7, top + 7, right, "start", MUTED, TICK_SIZE)
        canvas.line([(x, top), (x, top + 16)], self.guides[0][1])
        return top + 16

    def _draw_strip(self, canvas: Canvas, scale: Scale, strip: ChartRow, top: float, height: float) -> None:
        if strip.remark:
            _draw_remark(canvas, scale, strip.remark, top + height / 2)
        tall = self._outcome_height(strip)
        y = top + (height - tall - 12 * len(strip.marks)) / 2
        if self.histograms or strip.outcomes.size > MOST_DOTS:
            _draw_histogram(canvas, scale, strip.outcomes, y + tall - 1, tall - 3)
        elif strip.outcomes.size:
            values = enumerate(strip.outcomes.tolist())
            points = [(scale(value), y + 3 + (tall - 7) * (turn * _GOLDEN % 1)) for turn, value in values]
            canvas.dots(points, PALE, 4.5 if all(each.outcomes.size <= 60 for each in self.strips) else 3)
        for position, mark in enumerate(strip.marks):
            _draw_mark(canvas, scale, mark, y + tall + 12 * position + 6)


def _draw_histogram(
    canvas: Canvas, scale: Scale, outcomes: NDArray[np.float64], base: float, tall: float
) -> None:
    if not outcomes.size:
        return
    pixels = np.interp(outcomes, (scale.low, scale.high), (scale.start, scale.end))
    left, right = pixels.min() - 2, pixels.max() + 2
    bins = max(1, min(_BINS, round(1.5 * outcomes.size**0.5), int((right - left) / 4)))
    width = (right - left) / bins
    unit = (scale.end - scale.start) / (scale.high - scale.low)
    if np.array_equal(outcomes, outcomes.round()) and 0.01 < unit < _WIDEST_BAR:
        # Bars that held one whole number and two by turns would show a pattern that is not there.
        left, width = pixels.min() - unit / 2, unit * math.ceil(width / unit)
    counts = np.bincount(((pixels - left) / width).astype(int))
    for position, count in enumerate(counts.tolist()):
        if count:
            # A rare outcome is what risk is about, so it never shrinks out of sight.
            height = max(1.5, tall * count / counts.max())
            canvas.box(left + position * width, base - height, width - 0.7, height, PALE)


def _draw_remark(canvas: Canvas, scale: Scale, text: str, y: float) -> None:
    middle, width = (scale.start + scale.end) / 2, text_width(text, TICK_SIZE) + 12
    canvas.box(middle - width / 2, y - 8, width, 16, WHITE)
    canvas.text(middle, y, text, "middle", MUTED, TICK_SIZE)


def _draw_mark(canvas: Canvas, scale: Scale, mark: Mark, y: float) -> None:
    if mark.estimate is None:
        _draw_remark(canvas, scale, "no estimate", y)
        return
    x = scale(mark.estimate)
    if mark.low is None and mark.high is None:
        side = 1 if x < (scale.start + scale.end) / 2 else -1
        canvas.text(x + 10 * side, y, "no interval", "start" if side > 0 else "end", MUTED, TICK_SIZE)
    else:
        for end, edge in ((mark.low, scale.start), (mark.high, scale.end)):
            if end is None:
                canvas.line([(x, y), (edge, y)], Pen(mark.pen.colour, dash="2 3"))
            else:
                canvas.line([(x, y), (scale(end), y)], mark.pen)
    canvas.symbol(x, y, mark.pen)
