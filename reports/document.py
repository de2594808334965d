"""The content of a report as blocks, from which every format is written.

All text is unescaped, and may hold names marked by `prose.strong`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

Verdict = Literal[
    "better", "worse", "higher", "lower", "unclear", "no answer", "best", "ruled out", "may be best"
]
Tone = Literal["good", "bad", "clear", "unclear"]
TONES: dict[Verdict, Tone] = {
    "better": "good",
    "best": "good",
    "worse": "bad",
    "ruled out": "bad",
    "higher": "clear",
    "lower": "clear",
    "unclear": "unclear",
    "no answer": "unclear",
    "may be best": "unclear",
}

OPEN_ROWS = 20  # of a long table; the rest are folded away
_PHONE_CHARACTERS = 40
FULL_WIDTH, NARROW_WIDTH = 760, 360  # of a chart, in pixels


class Chart(Protocol):
    """Anything that can draw itself as SVG at a given width."""

    def svg(self, width: int, description: str) -> str: ...


@dataclass(frozen=True)
class Heading:
    text: str
    aside: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Command:
    """A line to type in a shell."""

    text: str


@dataclass(frozen=True)
class Facts:
    """A list of (label, text)."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Notice:
    """A box with the warnings of one code. Each case is (where, message)."""

    title: str
    code: str
    cases: Sequence[tuple[str, str]]
    more: str = ""


@dataclass(frozen=True)
class InlineInterval:
    """The small interval drawn beside a finding. Each position is a share of the drawing's width."""

    low: float
    estimate: float
    high: float
    zero: float
    own_scale: bool  # or else that of the findings beside it


@dataclass(frozen=True)
class Finding:
    """One sentence about an estimate or a comparison."""

    sentence: str
    verdict: Verdict | None = None
    sketch: InlineInterval | None = None


@dataclass(frozen=True)
class Answer:
    """A conclusion, the findings behind it, and any remark or warning that qualifies it."""

    headline: str
    findings: Sequence[Finding] = ()
    remark: str = ""
    warning: str = ""


@dataclass(frozen=True)
class Row:
    """A table's row. `marks` are the short warnings that flag it."""

    cells: Sequence[str]
    marks: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """A table whose first `text_columns` hold words and the rest numbers. `marks` apply to every row."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Row]
    text_columns: int = 1
    note: str = ""
    marks: Sequence[str] = ()

    @property
    def parts(self) -> tuple[Sequence[Row], Sequence[Row]]:
        """The rows in view, and those folded away."""
        cut = OPEN_ROWS if len(self.rows) > OPEN_ROWS + 5 else len(self.rows)
        return self.rows[:cut], self.rows[cut:]

    @property
    def narrow(self) -> bool:
        """Whether it fits a phone as a table."""
        columns = zip(self.headings, *(row.cells for row in self.rows), strict=True)
        widths = [max(map(len, [*heading.split(), *cells])) + 2 for heading, *cells in columns]
        return len(widths) <= 3 or sum(widths) <= _PHONE_CHARACTERS


@dataclass(frozen=True, eq=False)
class Figure:
    """A chart and its caption. `kind` goes into the file's name, so it is never the user's text."""

    kind: str
    caption: str
    chart: Chart


@dataclass(frozen=True)
class Gallery:
    """Small figures, side by side where there is room."""

    figures: Sequence[Figure]


@dataclass(frozen=True)
class Fold:
    """Blocks that are hidden until the reader opens them."""

    summary: str
    blocks: Sequence["Block"]


Block = Heading | Paragraph | Command | Facts | Notice | Answer | Table | Figure | Gallery | Fold


def _unnested(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        match block:
            case Gallery(inner) | Fold(_, inner):
                yield from _unnested(inner)
            case _:
                yield block


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """A whole report. `alert` says that part of the study is missing, and comes before all else."""

    title: str
    question: str
    outline: Sequence[str]
    alert: str
    sections: Sequence[Section]

    def _blocks(self) -> Iterator[Block]:
        return _unnested(block for section in self.sections for block in section.blocks)

    @cached_property
    def figures(self) -> dict[Figure, int]:
        """Each figure and its number."""
        found = (block for block in self._blocks() if isinstance(block, Figure))
        return {figure: number for number, figure in enumerate(found, 1)}

    @cached_property
    def tables(self) -> dict[Table, int]:
        found = (block for block in self._blocks() if isinstance(block, Table))
        return {table: number for number, table in enumerate(found, 1)}

    @cached_property
    def notes(self) -> dict[Table, str]:
        """The note to print under each table. One that several share stands only under the first."""
        first_with = {table.note: table for table in reversed(self.tables)}
        return {table: note for note, table in first_with.items()}

    def path_of(self, figure: Figure) -> str:
        return f"figures/{self.figures[figure]:02}-{figure.kind}.svg"
