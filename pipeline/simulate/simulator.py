"""Gives the runs that are asked for: from the store where it has them, and simulated otherwise."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

from ..errors import HalfwidthError
from ..observer import Observer
from ..recording.run import Run
from .engines.choice import open_engine
from .engines.contract import Caller, Engine, Finished, Task
from .keys import sees_order, setting_key
from .ledger import Ledger
from .model import Model
from .setting import Setting
from .spec import Execution
from .tracking.digests import digest_json

if TYPE_CHECKING:
    from .archive import Archive


@dataclass
class _Sheet:
    """The runs of one setting."""

    key: str
    stored: dict[int, list[Run]]
    given: dict[int, Run] = field(default_factory=dict)


class Simulator:
    """A context manager. However it is left, finished work is saved and no process stays behind."""

    def __init__(self, model: Model, execution: Execution, observer: Observer) -> None:
        self.simulated = 0
        self.reused = 0
        self.notes: list[str] = []
        self._model, self._execution, self._observer = model, execution, observer
        self._sees_order = sees_order(model.function)
        self._ledger = Ledger(model, execution.inputs)
        self._archive = self._open_archive()
        self._engine: Engine | None = None
        self._sheets: dict[tuple[str, str], _Sheet] = {}
        self._latest: dict[str, tuple[Setting, _Sheet]] = {}
        self._asked: dict[int, _Sheet] = {}
        self._expected = 0  # beyond the present call
        self._needed = 0  # to be simulated, up to the end of the present call
        self._counting = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        try:
            self._close_engine()
        finally:
            self._close_archive(error)
        if unsteady := self._ledger.unsteady():
            self._note(
                f"{', '.join(unsteady)} changed while the study ran, so its replications may not all have "
                "seen the same. Run it again."
            )
        if restored := self._ledger.restored():
            self._note(
                f"The model changes {', '.join(restored[:4])}{' and more' * (len(restored) > 4)} outside its "
                "function. Each replication began with the values as imported, so that it saw nothing of "
                "another's. For a cache that is to last, use functools.cache."
            )

    @property
    def dependencies(self) -> dict[str, str]:
        """The digest of each file and the version of each package that the runs so far depend on."""
        return self._ledger.dependencies()

    @property
    def fingerprint(self) -> str:
        return digest_json([self._model.label, self.dependencies])

    def expect(self, replications: int) -> None:
        """A hint that about this many more will be asked for. It replaces an earlier one."""
        self._expected = replications

    def discard(self) -> None:
        """Forgets the work that is not yet saved."""
        if self._archive:
            self._archive.saver.discard()

    def runs(self, wanted: Sequence[tuple[Setting, range]]) -> list[list[Run]]:
        sheets = [self._sheet(setting) for setting, _ in wanted]
        self._expected = max(self._expected - sum(len(indices) for _, indices in wanted), 0)
        tasks: dict[tuple[int, int], Task] = {}
        self._asked = {}
        for (setting, indices), sheet in zip(wanted, sheets, strict=True):
            if missing := [index for index in indices if not self._find(sheet, setting, index)]:
                self._asked[id(setting)] = sheet
                tasks.update(((id(setting), index), (setting, index)) for index in missing)
                if self._archive:
                    self._archive.before_simulating(sheet.key)
        if tasks:
            self._simulate(list(tasks.values()))
        return [[sheet.given[i] for i in indices] for (_, indices), sheet in zip(wanted, sheets, strict=True)]

    def _open_archive(self) -> "Archive | None":
        store = self._execution.store
        if store is None:
            return None
        if not self._model.pinned:
            self._note(
                f"Results of {self._model.label} are not stored or reused, because its source cannot be "
                "pinned down. To keep them, put it in a file and name it as file.py:function."
            )
            return None
        from .archive import Archive  # pyarrow takes a tenth of a second to import

        return Archive(store, self._model, self._ledger, self._note, self._execution.fresh)

    def _sheet(self, setting: Setting) -> _Sheet:
        latest = self._latest.get(setting.scenario)
        if latest and latest[0] is setting:
            return latest[1]
        key = setting_key(setting, ordered=self._sees_order)
        if (name := (setting.scenario, key)) not in self._sheets:
            self._sheets[name] = _Sheet(key, self._archive.stored(key) if self._archive else {})
        self._latest[setting.scenario] = (setting, self._sheets[name])
        return self._sheets[name]

    def _find(self, sheet: _Sheet, setting: Setting, index: int) -> bool:
        probes = setting.recording.probes
        if (run := sheet.given.get(index)) and run.answers(probes):
            return True
        for run in sheet.stored.get(index, ()):
            if run.answers(probes):
                sheet.given[index] = run
                self.reused += 1
                return True
        if index in sheet.stored:
            self._note("Simulating again, because a measure needs a statistic that the stored runs lack.")
        return False

    def _simulate(self, tasks: list[Task]) -> None:
        self._needed = self.simulated + len(tasks)
        try:
            if self._engine is None:
                self._engine = open_engine(
                    self._model, self._execution, Caller(self._deliver, self._tick, self._note)
                )
            self._tick()
            self._engine.run(tasks, self._expected)
        except BaseException:
            self._close_engine()
            raise
        self._tick()

    def _deliver(self, task: Task, finished: Finished) -> None:
        setting, index = task
        sheet = self._asked[id(setting)]
        if finished.seen:
            self._ledger.add(finished.seen)
        sheet.given[index] = finished.run
        if self._archive:
            self._archive.saver.add((sheet.key, index, finished.run))
        with self._counting:
            self.simulated += 1

    def _tick(self) -> None:
        if self._archive:
            self._archive.saver.check()
        self._observer.progress(self.simulated, self._needed + self._expected)

    def _note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)
            self._observer.note(message)

    def _close_engine(self) -> None:
        engine, self._engine = self._engine, None
        if engine:
            engine.close()

    def _close_archive(self, first: BaseException | None) -> None:
        try:
            if self._archive:
                self._archive.saver.close()
        except HalfwidthError as error:
            if first is None:
                raise
            if str(error) != str(first):
                self._note(str(error))  # the first failure is the one to raise
