"""The store as one study sees it: only the runs that still hold."""

import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from ..recording.run import Run
from ..store.batch import Row
from ..store.saver import Saver
from ..store.shelf import Batch, Shelf
from .ledger import Ledger
from .loading.base import Model
from .tracking.watch import OUR_THREADS


class Archive:
    def __init__(
        self, store: Path, model: Model, ledger: Ledger, note: Callable[[str], None], fresh: bool
    ) -> None:
        self._ledger, self._note, self._fresh = ledger, note, fresh
        self._shelf = Shelf(store.absolute(), model.label, ledger.key, note)
        self._opened = time.time_ns()
        self._valid: dict[Batch, bool] = {}
        self._explained: set[str] = set()
        self._started = False
        self.saver = Saver(self._write, f"{OUR_THREADS}-saver", note)

    def stored(self, key: str) -> dict[int, list[Run]]:
        """By index, the newest first. Several are there if different statistics were asked for."""
        runs: dict[int, list[Run]] = defaultdict(list)
        for batch in [] if self._fresh else self._shelf.batches(key):
            if self._holds(batch):
                for index, run in batch.runs[key]:
                    runs[index].append(run)
        return runs

    def before_simulating(self, key: str) -> None:
        """Says why, if this setting was stored before, and makes sure that the work can be kept."""
        if not self._started:
            self._shelf.require_writable()
            self.saver.start()
            self._started = True
        if self._fresh or key in self._explained:
            return
        self._explained.add(key)
        if (header := self._shelf.latest(key)) and (changes := self._ledger.changes(header["depends"])):
            more = f", and {len(changes) - 4} more" if len(changes) > 4 else ""
            self._note(f"Simulating again, because {', '.join(changes[:4])}{more}.")

    def _holds(self, batch: Batch) -> bool:
        if batch not in self._valid:
            self._valid[batch] = not self._ledger.changes(batch.header["depends"])
            if self._valid[batch]:
                self._ledger.adopt(batch.header["depends"])
        return self._valid[batch]

    def _write(self, rows: list[Row]) -> None:
        # Whoever asks for fresh results distrusts the old ones, so those must not come back next time.
        self._shelf.write(rows, self._ledger.evidence(), self._opened if self._fresh else 0)
