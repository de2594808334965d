"""Reads and writes one model's batches. No file is ever changed, so several studies can use a store at once."""

import os
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from ..errors import DISK_FULL, StudyKeyError
from ..recording.run import Run
from . import batch, layout
from .batch import Header, Row
from .layout import BatchName
from .saver import CannotSave


class Batch:
    """A batch file that has passed its checksum. Its runs are decoded on first use."""

    def __init__(self, content: bytes, checksum: str) -> None:
        self.header, self.checksum = batch.read_header(content), checksum
        self.checks: Header = self.header.get("checks", {})
        self.run_keys = frozenset(self.header["settings"])
        self._content = content

    @cached_property
    def runs(self) -> dict[str, list[tuple[int, Run]]]:
        """The replication indices and runs, by run key."""
        runs = defaultdict(list)
        for key, index, run in batch.decode(self._content):
            runs[key].append((index, run))
        self._content = b""
        return runs


class ModelStore:
    """One model's folder in a store. It reads only the files that were there when it was opened."""

    def __init__(
        self, store: Path, label: str, version: str, note: Callable[[str], None], former_version: str = ""
    ) -> None:
        self._versions = (version, former_version)
        self._store, self._label, self._version, self._note = store, label, version, note
        self._folder = layout.model_folder(store, label)
        if layout.stated_format(store) is None and os.path.exists(store / layout.MARKER):  # noqa: PTH110
            note(f"{store / layout.MARKER} is damaged. It is written again with the next results.")
        self._by_prefix: dict[str, list[BatchName]] = defaultdict(list)
        for name in self._list():
            for start in range(0, len(name.prefixes), 4):
                self._by_prefix[name.prefixes[start : start + 4]].append(name)
        self._headers: dict[BatchName, Header | None] = {}
        self._batches: dict[BatchName, Batch | None] = {}
        self._times: dict[BatchName, int] = {}
        self._run_keys: dict[BatchName, frozenset[str]] = {}

    def batches(self, run_key: str) -> list[Batch]:
        """The batches of this model version with this run key, newest first, back to the last run with `fresh`."""
        names = [name for name in self._candidates(run_key) if name.version in self._versions]
        opened = (
            self._open(name) for name in names if name.prefixes != "many" or self._has_key(name, run_key)
        )
        found = [one for one in opened if one and run_key in one.run_keys]
        since = max((one.header["replaces_before"] for one in found), default=0)
        found = [one for one in found if one.header["written"] >= since]
        return sorted(found, key=lambda one: one.header["written"], reverse=True)

    def latest(self, run_key: str) -> Header | None:
        """The header of the newest batch with this run key, of any version of the model."""
        names = sorted(self._candidates(run_key), key=self._modified, reverse=True)
        return next((self._headers[name] for name in names if self._has_key(name, run_key)), None)

    def require_writable(self) -> None:
        """Raises if the store cannot be written. It creates nothing."""
        existing = next(path for path in (self._folder, *self._folder.parents) if os.path.lexists(path))
        if not existing.is_dir():
            raise StudyKeyError(("store",), f"{existing} is not a folder. Name another with store=FOLDER.")
        if not os.access(existing, os.W_OK | os.X_OK):
            raise StudyKeyError(("store",), f"{existing} cannot be written. Name another with store=FOLDER.")

    def write(
        self,
        rows: Sequence[Row],
        depends: object,
        replaces_before: int,
        checks: Header | None = None,
        checked: Sequence[str] = (),
    ) -> BatchName:
        """Writes the rows as one batch. `checked` are further run keys that `checks` applies to."""
        run_keys = sorted({*checked, *(key for key, _, _ in rows)})
        header = {
            "format": layout.FORMAT,
            "model": self._label,
            "settings": run_keys,
            "written": time.time_ns(),
            "replaces_before": replaces_before,
            "depends": depends,
            "checks": checks or {},
        }
        content = batch.encode(header, rows)
        name = BatchName.of(self._version, run_keys, content)
        try:
            layout.mark(self._store)
            layout.write_atomically(self._folder / str(name), content)
        except OSError as error:
            raise CannotSave(
                f"Cannot save replications in {self._store}: {error.strerror or error}. The study goes on, but "
                "a later run may simulate them again. "
                f"{'Free some space' if error.errno in DISK_FULL else 'Make it writable'}, or name another "
                "folder with store=FOLDER."
            ) from None
        return name

    def remove(self, name: BatchName) -> None:
        """Removes a batch if it can. One that stays is unchecked, so it is checked before it is trusted."""
        with suppress(OSError):
            (self._folder / str(name)).unlink()

    def _list(self) -> list[BatchName]:
        try:
            with os.scandir(self._folder) as entries:
                return [name for entry in entries if (name := BatchName.parse(entry.name))]
        except OSError:
            return []

    def _candidates(self, run_key: str) -> list[BatchName]:
        return list(dict.fromkeys((*self._by_prefix.get(run_key[:4], ()), *self._by_prefix.get("many", ()))))

    def _modified(self, name: BatchName) -> int:
        if name not in self._times:
            with suppress(OSError):
                self._times[name] = (self._folder / str(name)).stat().st_mtime_ns
        return self._times.setdefault(name, 0)

    def _has_key(self, name: BatchName, run_key: str) -> bool:
        """Whether a batch has this run key. It reads only the header, since the batch may be large."""
        if name not in self._run_keys:
            try:
                header: Header | None = batch.read_header(self._folder / str(name))
            except batch.UNREADABLE:
                header = opened.header if (opened := self._open(name)) else None
            self._headers[name] = header
            self._run_keys[name] = frozenset(header["settings"] if header else ())
        return run_key in self._run_keys[name]

    def _open(self, name: BatchName) -> Batch | None:
        if name not in self._batches:
            self._batches[name] = self._read(self._folder / str(name), name.checksum)
        return self._batches[name]

    def _read(self, file: Path, checksum: str) -> Batch | None:
        try:
            content = file.read_bytes()
        except FileNotFoundError:  # the store was cleared since it was listed
            return None
        except OSError as error:
            self._note(f"Cannot read {file} ({error.strerror}), so its replications are simulated again.")
            return None
        if layout.checksum(content) == checksum:
            return Batch(content, checksum)
        self._note(
            f"The store file {file} is damaged. It was removed, and its replications are simulated again."
        )
        with suppress(OSError):
            file.unlink()
        return None
