"""Writes a finished study's report."""

import re
from collections.abc import Sequence
from pathlib import Path

from halfwidth.results.study_results import StudyResults

from .contents import compose
from .document import FULL_WIDTH, Document
from .formats.html import html_fragment, html_page
from .formats.latex import latex_tables
from .formats.markdown import markdown_page

_FIGURE_FILE = re.compile(r"\d{2,3}-[a-z-]+\.svg")
_FORMATS = {
    "html": ("report.html", html_page),
    "markdown": ("report.md", markdown_page),
    "latex": ("tables.tex", latex_tables),
}


def write_report(results: StudyResults, folder: Path, formats: Sequence[str]) -> None:
    """Writes each of "html", "markdown" and "latex" that is asked for, and with any of them the figures."""
    if not formats:
        return
    document = compose(results)
    _write_figures(document, folder)
    for name in formats:
        file, render = _FORMATS[name]
        (folder / file).write_text(render(document), encoding="utf-8", newline="\n")


def notebook_html(results: StudyResults) -> str:
    """The report as a piece of a page, whose styles reach nothing outside it."""
    return html_fragment(compose(results))


def _write_figures(document: Document, folder: Path) -> None:
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    for earlier in (folder / "figures").iterdir():
        if _FIGURE_FILE.fullmatch(earlier.name):
            earlier.unlink()
    for figure in document.figures:
        drawing = figure.chart.svg(FULL_WIDTH, figure.caption)
        (folder / document.path_of(figure)).write_text(drawing, encoding="utf-8", newline="\n")
