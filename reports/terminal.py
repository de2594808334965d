"""The short summary for standard output, and the warnings for standard error."""

import os
from typing import TextIO

from rich.console import Console
from rich.text import Text

from halfwidth.results.study_results import StudyResults

from .document import TONES, Answer
from .prose import spans
from .results_view import ResultsView
from .words.answers import answers, outline
from .words.reading import reading_facts
from .words.warnings import incomplete, notices

_STYLES = {"good": "blue", "bad": "red", "clear": "", "unclear": "dim"}
_SPELLINGS = {"−": "-", "–": "-", "—": "-", "±": "+/-", "×": "x", "’": "'", "…": "...", "≥": ">=", "≤": "<="}
_MOST_DETAIL_SENTENCES = 8


def print_summary(results: StudyResults, stream: TextIO) -> None:
    view, screen = ResultsView(results), _Screen(stream)
    screen.say(view.findings.title, style="bold")
    screen.say(view.findings.question or "")
    screen.say(", ".join(outline(view)), style="dim")
    if alert := incomplete(view.findings.warnings):
        screen.skip()
        screen.say(alert, style="bold red")
    if view.details.reading:
        screen.skip()
        facts = reading_facts(view.details.reading, most=6)
        width = min(16, max(len(label) for label, _ in facts))
        for label, text in facts:
            screen.say(text, lead=f"{label + ':':<{width + 1}} ", lead_style="dim")
    for answer in answers(view, _MOST_DETAIL_SENTENCES):
        screen.skip()
        _print_answer(answer, screen)


def _print_answer(answer: Answer, screen: "_Screen") -> None:
    screen.say(answer.headline)
    width = max((len(finding.verdict or "-") for finding in answer.findings), default=0)
    for finding in answer.findings:
        style = _STYLES[TONES[finding.verdict]] if finding.verdict else ""
        gap = "  " if finding.verdict else " "
        screen.say(finding.sentence, lead=f"  {finding.verdict or '-':<{width}}{gap}", lead_style=style)
    screen.say(answer.remark, lead="  ")
    screen.say(answer.warning, lead="  ", style="yellow")


def print_warnings(results: StudyResults, stream: TextIO) -> None:
    screen = _Screen(stream)
    for notice in notices(results.findings.warnings, most=2):
        screen.skip()
        screen.say(f"warning [{notice.code}]: {notice.title}", style="yellow")
        for where, message in notice.cases:
            screen.say(f"{where}: {message}" if where else message, lead="  ")
        screen.say(notice.more, lead="  ", style="dim")


class _Screen:
    """Prints wrapped lines, in colour only if the terminal wants it, and in characters that the stream has."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        colours = stream.isatty() and not os.environ.get("NO_COLOR")
        self._console = Console(file=stream, color_system="auto" if colours else None, force_jupyter=False)
        self._width = max(40, min(self._console.width, 100)) if stream.isatty() else 80

    def skip(self) -> None:
        self._stream.write("\n")

    def say(self, text: str, style: str = "", lead: str = "", lead_style: str = "") -> None:
        """Prints `lead` and then the text, whose later lines are indented to the end of `lead`."""
        if not text:
            return
        body, margin = self._styled(text.strip(), style), self._styled(lead, lead_style)
        for line in body.wrap(self._console, max(20, self._width - margin.cell_len), overflow="fold"):
            line.rstrip()
            self._console.print(Text.assemble(margin, line), soft_wrap=True)
            margin = Text(" " * margin.cell_len)

    def _styled(self, text: str, style: str) -> Text:
        parts = ((self._encodable(part), "bold" if name else "") for part, name in spans(text))
        return Text.assemble(*parts, style=style)

    def _encodable(self, text: str) -> str:
        encoding = self._console.encoding
        # A typed minus sign can be searched for and pasted into a program.
        characters = (
            _SPELLINGS.get(each, each) if each == "−" or not each.encode(encoding, "ignore") else each
            for each in text
        )
        return "".join(characters).encode(encoding, "backslashreplace").decode(encoding)
