"""GitHub-flavoured Markdown, with the figures linked from their files."""

import re
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from ..document import (
    Answer,
    Block,
    Command,
    Document,
    Facts,
    Figure,
    Fold,
    Gallery,
    Heading,
    Notice,
    Paragraph,
    Row,
    Table,
)
from ..prose import plain, spans

# Only what would be read as markup is escaped, so that the file also reads well as it is.
_MARKUP = re.compile(r"[\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = re.compile(r"&(?=#?\w+;)|<(?! )")
_BLOCK_START = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[-+>]))")


def markdown_page(document: Document) -> str:
    parts = [f"# {_text(document.title)}", _line(document.question), " · ".join(document.outline)]
    if document.alert:
        parts.append(f"> **{_text(document.alert)}**")
    for section in document.sections:
        parts.append(f"## {section.title}")
        parts += [part for block in section.blocks for part in _block(block, document)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _escaped(text: str) -> str:
    text = _ENTITIES.sub(lambda match: "&lt;" if match[0] == "<" else "&amp;", text)
    return _MARKUP.sub(r"\\\g<0>", text)


def _text(text: str) -> str:
    return "".join(
        f"**{_escaped(part)}**" if name and part == part.strip() else _escaped(part)
        for part, name in spans(text)
    )


def _line(text: str) -> str:
    """Escapes text for the start of a line, where a dash or a number would begin a list."""
    return _BLOCK_START.sub(r"\1\\", _text(text).strip())


def _block(block: Block, document: Document) -> Iterator[str]:
    match block:
        case Heading(text, aside):
            yield f"### {_text(text)} ({_text(aside)})" if aside else f"### {_text(text)}"
        case Paragraph(text):
            yield _line(text)
        case Command(text):
            yield f"    {plain(text)}"
        case Facts(pairs):
            yield "\n".join(f"- {_line(f'{label}: {fact}')}" for label, fact in pairs)
        case Notice():
            yield _notice(block)
        case Answer():
            yield from _answer(block)
        case Table():
            yield from _table(block, document)
        case Figure():
            yield f"![Figure {document.figures[block]}]({document.path_of(block)})"
            yield f"Figure {document.figures[block]}. {_text(block.caption)}"
        case Fold(summary, blocks):
            yield from _folded(summary, (part for each in blocks for part in _block(each, document)))
        case Gallery(figures):
            yield from (part for figure in figures for part in _block(figure, document))


def _folded(summary: str, parts: Iterable[str]) -> list[str]:
    return [f"<details><summary>{escape(plain(summary))}</summary>", *parts, "</details>"]


def _notice(notice: Notice) -> str:
    cases = [_line(f"{where}: {message}" if where else message) for where, message in notice.cases]
    lines = [f"**Warning: {notice.title}** (`{notice.code}`)", *cases, notice.more]
    return "\n>\n".join(f"> {line}" for line in lines if line)


def _answer(answer: Answer) -> Iterator[str]:
    yield _line(answer.headline)
    yield "\n".join(
        f"- *{each.verdict.capitalize()}.* {_text(each.sentence)}"
        if each.verdict
        else f"- {_line(each.sentence)}"
        for each in answer.findings
    )
    yield _line(answer.remark)
    if answer.warning:
        yield f"> {_line(answer.warning)}"


def _table(table: Table, document: Document) -> Iterator[str]:
    shown, folded = table.parts
    yield _marked(f"Table {document.tables[table]}. {_text(table.caption)}", table.marks)
    yield _grid(table, shown)
    if folded:
        yield from _folded(f"{len(folded):,} more rows", [_grid(table, folded)])
    yield _line(document.notes.get(table, ""))


def _marked(text: str, marks: Sequence[str]) -> str:
    return f"{text} *({'; '.join(marks)})*" if marks else text


def _grid(table: Table, rows: Sequence[Row]) -> str:
    rules = ["---" if column < table.text_columns else "---:" for column in range(len(table.headings))]
    lines = [[_text(heading) for heading in table.headings], rules]
    for row in rows:
        first, *rest = map(_text, row.cells)
        lines.append([_marked(first, row.marks), *rest])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
