"""The runs that a study has so far, simulated or reused."""

import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...recording.run import Run
from ..checks.comparison import A_STATISTIC
from ..run_spec import RunSpec
from ..task import Start
from .keys import run_key

if TYPE_CHECKING:
    from .run_cache import RunCache, StoredRun


class KnownLeak(Exception):
    """Raised when the store shows that an earlier check found a state leak, so that the model must be isolated."""


@dataclass(eq=False)
class SpecRuns:
    """The runs of one `RunSpec`, by replication."""

    run_spec: RunSpec
    key: str
    stored: dict[int, list["StoredRun"]]
    runs: dict[int, Run] = field(default_factory=dict)
    reused: set[int] = field(default_factory=set)
    unchecked: set[int] = field(default_factory=set)  # those of the reused that no check has covered

    def select(self, indices: range) -> list[Run]:
        return [self.runs[index] for index in indices]

    def simulated(self) -> set[int]:
        return self.runs.keys() - self.reused


class RunTable:
    """Holds a study's runs in memory, fills them from the cache, and passes new ones on to be saved.

    `isolate` is the study's key, None for `auto`. With `ordered`, the model can see the order of its params.
    """

    def __init__(
        self,
        cache: "RunCache | None",
        isolate: bool | None,
        measured: Collection[str],
        note: Callable[[str], None],
        *,
        ordered: bool,
    ) -> None:
        self.simulated = 0
        self.reused = 0
        self.seconds = 0.0  # the time that the simulated runs took
        self.is_isolated = bool(isolate)
        self.unrepeatable: set[str] = set()  # outputs that no measure uses, such as a run's time on the clock
        self._measured = measured
        self._cache, self.isolate, self._note, self._ordered = cache, isolate, note, ordered
        self._tables: dict[tuple[str, str], SpecRuns] = {}
        self._by_identity: dict[int, tuple[RunSpec, SpecRuns]] = {}
        self._counting = threading.Lock()
        if cache and isolate is not None:
            cache.use_only(isolated=isolate)

    def __iter__(self) -> Iterator[SpecRuns]:
        return iter(self._tables.values())

    @property
    def start(self) -> Start:
        """How the study's own replications start."""
        return "isolated" if self.is_isolated else "shared"

    def measures_any(self, outputs: Iterable[str]) -> bool:
        """Whether the study uses one of these outputs. A statistic is recorded only if it does."""
        return any(not self._measured or name in self._measured or name == A_STATISTIC for name in outputs)

    def of(self, run_spec: RunSpec) -> SpecRuns:
        if known := self._by_identity.get(id(run_spec)):
            return known[1]
        key = run_key(run_spec, ordered=self._ordered)
        if (name := (run_spec.scenario, key)) not in self._tables:
            may_isolate = self.isolate is None and not self.is_isolated
            if may_isolate and self._cache and self._cache.shows_leak(key):
                raise KnownLeak
            self._tables[name] = SpecRuns(
                run_spec, key, self._cache.stored(key, self.measures_any) if self._cache else {}
            )
        self._tables[name].run_spec = run_spec
        self._by_identity[id(run_spec)] = (run_spec, self._tables[name])
        return self._tables[name]

    def missing(self, run_spec: RunSpec, indices: range) -> list[int]:
        """Takes what it can from the store, and returns the indices that must still be simulated."""
        table = self.of(run_spec)
        missing = [index for index in indices if not self._find(table, run_spec, index)]
        if missing and self._cache:
            self._cache.before_simulating(table.key)
        return missing

    def add(self, run_spec: RunSpec, index: int, run: Run, seconds: float) -> None:
        """Adds a simulated run. Any thread may call it."""
        table = self._by_identity[id(run_spec)][1]
        table.runs[index] = run
        table.reused.discard(index)
        table.unchecked.discard(index)
        if self._cache:
            self._cache.saver.add((table.key, index, run))
        with self._counting:
            self.simulated += 1
            self.seconds += seconds

    def add_seeds(self, table: SpecRuns, index: int, check: Run) -> None:
        """Copies the seeds that a check recorded to a stored run that lacks them, and stores that run again."""
        run = table.runs[index]
        if run.seeds is None and check.seeds:
            run.seeds = check.seeds
            if self._cache:
                self._cache.save_again((table.key, index, run))

    def passed(self, tables: Sequence[SpecRuns]) -> None:
        """Records that the checks have covered these runs."""
        if self._cache:
            index, run = next(iter(tables[0].runs.items()))
            self._cache.passed(
                [table.key for table in tables], self.unrepeatable, (tables[0].key, index, run)
            )

    def start_isolating(self) -> None:
        """Switches to isolated runs. It drops all runs so far, since any may have been affected by another."""
        if self._cache:
            self._cache.withdraw()
            self._cache.use_only(isolated=True, has_leak=True)
        self._tables.clear()
        self._by_identity.clear()
        self.is_isolated, self.simulated, self.reused, self.seconds = True, 0, 0, 0

    def distrust_store(self) -> None:
        """Drops the runs that came from the store, and reads no more from it."""
        if self._cache:
            self._cache.start_afresh()
        for table in self:
            table.runs = {index: run for index, run in table.runs.items() if index not in table.reused}
            table.stored, table.reused, table.unchecked = {}, set(), set()
        self.reused = 0

    def stop_storing(self) -> None:
        self.distrust_store()
        if self._cache:
            self._cache.withdraw()
        self._cache = None

    def _find(self, table: SpecRuns, run_spec: RunSpec, index: int) -> bool:
        statistics = run_spec.recording.statistics
        if (run := table.runs.get(index)) and run.answers(statistics):
            return True
        for run, is_checked in table.stored.get(index, ()):
            if run.answers(statistics):
                table.runs[index] = run
                table.reused.add(index)
                if not is_checked:
                    table.unchecked.add(index)
                self.reused += 1
                return True
        if index in table.stored:
            self._note("Simulating again, because a measure needs a statistic that the stored runs lack.")
        return False
