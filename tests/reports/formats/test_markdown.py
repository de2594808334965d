"""Names and other text come through Markdown as they were typed."""

import html
import re
from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from halfwidth.reports.document import Document, Facts, Heading, Paragraph, Row, Section, Table
from halfwidth.reports.formats.markdown import markdown_page
from halfwidth.reports.prose import strong

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
SVG = "{http://www.w3.org/2000/svg}"


def test_hostile_names_stay_text_in_markdown_and_figures(report, hostile_names):
    made = report("hostile")
    rendered = MARKDOWN.render(made.read("report.md"))
    cells = [html.unescape(cell) for cell in re.findall("<td[^>]*>([^<]*)", rendered)]
    assert set(hostile_names) <= {cell.strip() for cell in cells}
    assert not re.search("<(b|i|u|script)>|<img src=x|<ol>", rendered)
    drawing = ElementTree.parse(next((made.folder / "figures").glob("*-estimates.svg")))
    assert set(hostile_names[:5]) <= {text.text for text in drawing.iter(f"{SVG}text")}


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(st.sampled_from([*"\\`*_[]()<>&#;|$~!-+=.1a ", "amp", "http://"]), min_size=1).map("".join))
def test_any_text_comes_through_markdown_as_typed(text):
    text = text.strip() or "a"
    table = Table("", ["name"], [Row([text])])
    blocks = [Heading(text), Paragraph(text), Paragraph(f"{strong(text)} wins"), Facts([(text, text)]), table]
    rendered = MARKDOWN.render(markdown_page(Document("", "", [], "", [Section("Part", blocks)])))
    shown = html.escape(text, quote=False)
    for expected in (
        "<h3>{0}</h3>",
        "<p>{0}</p>",
        "<p><strong>{0}</strong> wins",
        "<li>{0}: {0}</li>",
        "<td>{0}</td>",
    ):
        assert expected.format(shown) in rendered
