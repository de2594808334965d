"""The entry point of this package."""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Self, TypeVar

from ..errors import HalfwidthError
from ..observer import Observer
from ..recording.run import Run
from .adapters.load import Model
from .cache.dependency_log import DependencyLog
from .cache.keys import sees_param_order
from .cache.run_table import RunTable
from .checks.checker import Checker
from .checks.comparison import first_few
from .checks.verdict import Verdict
from .engines.protocols import Callbacks, FinishedTask
from .model_spec import Execution
from .run_spec import RunSpec
from .runner import Runner
from .task import Task
from .tracking.digests import digest_json

if TYPE_CHECKING:
    from .cache.run_cache import RunCache

_Result = TypeVar("_Result")


class Simulator:
    """Gives the runs that are asked for: from the store where it has them, and simulated otherwise.

    Use it as a context manager. However the block ends, finished runs are saved and no process stays behind.
    """

    def __init__(
        self, model: Model, execution: Execution, observer: Observer, measured: Collection[str] = ()
    ) -> None:
        """`measured` names the outputs that the study uses, unless it uses them all."""
        self.notes: list[str] = []
        self._model, self._execution, self._observer = model, execution, observer
        self._dependency_log = DependencyLog(model, execution.inputs)
        self._cache = self._open_cache()
        self._table = RunTable(
            self._cache, execution.isolate, measured, self._note, ordered=sees_param_order(model.function)
        )
        self._runner = Runner(model, execution, Callbacks(self._deliver, self._tick, self._note))
        self._checker = Checker(model, self._table, self._runner, self._dependency_log, self._note)
        self._expected = 0  # replications still to come after the present call
        self._needed = 0  # replications to simulate, up to the end of the present call

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        try:
            self._runner.close()
        finally:
            self._close_cache(error)
        if not self._checker.verdict.leak:
            self._note_changes_while_running()

    @property
    def simulated(self) -> int:
        return self._table.simulated

    @property
    def reused(self) -> int:
        return self._table.reused

    @property
    def checked(self) -> int:
        """The number of extra runs that were made to check the model."""
        return self._checker.count

    @property
    def dependencies(self) -> dict[str, str]:
        """The digest of each file and the version of each package that the runs so far depend on."""
        return self._dependency_log.dependencies()

    @property
    def fingerprint(self) -> str:
        return digest_json([self._model.label, self.dependencies])

    def expect(self, replications: int) -> None:
        """Says that about this many more replications will be asked for. It replaces an earlier estimate."""
        self._expected = replications

    def discard(self) -> None:
        """Drops the runs that are not yet saved, so that they never reach the store."""
        if self._cache:
            self._cache.saver.discard()

    def conduct(self, experiment: Callable[[Verdict], _Result]) -> _Result:
        """Calls `experiment` and checks the runs that it asks for. A failed check may call it again from its start."""
        return self._checker.conduct(experiment)

    def runs(self, wanted: Sequence[tuple[RunSpec, range]]) -> list[list[Run]]:
        """The runs for each pair of a spec and replication indices. They are checked only inside `conduct`."""
        self._expected = max(self._expected - sum(len(indices) for _, indices in wanted), 0)
        start = self._table.start
        tasks = {
            (id(run_spec), index): Task(run_spec, index, start)
            for run_spec, indices in wanted
            for index in self._table.missing(run_spec, indices)
        }
        if tasks:
            self._needed = self.simulated + len(tasks)
            self._runner.run(self._checker.planned(list(tasks.values())), self._expected)
        return [self._table.of(run_spec).select(indices) for run_spec, indices in wanted]

    def _open_cache(self) -> "RunCache | None":
        store = self._execution.store
        if store is None:
            return None
        if not self._model.is_storable:
            self._note(
                f"Results of {self._model.label} are not stored or reused, because its source cannot be "
                "pinned down. To keep them, put it in a file and name it as file.py:function."
            )
            return None
        from .cache.run_cache import RunCache  # pyarrow takes a tenth of a second to import

        return RunCache(store, self._dependency_log, self._note, self._execution.fresh)

    def _deliver(self, task: Task, finished: FinishedTask) -> None:
        if finished.dependencies:
            self._dependency_log.add(finished.dependencies)
        if task.is_check:
            self._checker.round.deliver(task, finished)
        else:
            self._table.add(task.run_spec, task.replication, finished.run, finished.seconds)

    def _tick(self) -> None:
        self._checker.round.judge_early_check()
        if self._cache:
            self._cache.saver.check()
        self._observer.progress(self.simulated, self._needed + self._expected)

    def _note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)
            self._observer.note(message)

    def _note_changes_while_running(self) -> None:
        if unstable := "; ".join(self._dependency_log.unstable()):
            self._note(f"The replications may not all have seen the same: {unstable}. Run it again.")
        restored = self._dependency_log.restored()
        if restored and not self._table.is_isolated:
            self._note(
                f"The model changes {first_few(restored)} outside its "
                "function. Each replication began with the values as imported, so that it saw nothing of "
                "another's. For a cache that is to last, use functools.cache."
            )

    def _close_cache(self, first: BaseException | None) -> None:
        try:
            if self._cache:
                self._cache.saver.close()
        except HalfwidthError as error:
            if first is None:
                raise
            if str(error) != str(first):
                self._note(str(error))  # the first failure is the one to raise
