"""The one description of a report's content, from which every format is written.

All text is unescaped, and may hold names marked by `text.strong`.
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
    text: str


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Notice:
    """One kind of warning. Each case is (where, message)."""

    title: str
    code: str
    cases: Sequence[tuple[str, str]]
    more: str = ""


@dataclass(frozen=True)
class InlineInterval:
    """An interval and the zero line, each as a share of the width that they are drawn in."""

    low: float
    estimate: float
    high: float
    zero: float
    own_scale: bool  # or else that of the findings beside it


@dataclass(frozen=True)
class Finding:
    sentence: str
    verdict: Verdict | None = None
    sketch: InlineInterval | None = None


@dataclass(frozen=True)
class Answer:
    """A conclusion, the findings behind it, and what a reader must bear in mind."""

    headline: str
    findings: Sequence[Finding] = ()
    remark: str = ""
    warning: str = ""


@dataclass(frozen=True)
class Row:
    cells: Sequence[str]
    marks: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """The first `text_columns` hold words and the rest numbers. `marks` apply to every row."""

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
    """`kind` names the file, so it is never the user's text."""

    kind: str
    caption: str
    chart: Chart


@dataclass(frozen=True)
class Gallery:
    """Small figures, side by side where there is room."""

    figures: Sequence[Figure]


@dataclass(frozen=True)
class Fold:
    """Detail that is out of the way until the reader asks for it."""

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
    """`alert` says that part of the study is missing, and comes before all else."""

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
        """For a reader who meets the tables in order: a note stands under the first table that has it."""
        return {table: note for note, table in {table.note: table for table in reversed(self.tables)}.items()}

    def path_of(self, figure: Figure) -> str:
        return f"figures/{self.figures[figure]:02}-{figure.kind}.svg"
