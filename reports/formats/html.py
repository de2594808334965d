"""Writes a document as one HTML page, with no script and nothing to fetch."""

import re
from functools import cache
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup, escape

from ..document import FULL_WIDTH, NARROW_WIDTH, TONES, Document, Figure
from ..prose import plain, spans


def html_page(document: Document) -> str:
    return _template().render(document=document, page=True)


def html_fragment(document: Document) -> str:
    return _template().render(document=document, page=False)


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(text=_text, plain=plain, drawn=_drawn, anchor=_anchor, kind=_kind)
    folder = files(__package__)
    styles = Markup((folder / "report.css").read_text(encoding="utf-8"))
    shared = {"styles": styles, "tones": TONES, "FULL_WIDTH": FULL_WIDTH, "NARROW_WIDTH": NARROW_WIDTH}
    return environment.from_string((folder / "report.html.jinja").read_text(encoding="utf-8"), shared)


def _text(text: str) -> Markup:
    return Markup(
        "".join(f"<strong>{escape(part)}</strong>" if name else escape(part) for part, name in spans(text))
    )


def _drawn(figure: Figure, width: int) -> Markup:
    return Markup(figure.chart.svg(width, figure.caption))


def _anchor(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower())


def _kind(block: object) -> str:
    return type(block).__name__
