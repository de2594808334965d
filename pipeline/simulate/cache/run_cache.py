"""The store as one study sees it: only the runs that still hold."""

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
from ..adapters.base import Model
from ..tracking.audit import THREAD_PREFIX
from .dependency_log import DependencyLog


class StoredRun(NamedTuple):
    run: Run
    is_checked: bool


class RunCache:
    def __init__(
        self,
        store: Path,
        model: Model,
        dependency_log: DependencyLog,
        note: Callable[[str], None],
        fresh: bool,
    ) -> None:
        self._dependency_log, self._note, self._fresh = dependency_log, note, fresh
        self._store = ModelStore(
            store.absolute(), model.label, dependency_log.key, note, dependency_log.former_key
        )
        self._opened = time.time_ns()
        self._valid: dict[Batch, bool] = {}
        self._explained: set[str] = set()
        self._started = False
        self._isolated: bool | None = None  # which runs to use and to write; None uses both kinds
        self._checks: dict[str, Any] = {}  # for the header of each batch
        self._written: list[BatchName] = []
        self._passed: Sequence[str] = ()  # the settings that the checks have covered
        self.saver = Saver(self._write, f"{THREAD_PREFIX}-saver", note)

    def use_only(self, *, isolated: bool, has_leak: bool = False) -> None:
        self._isolated = isolated
        self._checks = {name: True for name, value in (("isolated", isolated), ("leak", has_leak)) if value}

    def stored(self, key: str, measures_any: Callable[[Iterable[str]], bool]) -> dict[int, list[StoredRun]]:
        """By index, the newest first. Several are there if different statistics were asked for."""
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
        """The last batch names the earlier ones that the checks covered. If no run is unsaved, it holds `example`."""
        with self.saver.paused() as unsaved:
            earlier = {batch.checksum for key in keys for batch in self._batches(key)}
            self._checks["passed"] = sorted(earlier | {name.checksum for name in self._written})
            self._checks["except"] = sorted(unrepeatable)
            self._passed = keys
            if not unsaved:
                self.saver.add(example)

    def withdraw(self) -> None:
        """Takes back all that this study has stored or was about to."""
        self.saver.discard()
        while self._written:
            self._store.remove(self._written.pop())

    def start_afresh(self) -> None:
        self._fresh = True

    def before_simulating(self, key: str) -> None:
        """Says why, if this setting was stored before, and makes sure that the work can be kept."""
        if not self._started:
            self._store.require_writable()
            self.saver.start()
            self._started = True
        if self._fresh or key in self._explained:
            return
        self._explained.add(key)
        if (header := self._store.latest(key)) and (
            changes := self._dependency_log.changes(header["depends"])
        ):
            more = f", and {len(changes) - 4} more" if len(changes) > 4 else ""
            self._note(f"Simulating again, because {', '.join(changes[:4])}{more}.")

    def _batches(self, key: str) -> list[Batch]:
        batches = [] if self._fresh else self._store.batches(key)
        usable = (batch for batch in batches if self._isolated in (None, "isolated" in batch.checks))
        return [batch for batch in usable if self._holds(batch)]

    def _holds(self, batch: Batch) -> bool:
        if batch not in self._valid:
            self._valid[batch] = not self._dependency_log.changes(batch.header["depends"])
            if self._valid[batch]:
                self._dependency_log.adopt(batch.header["depends"])
        return self._valid[batch]

    def _write(self, rows: list[Row]) -> None:
        # Whoever asks for fresh results distrusts the old ones, so those must not come back next time.
        since = self._opened if self._fresh else 0
        self._written.append(
            self._store.write(rows, self._dependency_log.evidence(), since, self._checks, self._passed)
        )
