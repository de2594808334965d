"""The few shapes that the charts are made of.

Styles are plain attributes, so that a figure looks the same in a browser, a word processor or Inkscape.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

from ..prose import plain
from .text_fitting import FONT, SIZE, shortened, text_width

Point = tuple[float, float]
Symbol = Literal["circle", "ring", "diamond", "square", "triangle", "wedge", "cross", "dot", "patch"]

INK, MUTED, GREY, RULE, WHITE = "#1c2430", "#566070", "#8b95a3", "#e4e8ed", "#ffffff"
# After Okabe and Ito's palette for colour-blind readers, darkened to stand out on white.
BLUE, VERMILION, GREEN, PURPLE, AMBER, SKY = "#0b65a8", "#c8500a", "#00845f", "#a8508a", "#a87400", "#3d9bd1"
PALE, WASH = "#8fb0d0", "#f5f7fa"

_OUTLINES: dict[Symbol, Sequence[Point]] = {
    "diamond": ((0, -1.35), (1.35, 0), (0, 1.35), (-1.35, 0)),
    "square": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    "triangle": ((0, -1.25), (1.2, 0.9), (-1.2, 0.9)),
    "wedge": ((0, 1.25), (1.2, -0.9), (-1.2, -0.9)),
    "patch": ((-1.8, -1.1), (1.8, -1.1), (1.8, 1.1), (-1.8, 1.1)),
}


@dataclass(frozen=True)
class Pen:
    """How to draw a line and its symbol. A pen of no width draws no line.

    Give each colour a symbol or a dash of its own, so that no meaning rests on colour alone.
    """

    colour: str
    symbol: Symbol | None = None
    width: float = 1.0
    dash: str = ""


class Canvas:
    """An SVG drawing of a fixed width, to which shapes are added."""

    def __init__(self, width: int) -> None:
        self.width = width
        self._shapes: list[str] = []

    def line(self, points: Iterable[Point], pen: Pen) -> None:
        dash = f' stroke-dasharray="{pen.dash}"' if pen.dash else ""
        self._shapes.append(
            f'<polyline points="{_joined(points)}" fill="none" stroke="{pen.colour}" '
            f'stroke-width="{pen.width}" stroke-linejoin="round"{dash}/>'
        )

    def area(self, points: Iterable[Point], colour: str, opacity: float = 1.0) -> None:
        self._shapes.append(f'<polygon points="{_joined(points)}" fill="{colour}" fill-opacity="{opacity}"/>')

    def box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self._shapes.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{colour}"/>'
        )

    def dots(self, points: Iterable[Point], colour: str, size: float) -> None:
        steps = "".join(f"M{x:.1f} {y:.1f}h.01" for x, y in points)
        self._shapes.append(
            f'<path d="{steps}" stroke="{colour}" stroke-width="{size}" stroke-linecap="round"/>'
        )

    def symbol(self, x: float, y: float, pen: Pen, radius: float = 4.2) -> None:
        if pen.symbol == "dot":
            self.dots([(x, y)], pen.colour, 4.5)
        elif pen.symbol == "cross":
            for lean in (radius, -radius):
                self.line([(x - radius, y - lean), (x + radius, y + lean)], Pen(pen.colour, width=2))
        elif pen.symbol in ("circle", "ring"):
            fill = WHITE if pen.symbol == "ring" else pen.colour
            self._shapes.append(
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius - 0.3:.1f}" fill="{fill}" '
                f'stroke="{pen.colour}" stroke-width="1.6"/>'
            )
        elif pen.symbol is not None:
            self.area([(x + radius * dx, y + radius * dy) for dx, dy in _OUTLINES[pen.symbol]], pen.colour)

    def text(
        self, x: float, y: float, text: str, anchor: str = "start", colour: str = INK, size: float = SIZE
    ) -> None:
        """Draws text whose middle is at `y`. Text that would cross an edge of the chart is moved inside."""
        text = plain(text)
        width = text_width(text, size)
        before = width * {"start": 0, "middle": 0.5, "end": 1}[anchor]
        x = max(before, min(x, self.width - width + before))
        sized = "" if size == SIZE else f' font-size="{size}"'
        self._shapes.append(
            f'<text x="{x:.1f}" y="{y + 0.35 * size:.1f}" text-anchor="{anchor}" fill="{colour}"{sized}>'
            f"{escape(text)}</text>"
        )

    def key(self, entries: Sequence[tuple[str, Pen]], left: float, top: float) -> float:
        """Draws a legend, on as many lines as it takes, and returns where it ends."""
        x, y = left, top + 9
        for label, pen in entries:
            label = shortened(plain(label), self.width - left - 32)
            width = 30 + text_width(label)
            if x > left and x + width > self.width:
                x, y = left, y + 18
            if pen.width:
                self.line([(x, y), (x + 24, y)], pen)
            self.symbol(x + 12, y, pen, 3.8)
            self.text(x + 30, y, label, colour=MUTED)
            x += width + 14
        return y + 11 if entries else top

    def svg(self, height: float, description: str) -> str:
        width, height = self.width + 8, round(height) + 8
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="-4 -4 {width} {height}" role="img" font-family="{FONT}" font-size="{SIZE}">'
            f"<title>{escape(plain(description))}</title>"
            f'<rect x="-4" y="-4" width="{width}" height="{height}" fill="{WHITE}"/>'
            f"{''.join(self._shapes)}</svg>"
        )


def _joined(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
