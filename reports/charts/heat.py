"""A heat map of estimates over two factors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..prose import plain
from .axes import TICK_SIZE, Scale, draw_bottom_axis, draw_title, extent
from .canvas import GREY, INK, MUTED, VERMILION, WHITE, Canvas, Pen
from .text_fitting import shortened, text_width

# Steadily darker, so that the order survives colour-blindness and a grey printer.
_RAMP = ((243, 248, 252), (190, 217, 236), (112, 170, 211), (36, 110, 172), (10, 48, 98))
_NUMBER_SIZE = 10.5
_STEPS = 24


@dataclass(frozen=True)
class HeatMap:
    """A grid of shaded cells. `cells` maps (column, row) to a value and its text; row 0 is at the bottom."""

    cells: Mapping[tuple[int, int], tuple[float, str]]
    columns: Sequence[str]
    rows: Sequence[str]
    x_title: str
    y_title: str
    title: str
    outlined: tuple[int, int] | None

    def svg(self, width: int, description: str) -> str:
        canvas = Canvas(width)
        labels = [shortened(plain(label), 0.25 * width, TICK_SIZE) for label in self.rows]
        left = max(text_width(label, TICK_SIZE) for label in labels) + 8
        top = draw_title(canvas, self.y_title, 0, 0) + 4
        height = min(36 * len(self.rows), 440 if width > 500 else 300)
        x = Scale(-0.5, len(self.columns) - 0.5, left, min(width, left + 130 * len(self.columns)))
        y = Scale(-0.5, len(self.rows) - 0.5, top + height, top)
        shade = Scale(*extent((value for value, _ in self.cells.values()), 0), 0, 1)

        self._draw_cells(canvas, x, y, shade)
        for row in range(0, len(labels), 1 + int(13 * len(labels) / height)):
            canvas.text(left - 7, y(row), labels[row], "end", MUTED, TICK_SIZE)
        end = draw_bottom_axis(canvas, x, list(enumerate(self.columns)), y.start + 1, self.x_title)
        return canvas.svg(self._draw_key(canvas, left if width > 500 else 0, end + 4), description)

    def _draw_cells(self, canvas: Canvas, x: Scale, y: Scale, shade: Scale) -> None:
        wide, tall = x(0.5) - x(-0.5), y(-0.5) - y(0.5)
        widest = max(text_width(text, _NUMBER_SIZE) for _, text in self.cells.values())
        gap = 1 if min(wide, tall) > 8 else 0
        for (column, row), (value, text) in self.cells.items():
            canvas.box(x(column - 0.5), y(row + 0.5), wide - gap, tall - gap, _colour(shade(value)))
            if widest + 2 <= wide and tall >= 14:
                size = TICK_SIZE + 1 if widest * 1.5 < wide and tall > 24 else _NUMBER_SIZE
                canvas.text(x(column), y(row), text, "middle", WHITE if shade(value) > 0.65 else INK, size)
        if self.outlined:
            column, row = self.outlined
            corners = ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
            outline = [(x(column + dx / 2) - 0.5, y(row + dy / 2) - 0.5) for dx, dy in corners]
            canvas.line(outline, Pen(WHITE, width=4.5))
            canvas.line(outline, Pen(VERMILION, width=2.5))

    def _draw_key(self, canvas: Canvas, left: float, top: float) -> float:
        top = draw_title(canvas, shortened(plain(self.title), canvas.width - left), left, top)
        for step in range(_STEPS):
            canvas.box(left + 9 * step, top, 9.3, 9, _colour(step / (_STEPS - 1)))
        canvas.line([(left, top + 9), (left + 9 * _STEPS, top + 9)], Pen(GREY))
        canvas.text(left, top + 19, min(self.cells.values())[1], "start", MUTED, TICK_SIZE)
        canvas.text(left + 9 * _STEPS, top + 19, max(self.cells.values())[1], "end", MUTED, TICK_SIZE)
        return top + 27


def _colour(share: float) -> str:
    place = share * (len(_RAMP) - 1)
    below = min(int(place), len(_RAMP) - 2)
    channels = zip(_RAMP[below], _RAMP[below + 1], strict=True)
    return "#" + "".join(f"{round(a + (b - a) * (place - below)):02x}" for a, b in channels)
