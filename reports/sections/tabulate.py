"""The tables, headings and limits that the sections share."""

from collections.abc import Callable, Sequence

from halfwidth.results.tables import MeasureRow

from ..document import Figure, Gallery, Heading, Row, Table
from ..prose import sentences
from ..results_view import Item

MOST_ROWS = 500  # of one measure's table
MOST_SHARED_ROWS = 2000  # of a table that many measures share
MOST_CHART_ROWS = 20  # rows of a chart
AFTER_SELECTION = "after selection"
NO_STEADY_STATE = "no steady state"  # in place of a value that grows with the run, and would dwarf the rest


def tabulate(
    caption: str,
    headings: Sequence[str],
    items: Sequence[Item],
    to_row: Callable[[Item], Row],
    *,
    text_columns: int = 1,
    notes: dict[str, str] | None = None,
    source: str = "results.json",
    most: int = MOST_ROWS,
) -> Table:
    """A table with a row for each item, up to `most`.

    An empty column is left out, and so is its entry in `notes`, which maps headings to explanations.
    """
    rows = [to_row(item) for item in items[:most]]
    kept = [column for column in range(len(headings)) if any(row.cells[column] for row in rows)]
    explained = [(notes or {}).get(headings[column]) for column in kept]
    cut = (
        f"These are the first {most:,} of {len(items):,} rows; all are in {source}."
        if len(items) > most
        else ""
    )
    shared = [mark for mark in rows[0].marks if all(mark in row.marks for row in rows)] if rows[1:] else []
    return Table(
        sentences(caption, cut),
        [headings[column] for column in kept],
        [
            Row([row.cells[column] for column in kept], [each for each in row.marks if each not in shared])
            for row in rows
        ],
        sum(column < text_columns for column in kept),
        sentences(*explained),
        shared,
    )


def side_by_side(figures: Sequence[Figure]) -> Figure | Gallery:
    return figures[0] if len(figures) == 1 else Gallery(figures)


def measure_heading(measure: MeasureRow, *more: str) -> Heading:
    goal = {"min": "lower is better", "max": "higher is better", "none": ""}[measure.goal]
    return Heading(measure.name, " · ".join(filter(None, [measure.unit, goal, *more])))
