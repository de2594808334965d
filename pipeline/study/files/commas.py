"""Finds decimal commas and thousands separators in a list, where each comma starts another value."""

import re
from itertools import pairwise

_BEFORE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}")
_THOUSANDS = re.compile(r"0\d\d(\.\d+)?")
_TWO_NUMBERS = re.compile(r"[-+]?\d+,\d+")
_ADVICE = "Write numbers with a decimal point and no thousands separator"


def comma_mistake(items: str) -> str | None:
    """The error for a thousands separator, as in `1,000`, among the `items` between a list's brackets."""
    for before, after in pairwise(items.split(",")):
        before, after = before.lstrip(), after.rstrip()
        if _BEFORE_THOUSANDS.fullmatch(before) and _THOUSANDS.fullmatch(after):
            return (
                f"{before},{after} would be read as two values. Write {before}{after}, "
                "or put a space after the comma if two are meant."
            )
    return None


def comma_warning(items: str) -> str | None:
    """The warning for commas that may be decimal, as in `0,5, 1,25` or `1,05`."""
    items = items.strip().rstrip(",")
    is_mixed = re.search(r"\d,\d", items) and re.search(r"[,;] +\S|\d;\d", items)
    rows = re.split(r",\s*\n\s*", items)
    is_one_a_line = len(rows) > 1 and any(map(_TWO_NUMBERS.fullmatch, rows))
    has_lone_zero = re.search(r"(^|[ ,])[-+]?(0|[1-9]\d*),0\d", items)
    if not (is_mixed or is_one_a_line or has_lone_zero):
        return None
    values = [value.strip() for value in items.split(",")]
    shown = ", ".join(values[:12]) + (", ..." if len(values) > 12 else "")
    return f"read as the {len(values)} values {shown}. {_ADVICE}, and space all commas alike."
