"""Curves with interval bands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from .axes import TICK_SIZE, Scale, Tick, draw_bottom_axis, draw_title, extent, round_ticks
from .canvas import AMBER, BLUE, GREEN, INK, MUTED, PURPLE, RULE, SKY, VERMILION, Canvas, Pen, Point
from .text_fitting import text_width

Values = Sequence[float | None]

SERIES = (
    Pen(BLUE, "circle", 1.8),
    Pen(VERMILION, "diamond", 1.8, "7 3"),
    Pen(GREEN, "square", 1.8, "2 2.5"),
    Pen(PURPLE, "triangle", 1.8, "9 3 2 3"),
    Pen(AMBER, "wedge", 1.8, "4 4"),
    Pen(SKY, "ring", 1.8),
)
ZERO, CUT = Pen(INK), Pen(INK, width=1.2, dash="4 3")
_MOST_POINTS = 600  # about one a pixel
_MOST_SYMBOLS = 25


@dataclass(frozen=True)
class Series:
    """One curve and its band. A None leaves a gap. With `stems`, each point gets a line from zero instead."""

    label: str
    x: Values
    y: Values
    pen: Pen
    low: Values = ()
    high: Values = ()
    stems: bool = False


@dataclass(frozen=True)
class Guide:
    """A reference line across the chart."""

    value: float
    pen: Pen
    label: str = ""


@dataclass(frozen=True)
class CurveChart:
    """A line chart of several series."""

    series: Sequence[Series]
    x_title: str
    y_title: str
    x_ticks: Sequence[Tick] = ()
    verticals: Sequence[Guide] = ()
    horizontals: Sequence[Guide] = ()
    whole_numbers: bool = False

    def svg(self, width: int, description: str) -> str:
        canvas = Canvas(width)
        top = draw_title(canvas, self.y_title, 0, 0) + 8
        bottom = top + (240 if width > 500 else 170)
        heights = [value for each in self.series for value in (*each.y, *each.low, *each.high)]
        y = Scale(*extent([*heights, *(guide.value for guide in self.horizontals)], 0.06), bottom, top)
        y_ticks = round_ticks(y.low, y.high, (bottom - top) / 26)
        left = max((text_width(label, TICK_SIZE) for _, label in y_ticks), default=0) + 8
        places = [
            *(value for each in self.series for value in each.x),
            *(each.value for each in self.verticals),
        ]
        x = Scale(*extent(places, 0.08 if 0 < len(self.x_ticks) < 7 else 0.025), left, width - 4)

        for value, label in y_ticks:
            canvas.line([(x.start, y(value)), (x.end, y(value))], Pen(RULE))
            canvas.text(left - 7, y(value), label, "end", MUTED, TICK_SIZE)
        self._draw_plot(canvas, x, y)
        x_ticks = self.x_ticks or round_ticks(x.low, x.high, (x.end - x.start) / 55, self.whole_numbers)
        end = draw_bottom_axis(canvas, x, x_ticks, bottom, self.x_title)
        labelled: list[Series | Guide] = [*self.series, *self.verticals, *self.horizontals]
        key = [(each.label, each.pen) for each in labelled if each.label]
        return canvas.svg(canvas.key(key, left if width > 500 else 0, end + 2), description)

    def _draw_plot(self, canvas: Canvas, x: Scale, y: Scale) -> None:
        for series in self.series:
            _draw_band(canvas, series, x, y)
        for guide in self.horizontals:
            canvas.line([(x.start, y(guide.value)), (x.end, y(guide.value))], guide.pen)
        for series in self.series:
            _draw_curve(canvas, series, x, y)
        for guide in self.verticals:
            canvas.line([(x(guide.value), y.start), (x(guide.value), y.end)], guide.pen)


def _unbroken_rows(*columns: Values) -> Iterator[list[list[float]]]:
    """Each block of consecutive rows in which every column has a value."""
    rows = list(zip(*columns, strict=False))
    rows = [*rows[: -1 : 1 + len(rows) // _MOST_POINTS], *rows[-1:]]
    for whole, run in groupby(rows, lambda row: None not in row):
        if whole:
            yield [[value for value in row if value is not None] for row in run]


def _draw_band(canvas: Canvas, series: Series, x: Scale, y: Scale) -> None:
    for run in _unbroken_rows(series.x, series.low, series.high):
        lower = [(x(at), y(low)) for at, low, _ in run]
        upper = [(x(at), y(high)) for at, _, high in run]
        canvas.area([*lower, *reversed(upper)], series.pen.colour, 0.16)
        if len(run) == 1:
            canvas.line([*lower, *upper], Pen(series.pen.colour, width=1.5))


def _draw_curve(canvas: Canvas, series: Series, x: Scale, y: Scale) -> None:
    for run in _unbroken_rows(series.x, series.y):
        points: list[Point] = [(x(at), y(value)) for at, value in run]
        for line in [[(point[0], y(0)), point] for point in points] if series.stems else [points]:
            canvas.line(line, series.pen)
        for point in points if series.stems else points[:: 1 + len(series.x) // (_MOST_SYMBOLS + 1)]:
            canvas.symbol(*point, series.pen, 3.0)
