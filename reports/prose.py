"""Marks names in plain text, for each format to set in bold, and joins words into lists and sentences.

A name is marked by two control characters. Every control character of the user's is spelt out before it is shown,
so the most that a stray pair could do is to make some words bold.
"""

import re
from collections.abc import Iterator, Sequence

_MARKED = re.compile("\x02([^\x02\x03]*)\x03")
_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """The text on one line, with any character that could steer a terminal or reverse text spelt out."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], _BREAKS.sub(" ", text))


def strong(name: str) -> str:
    return f"\x02{visible(name)}\x03"


def spans(text: str) -> Iterator[tuple[str, bool]]:
    """Each piece of the text, and whether it is a marked name."""
    for position, part in enumerate(_MARKED.split(text)):
        if part:
            yield visible(part), position % 2 == 1


def plain(text: str) -> str:
    return "".join(part for part, _ in spans(text))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str], most: int | None = None, comma: str = ", ") -> str:
    """Joins items as "a, b and c", or beyond `most` as "a, b and 7 others"."""
    if most is not None and len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most:,} others"]
    return " and ".join(filter(None, [comma.join(items[:-1]), *items[-1:]]))


def named(names: Sequence[str], most: int = 4) -> str:
    """Lists names in bold, with semicolons if they hold commas."""
    comma = "; " if any("," in name for name in names[:most]) else ", "
    return listed([strong(name) for name in names], most, comma)


def capital(text: str) -> str:
    """Capitalises the first letter. A marked name at the start is left as typed."""
    return text[:1].upper() + text[1:]


def sentences(*parts: str | None) -> str:
    return " ".join(filter(None, parts))


def with_unit(number: str, unit: str | None) -> str:
    return f"{number} {unit}" if unit else number


def titled(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label
