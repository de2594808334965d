"""Reads what a program printed: one JSON object, a CSV header with one row, or `name value` lines."""

import csv
import json
import re
from collections.abc import Iterable

from ...recording.run import RecordingError

_MISSING = ("", "na", "n/a", "nan", "-nan", "null", "none")
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([ed][-+]?\d+)?|inf(inity)?)", re.ASCII)
_PAIR = re.compile(r"([^\s:=,;]+)(?:\s*[:=]\s*|\s+)(\S+)")
_EXPECTED = "one JSON object, a CSV header with one row, or a line `name value` for each output"


def read_printed(text: str) -> dict[str, object]:
    """The outputs in a program's text. Other lines are allowed only around JSON, where none can pass for one."""
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    if not lines:
        raise RecordingError(f"the program printed nothing. It must print {_EXPECTED}.")
    for reader in (_json, _pairs, _table):
        if (outputs := reader(lines)) is not None:
            return outputs
    odd = next((line for line in lines if _pairs([line]) is None), lines[0])
    raise RecordingError(
        f"cannot read the line {odd[:80]!r}. The program must print {_EXPECTED}; "
        "anything else belongs on standard error."
    )


def _json(lines: list[str]) -> dict[str, object] | None:
    text, objects, end = "\n".join(lines), [], 0
    decoder = json.JSONDecoder(object_pairs_hook=_unique)
    for start in re.finditer(r'^\{\s*["}]', text, re.MULTILINE):
        if start.start() >= end:
            try:
                found, end = decoder.raw_decode(text, start.start())
            except json.JSONDecodeError as error:
                raise RecordingError(f"the program printed JSON that is not valid: {error}.") from None
            objects.append(found)
    if len(objects) > 1:
        raise RecordingError(f"the program printed {len(objects)} JSON objects. It must print one.")
    return objects[0] if objects else None


def _pairs(lines: list[str]) -> dict[str, object] | None:
    matches = [match for line in lines if (match := _PAIR.fullmatch(line))]
    if len(matches) < len(lines):
        return None
    return _outputs((match[1].strip('"'), match[2]) for match in matches)


def _table(lines: list[str]) -> dict[str, object] | None:
    if len(lines) != 2:
        return None
    separator = next((mark for mark in "\t;" if mark in lines[0]), ",")
    names, cells = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    if len(names) != len(cells) or any(_NUMBER.fullmatch(name) for name in names):
        return None
    if separator == ";":
        cells = [cell.replace(",", ".") for cell in cells]
    # R writes row names under an empty heading.
    return _outputs((name.strip(), cell) for name, cell in zip(names, cells, strict=True) if name.strip())


def _outputs(cells: Iterable[tuple[str, str]]) -> dict[str, object] | None:
    outputs: list[tuple[str, object]] = []
    for name, cell in cells:
        text = cell.strip().lower()
        if text in _MISSING:
            outputs.append((name, None))
        elif text in ("true", "false"):
            outputs.append((name, text == "true"))
        elif _NUMBER.fullmatch(text):
            outputs.append((name, float(text.replace("d", "e"))))  # Fortran writes 1.5D+02
        else:
            return None
    return _unique(outputs)


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    outputs: dict[str, object] = {}
    for name, value in pairs:
        if name in outputs:
            raise RecordingError(f"the program printed '{name}' twice. Give each output once.")
        outputs[name] = value
    return outputs
