"""The record of how files were read, for the report, and helpers that word the readers' messages."""

import re
from collections.abc import Iterable

from ..results.details import Reading

_ORDER = ("Sheet", "Layout", "Scenarios", "Replications", "Time", "Measures", "Values", "Pairing")


def quoted(text: str) -> str:
    """A cell or a name in quotes, shortened and on one line."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listed(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def option(key: str, *names: str) -> str:
    """An override of `data.KEY`, as it would be typed on the command line."""
    words = [name if re.fullmatch(r"[A-Za-z_][\w.-]*", name) else f"'{name}'" for name in names]
    setting = f"data.{key}={words[0] if len(words) == 1 else '[' + ','.join(words) + ']'}"
    return f'"{setting}"' if "'" in setting else setting


class ReadingNotes:
    """Collects facts about how the files were read, and what was skipped. A repeated note is kept once."""

    def __init__(self) -> None:
        self._facts: dict[str, dict[str, None]] = {label: {} for label in _ORDER}
        self._skipped: dict[str, dict[str, None]] = {}

    def fact(self, label: str, text: str) -> None:
        self._facts[label][text] = None

    def skip(self, what: str, why: str) -> None:
        self._skipped.setdefault(why, {})[what] = None

    def reading(self, files: Iterable[str], formats: Iterable[str]) -> Reading:
        return Reading(
            files=tuple(files),
            format=", ".join(dict.fromkeys(formats)),
            facts=tuple((label, "; ".join(texts)) for label, texts in self._facts.items() if texts),
            skipped=tuple((listed(what), why) for why, what in self._skipped.items()),
        )
