"""Where a store keeps things. Released stores must stay readable, so a change here needs a new `FORMAT`.

halfwidth-store.json                   {"format": 1}
MODEL-HASH/VERSION_SETTINGS_SUM.parquet   one batch of replications
"""

import hashlib
import json
import re
import uuid
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import StudyKeyError

FORMAT = 1
MARKER = "halfwidth-store.json"

MODEL_FOLDER = re.compile(r"[a-z0-9_]{1,24}-[0-9a-f]{12}")
PARTIAL = re.compile(r"\.halfwidth-[0-9a-f]{32}\.partial")
_BATCH = re.compile(r"([0-9a-f]{16})_(many|(?:[0-9a-f]{4})+)_([0-9a-f]{24})\.parquet")
_MOST_PREFIXES = 8


class BatchName(NamedTuple):
    """The parts of a batch's file name, which let most files be ruled out without opening them."""

    version: str  # of the model and all that it loads
    prefixes: str  # four characters of each run key, or "many"
    checksum: str

    @classmethod
    def of(cls, version: str, run_keys: Collection[str], content: bytes) -> "BatchName":
        prefixes = "".join(sorted(key[:4] for key in run_keys)) if len(run_keys) <= _MOST_PREFIXES else "many"
        return cls(version, prefixes, checksum(content))

    @classmethod
    def parse(cls, name: str) -> "BatchName | None":
        return cls(*match.groups()) if (match := _BATCH.fullmatch(name)) else None

    def __str__(self) -> str:
        return "_".join(self) + ".parquet"


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def model_folder(store: Path, label: str) -> Path:
    words = re.sub(r"[^a-z0-9]+", "_", label.lower())[:24] or "_"
    return store / f"{words}-{checksum(label.encode(errors='backslashreplace'))[:12]}"


def stated_format(store: Path) -> int | None:
    """The store's format, or None if its marker file is missing or damaged. Raises for a newer format."""
    try:
        stated = json.loads((store / MARKER).read_bytes())["format"]
    except (OSError, ValueError, LookupError, TypeError):
        return None
    if not isinstance(stated, int):
        return None
    if stated > FORMAT:
        raise StudyKeyError(
            ("store",),
            f"{store} has format {stated}, but this version of halfwidth knows only format {FORMAT}. "
            "It was left untouched. Upgrade halfwidth, or name another folder with store=FOLDER.",
        )
    return stated


def mark(store: Path) -> None:
    """Writes the store's marker file, unless it has a sound one."""
    if stated_format(store) is None:
        write_atomically(store / MARKER, json.dumps({"format": FORMAT}).encode() + b"\n")


def write_atomically(path: Path, content: bytes) -> None:
    """Writes a file so that readers see all of it or none. One torn by a power cut fails its checksum."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".halfwidth-{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise
