"""Parses numbers as people write them: either decimal mark, thousands separators, a unit, true and false."""

import math
import re
import unicodedata
from typing import NamedTuple

from .vocabulary import UNIT

MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "-nan", "NULL", "null", "None", "#N/A", "<NA>", "--")
_MISSING = frozenset(text.casefold() for text in MISSING)
_TRUTHS = {
    "true": 1.0,
    "false": 0.0,
    "wahr": 1.0,
    "falsch": 0.0,
    "vrai": 1.0,
    "faux": 0.0,
    "yes": 1.0,
    "no": 0.0,
}
_PARTS = re.compile(
    r"(?P<sign>[+-]?)(?P<money>[$€£¥]?) ?(?P<digits>[+-]?[.,]?[0-9](?:[0-9.,'’]| (?=[0-9]))*)"
    r"(?P<exponent>[eE][+-]?[0-9]+)?(?P<unit> ?(?:\[[^\]]*\]|[%$€£¥]|[^\W\d_][^\s\d]*))?"
)
TRUTH = "true/false"  # stands in the place of a unit


def _grammar(mark: str, grouper: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}([{grouper} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    return re.compile(rf"[+-]?(?:{grouped}|[0-9]*)(?:[{mark}][0-9]*)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


class Numeral(NamedTuple):
    """A cell's value under each decimal mark: None where it is no number, NaN where it is missing."""

    point: float | None
    comma: float | None
    unit: str = ""

    def value(self, mark: str) -> float | None:
        return self.comma if mark == "," else self.point

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and abs(self.point - self.comma) > 0


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def is_number(text: str) -> bool:
    return not is_missing(text) and numeral(text)[:2] != (None, None)


def numeral(text: str) -> Numeral:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    folded = text.casefold()
    if folded in _MISSING:
        return Numeral(math.nan, math.nan)
    if folded in _TRUTHS:
        return Numeral(_TRUTHS[folded], _TRUTHS[folded], TRUTH)
    if re.fullmatch(r"[+-]?inf(inity)?", folded):
        return Numeral(float(folded), float(folded))
    parts = _PARTS.fullmatch(text) if len(text) <= 400 else None
    if not parts or not _is_unit(parts["unit"] or ""):
        return Numeral(None, None)
    digits, exponent = parts["sign"] + parts["digits"], parts["exponent"] or ""
    unit = parts["money"] + (parts["unit"] or "").strip(" []")
    return Numeral(_value(digits, exponent, "."), _value(digits, exponent, ","), unit)


def level_of(text: str) -> bool | int | float | str:
    """Parses a factor's level as a boolean or a number, and otherwise leaves it as text."""
    if len(text) > 1 and text[0] == text[-1] == '"':
        return text[1:-1]
    if text.casefold() in ("true", "false"):
        return text.casefold() == "true"
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,40})", text):
        return int(text)
    read = numeral(text)
    if read.point is None or read.unit or not math.isfinite(read.point) or re.search(r"^0[0-9]|[, ]", text):
        return text
    return plain(read.point)


def plain(value: float) -> int | float:
    """A whole number as an int, and any other as it is."""
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _is_unit(suffix: str) -> bool:
    """Whether the text after a number is a unit: `12 min` and `12min` are numbers, but `2nd` and `3b` are labels."""
    return not suffix[:1].isalpha() or suffix in UNIT


def _value(digits: str, exponent: str, mark: str) -> float | None:
    match = _GRAMMARS[mark].fullmatch(digits)
    if not match or (match[1] and exponent):
        return None
    return float((digits.replace(match[1], "") if match[1] else digits).replace(",", ".") + exponent)
