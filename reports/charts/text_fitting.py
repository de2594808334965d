"""How wide text is in the charts' typeface, and how to fit it into less."""

import re
import unicodedata

FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"
SIZE = 12.5
LINE = 15

# Upper bounds, in ems, for classes of Helvetica's characters.
_CLASSES = (
    ("ijl'|", 0.26),
    (" ftI.,:;![]/\\", 0.28),
    ('r()-{}"*`', 0.39),
    ("cksvxyzJ", 0.5),
    ("abdeghnopquL0123456789_$#?", 0.56),
    ("=+<>~−±×FTZ", 0.62),
    ("wABCDEHKNPRSUVXY&", 0.73),
    ("mGMOQ", 0.84),
)
_EMS = {character: width for characters, width in _CLASSES for character in characters}
_PIECES = re.compile(r"[^ ,_/]*[ ,_/]+|[^ ,_/]+")


def text_width(text: str, size: float = SIZE) -> float:
    return size * sum(_EMS.get(character) or _unlisted(character) for character in text)


def _unlisted(character: str) -> float:
    if unicodedata.combining(character):
        return 0.0
    if character.islower():
        return 0.7
    return 1.3 if unicodedata.category(character) == "So" else 1.02


def shortened(text: str, room: float, size: float = SIZE) -> str:
    """Shortens text to fit `room` pixels. It cuts the middle, since long names tend to differ at their ends."""
    if text_width(text, size) <= room:
        return text
    half = (room - size) / 2
    return f"{_prefix(text, half, size)}…{_prefix(text[::-1], half, size)[::-1]}"


def _prefix(text: str, room: float, size: float) -> str:
    for length, character in enumerate(text):
        room -= text_width(character, size)
        if room < 0:
            return text[: max(length, 1)]
    return text


def wrapped(text: str, room: float, most: int = 3) -> list[str]:
    """At most `most` lines, broken after spaces and punctuation where there are any."""
    lines: list[str] = []
    while text_width(text) > room and len(lines) < most - 1:
        fits = _prefix(text, room, SIZE)
        pieces = _PIECES.findall(fits)
        line = "".join(pieces[:-1]) if len(pieces) > 1 and fits[-1] not in " ,_/" else fits
        lines.append(line.rstrip())
        text = text[len(line) :].lstrip()
    return [*lines, shortened(text, room)] if text else lines
