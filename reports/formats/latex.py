"""The report's tables, to be input into a paper."""

import re
import unicodedata

from ..document import Document, Row, Table
from ..prose import plain, sentences

_PREAMBLE = (
    "% Tables from halfwidth. They need \\usepackage{array,booktabs,longtable} and \\usepackage[T1]{fontenc}."
)
_SPELLINGS = {
    **{character: f"\\{character}" for character in "&%$#{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # these could be taken for an argument of \\
    "_": r"\_\allowbreak{}",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "–": "--",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "→": r"$\to$",
    "…": r"\dots{}",
}
_GREEK = {
    letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_TRANSLATION = str.maketrans(_SPELLINGS | _GREEK)
_LIGATURES = re.compile(r"(?<=-)(?=-)|(?<=,)(?=,)|(?<=')(?=')")
_LINE = 84  # about the characters that fit across a page in this size


def latex_tables(document: Document) -> str:
    parts = [_PREAMBLE]
    if document.alert:
        parts.append(f"\\noindent\\textbf{{{_text(document.alert)}}}")
    parts += [_table(table, number) for table, number in document.tables.items()]
    return "\n\n".join(parts) + "\n"


def _text(text: str) -> str:
    return "{}".join(piece.translate(_TRANSLATION) for piece in _LIGATURES.split(plain(text)))


def _cells(row: Row) -> list[str]:
    first, *rest = row.cells
    return [f"{first} ({'; '.join(row.marks)})" if row.marks else first, *rest]


def _columns(table: Table) -> str:
    """The column specification. Numbers take the width they need; words share the rest, and wrap if need be."""
    columns = zip(*map(_cells, table.rows), strict=True)
    widths = [
        max(map(len, [*cells, *_stacked(heading, column >= table.text_columns)]))
        for column, (heading, cells) in enumerate(zip(table.headings, columns, strict=True))
    ]
    words, numbers = widths[: table.text_columns], widths[table.text_columns :]
    room = max(_LINE - sum(numbers) - 2 * len(widths), 12 * len(words))
    if sum(words) <= room:
        return "l" * len(words) + "r" * len(numbers)
    short = [width for width in words if width <= room / len(words)]
    share = (room - sum(short)) / (len(words) - len(short)) / _LINE
    wrapping = f">{{\\raggedright\\arraybackslash}}p{{{share:.2f}\\linewidth}}"
    return "".join("l" if width in short else wrapping for width in words) + "r" * len(numbers)


def _stacked(heading: str, numeric: bool) -> list[str]:
    """A heading's lines. That of a numeric column is split in two, so that it does not set the column's width."""
    words = heading.split()
    half = len(words) // 2
    return [" ".join(words[:half]), " ".join(words[half:])] if numeric and half else [heading]


def _heading(heading: str, numeric: bool) -> str:
    lines = [_text(line) for line in _stacked(heading, numeric)]
    return r"\begin{tabular}[b]{@{}r@{}}" + r"\\".join(lines) + r"\end{tabular}" if lines[1:] else lines[0]


def _table(table: Table, number: int) -> str:
    headings = (_heading(each, column >= table.text_columns) for column, each in enumerate(table.headings))
    head = f"\\toprule\n{' & '.join(headings)} \\\\\n\\midrule"
    marks = f"In every row: {'; '.join(table.marks)}." if table.marks else ""
    caption = _text(sentences(table.caption, marks, table.note))
    lines = [
        "\\begingroup\\footnotesize\\setlength{\\tabcolsep}{4pt}\\setlength{\\LTcapwidth}{\\linewidth}",
        f"\\begin{{longtable}}{{@{{}}{_columns(table)}@{{}}}}",
        f"\\caption{{{caption}}}\\label{{tab:halfwidth-{number}}} \\\\",
        f"{head}\n\\endfirsthead\n{head}\n\\endhead\n\\bottomrule\n\\endfoot",
        *(" & ".join(map(_text, _cells(row))) + " \\\\" for row in table.rows),
        "\\end{longtable}\n\\endgroup",
    ]
    return "\n".join(lines)
