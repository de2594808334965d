"""Connects a study to the store."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...recording.run import Run
from ...store.batch import Row
from ...store.layout import BatchName
from ...store.model_store import Batch, ModelStore
from ...store.saver import Saver
from ..tracking.audit import THREAD_PREFIX
from .dependency_log import DependencyLog
from .stored_dependencies import StoredDependencies


class StoredRun(NamedTuple):
    """A run from the store, and whether the checks on the model have covered it."""

    run: Run
    is_checked: bool


class RunCache:
    """Reads the stored runs whose dependencies are unchanged, and saves new runs with theirs."""

    def __init__(self, store: Path, log: DependencyLog, note: Callable[[str], None], fresh: bool) -> None:
        self._log, self._note, self._fresh = log, note, fresh
        self._store = ModelStore(store.absolute(), log.model.label, log.key, note, log.former_key)
        self._opened = time.time_ns()
        self._valid: dict[Batch, bool] = {}
        self._explained: set[str] = set()
        self._started = False
        self._isolated: bool | None = None  # which runs to use and to write; None uses both kinds
        self._checks: dict[str, Any] = {}  # for the header of each batch
        self._written: list[BatchName] = []
        self._passed: Sequence[str] = ()  # the run keys that the checks have covered
        self._repeated: set[tuple[str, int]] = set()  # runs that are in the store twice
        self.saver = Saver(self._write, f"{THREAD_PREFIX}-saver", note)

    def use_only(self, *, isolated: bool, has_leak: bool = False) -> None:
        self._isolated = isolated
        self._checks = {name: True for name, value in (("isolated", isolated), ("leak", has_leak)) if value}

    def stored(self, key: str, measures_any: Callable[[Iterable[str]], bool]) -> dict[int, list[StoredRun]]:
        """The valid runs by replication, newest first. One has several if different statistics were asked for."""
        runs: dict[int, list[StoredRun]] = defaultdict(list)
        batches = self._batches(key)
        passed = [batch for batch in batches if "passed" in batch.checks]
        # Checks that passed over some outputs say nothing to a study that measures them.
        passed = [batch for batch in passed if not measures_any(batch.checks.get("except", ()))]
        covered = {checksum for batch in passed for checksum in (batch.checksum, *batch.checks["passed"])}
        for batch in batches:
            for index, run in batch.runs[key]:
                runs[index].append(StoredRun(run, batch.checksum in covered))
        return runs

    def shows_leak(self, key: str) -> bool:
        return any("leak" in batch.checks for batch in self._batches(key))

    def passed(self, keys: Sequence[str], unrepeatable: set[str], example: Row) -> None:
        """Records that the runs under these keys passed the checks, in the header of the next batch.

        That header lists the earlier batches that the checks covered. If no run is waiting to be saved, `example`
        is saved again so that there is a batch to write.
        """
        with self.saver.paused() as unsaved:
            earlier = {batch.checksum for key in keys for batch in self._batches(key)}
            self._checks["passed"] = sorted(earlier | {name.checksum for name in self._written})
            self._checks["except"] = sorted(unrepeatable)
            self._passed = keys
            if not unsaved:
                self.save_again(example)

    def save_again(self, row: Row) -> None:
        """Saves a run that the store has already, marked so that it is counted once."""
        self._repeated.add(row[:2])
        self.saver.add(row)

    def withdraw(self) -> None:
        """Removes the batches that this study has written, and drops its unsaved runs."""
        self.saver.discard()
        while self._written:
            self._store.remove(self._written.pop())

    def start_afresh(self) -> None:
        self._fresh = True

    def before_simulating(self, key: str) -> None:
        """Makes sure that the store can be written, and tells the user why any stored runs are out of date."""
        if not self._started:
            self._store.require_writable()
            self.saver.start()
            self._started = True
        if self._fresh or key in self._explained:
            return
        self._explained.add(key)
        header = self._store.latest(key)
        if header and (changes := StoredDependencies(header["depends"], self._log).changes()):
            more = f", and {len(changes) - 4} more" if len(changes) > 4 else ""
            self._note(f"Simulating again, because {', '.join(changes[:4])}{more}.")

    def _batches(self, key: str) -> list[Batch]:
        batches = [] if self._fresh else self._store.batches(key)
        usable = (batch for batch in batches if self._isolated in (None, "isolated" in batch.checks))
        return [batch for batch in usable if self._is_valid(batch)]

    def _is_valid(self, batch: Batch) -> bool:
        if batch not in self._valid:
            stored = StoredDependencies(batch.header["depends"], self._log)
            self._valid[batch] = not stored.changes()
            if self._valid[batch]:
                self._log.add(stored.relocated())
        return self._valid[batch]

    def _write(self, rows: list[Row]) -> None:
        # After a fresh run, later studies must not go back to the older batches.
        since = self._opened if self._fresh else 0
        repeated = sum(row[:2] in self._repeated for row in rows)
        checks = self._checks | ({"repeated": repeated} if repeated else {})
        self._written.append(self._store.write(rows, self._log.to_json(), since, checks, self._passed))
