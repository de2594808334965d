"""The sections of a report, in the order that a reader wants them."""

from collections.abc import Iterable

from halfwidth.results.bundle import StudyResults

from .document import Block, Document, Paragraph, Section
from .lookup import Lookup
from .sections.comparisons import comparisons
from .sections.estimates import estimates
from .sections.risk import risk
from .sections.sequential import precision, selection
from .sections.setup import reading, reproduce, setup
from .sections.steady import steady_state
from .sections.sweep import sweep
from .sections.tabulate import MOST_STRIPS
from .words.answers import answers, outline
from .words.cautions import incomplete, notices
from .words.methods import methods_paragraph

_ROOM = 10  # sentences of detail among the findings


def compose(bundle: StudyResults) -> Document:
    look = Lookup(bundle)
    found = look.findings
    rows = {"Comparisons": comparisons(look), "Estimates": estimates(look)}
    overview_first = len(found.scenarios) > MOST_STRIPS or look.within_jobs
    contents: dict[str, Iterable[Block]] = {
        "Findings": answers(look, _ROOM),
        "How the files were read": reading(look),
        "Selection": selection(look),
        **({"Sweep": sweep(look), **rows} if overview_first else {**rows, "Sweep": sweep(look)}),
        "Risk": risk(look),
        "Precision": precision(look),
        "Steady state": steady_state(look),
        "Warnings": notices(found.warnings, most=8)
        if found.warnings
        else [Paragraph("The checks raised none.")],
        "Set-up": setup(look),
        "Methods": [Paragraph(methods_paragraph(look))],
        "Reproducing this report": reproduce(look),
    }
    sections = [Section(title, blocks) for title, made in contents.items() if (blocks := list(made))]
    return Document(
        found.title, (found.question or "").strip(), outline(look), incomplete(found.warnings), sections
    )
