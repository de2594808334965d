"""Limits on the size of input, and the error that refuses anything larger."""

from ..errors import StudyError

MOST_BYTES = 2_000_000_000
MOST_UNPACKED_BYTES = 250_000_000  # of a workbook
MOST_WORKBOOK_CELLS = 20_000_000
MOST_WORKBOOK_ROWS = 1_048_576  # Excel's own
MOST_WORKBOOK_ELEMENTS = 500_000  # of XML that is held at once, such as styles
MOST_LINE_CHARACTERS = 50_000_000
MOST_COLUMNS = 10_000
MOST_CELLS = 250_000_000
MOST_SCENARIOS = 10_000
MOST_RUNS = 1_000_000


def require_within(where: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise StudyError(f"{where}: past the limit of {limit:,} {what}. Keep only the part you need.")


def require_shape(where: str, rows: int, columns: int) -> None:
    require_within(where, columns, MOST_COLUMNS, "columns")
    require_within(where, rows * columns, MOST_CELLS, "cells")
