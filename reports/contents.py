"""Puts the sections of a report in order."""

from collections.abc import Iterable

from halfwidth.results.study_results import StudyResults

from .document import Block, Document, Paragraph, Section
from .results_view import ResultsView
from .sections.comparisons import comparisons
from .sections.estimates import estimates
from .sections.precision import precision
from .sections.risk import risk
from .sections.selection import selection
from .sections.setup import reading, reproduce, setup
from .sections.steady import steady_state
from .sections.sweep import sweep
from .sections.tabulate import MOST_CHART_ROWS
from .words.answers import answers, outline
from .words.methods import methods_paragraph
from .words.warnings import incomplete, notices

_MOST_DETAIL_SENTENCES = 10


def compose(results: StudyResults) -> Document:
    view = ResultsView(results)
    found = view.findings
    rows = {"Comparisons": comparisons(view), "Estimates": estimates(view)}
    overview_first = len(found.scenarios) > MOST_CHART_ROWS or view.within_jobs
    warnings: list[Block] = [*notices(found.warnings, most=8)]
    contents: dict[str, Iterable[Block]] = {
        "Findings": answers(view, _MOST_DETAIL_SENTENCES),
        "How the files were read": reading(view),
        "Selection": selection(view),
        **({"Sweep": sweep(view), **rows} if overview_first else {**rows, "Sweep": sweep(view)}),
        "Risk": risk(view),
        "Precision": precision(view),
        "Steady state": steady_state(view),
        "Warnings": warnings or [Paragraph("The checks raised none.")],
        "Set-up": setup(view),
        "Methods": [Paragraph(methods_paragraph(view))],
        "Reproducing this report": reproduce(view),
    }
    sections = [Section(title, blocks) for title, made in contents.items() if (blocks := list(made))]
    return Document(
        found.title, (found.question or "").strip(), outline(view), incomplete(found.warnings), sections
    )
