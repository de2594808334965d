"""Conducts an experiment under the checks, and acts on what they find."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ...errors import ModelError, StudyKeyError
from ..adapters.base import Model
from ..cache.dependency_log import DependencyLog
from ..cache.run_table import KnownLeak, RunTable
from ..failure import FailedAfterOthers
from ..runner import Runner
from ..task import Task
from . import reruns
from .check_round import NO_CLEAN_START, CheckRound
from .comparison import Mismatch, differing_outputs, is_unseeded
from .diagnosis import Cause, Diagnosis
from .verdict import Verdict

_Result = TypeVar("_Result")


class Checker:
    """`round` holds the checks on the present attempt at the experiment."""

    def __init__(
        self,
        model: Model,
        table: RunTable,
        runner: Runner,
        dependency_log: DependencyLog,
        note: Callable[[str], None],
    ) -> None:
        self.verdict = Verdict()
        self._model, self._table, self._dependency_log, self._note = model, table, dependency_log, note
        self._new_round = partial(CheckRound, model, table, runner, note)
        self.round = self._new_round(can_start_clean=True)
        self._in_earlier_rounds = 0
        self._is_checking = False
        self._can_start_clean = True
        self._reason_to_isolate: str | None = None  # until it has been said

    @property
    def count(self) -> int:
        """The runs that were made only to check."""
        return self._in_earlier_rounds + self.round.count

    def conduct(self, experiment: Callable[[Verdict], _Result]) -> _Result:
        """Carries it out again from its start whenever a check changes what the runs are, or what they mean."""
        while True:
            self._is_checking = self.verdict == Verdict()
            try:
                result = experiment(self.verdict)
                if not self._is_checking or self._passes_at_end():
                    return result
            except Mismatch as mismatch:
                self._act_on(mismatch)
            except FailedAfterOthers as failure:
                self._act_on_failure(failure)
            except KnownLeak:
                self._start_isolating("An earlier study of this model needed isolation")
            self._in_earlier_rounds = self.count
            self.round = self._new_round(can_start_clean=self._can_start_clean)

    def planned(self, tasks: list[Task]) -> list[Task]:
        """The tasks that are about to run, with any check that is due."""
        if self._reason_to_isolate:
            self._note(
                f"{self._reason_to_isolate}, so each replication starts from the model as it was loaded."
            )
            self._reason_to_isolate = None
        return self.round.with_early_check(tasks) if self._is_checking else tasks

    @property
    def _may_isolate(self) -> bool:
        return self._table.isolate is None

    def _passes_at_end(self) -> bool:
        tables = reruns.by_priority([table for table in self._table if table.unchecked or table.simulated()])
        if not tables:
            return True
        writes_files = self._model.function is None or self._dependency_log.writes_files()
        self.round.check_at_end(tables, writes_files=writes_files)
        if self.round.keeps_state and self._may_isolate and any(map(reruns.agree_by_chance, tables)):
            self._start_isolating("The model keeps state, and has too few possible outputs to be checked")
            return False
        self._table.passed(tables)
        return True

    def _act_on(self, mismatch: Mismatch) -> None:
        which, is_measured = _named(mismatch.task), self._table.measures_any(mismatch.outputs)
        twice = f"The same replication, run twice, differed in {mismatch}."
        leak = f"{which} differed in {mismatch} between a clean start and a run after others"
        match "store" if mismatch.was_stored else self._cause_of(mismatch):
            case "store" | "randomness" if not is_measured:
                self._table.unrepeatable.update(mismatch.outputs)
                self._note(f"{twice} No measure uses that, so the runs still count as repeatable.")
            case "store":
                self._note(
                    f"Simulating again, because the stored runs do not hold up. {which} now differs in {mismatch}."
                )
                self._table.distrust_store()
            case "randomness":
                self._conclude(irreproducible=twice)
                if self.round.keeps_state and self._may_isolate:  # no experiment can clear it of a leak
                    self._start_isolating(
                        "The model keeps state, and is not reproducible enough to be checked"
                    )
            case "memory" if self._may_isolate:
                self._start_isolating(leak)
            case "memory":
                remedy = "Remove `isolate: false`, or create all that the model changes inside its function."
                self._conclude(leak=f"{leak}. {remedy}")
            case "files":
                files = ", ".join(self._dependency_log.rewritten())
                remedy = "Let it write to another file than it reads."
                self._conclude(leak=f"{twice} The model reads {files} as an earlier one left it. {remedy}")
            case "unknown" if mismatch.task.start == "isolated":
                self._can_start_clean = False
                self._note(f"{NO_CLEAN_START}: a copy of it in another process gives other numbers.")
            case "unknown":
                remedy = "Create all that it changes inside its function, or name it as file.py:function."
                self._conclude(leak=f"{twice} The model cannot be isolated in another process. {remedy}")

    def _cause_of(self, mismatch: Mismatch) -> Cause:
        model, table, first = self._model, self._table, self.round.first
        diagnosis = Diagnosis(self.round.run_fresh, partial(differing_outputs, ignored=table.unrepeatable))
        cause = diagnosis.cause_of(
            mismatch,
            both_clean=model.function is None or table.is_isolated,
            rewrites_files=bool(self._dependency_log.rewritten()),
        )
        if cause == "memory" and first and model.is_copied and not model.may_have_run:
            original = table.of(first.run_spec).runs.get(first.replication)
            if original and not diagnosis.copy_is_faithful(mismatch, first, original):
                return "unknown"
        return cause

    def _act_on_failure(self, failure: FailedAfterOthers) -> None:
        """Isolates a model that fails only after other runs, as with a SimPy environment that has already ended."""
        if self.verdict.irreproducible and self._may_isolate:
            return self._start_isolating("The model failed after other replications, and is not reproducible")
        message = str(failure)
        try:
            alone = None if self.verdict.irreproducible else self.round.run_fresh(failure.task)
        except (StudyKeyError, ModelError):
            alone = None  # the first failure is the one to show
        if alone and self._may_isolate and not is_unseeded(alone):
            reason = f"{_named(failure.task)} failed after other replications, but not from a clean start"
            return self._start_isolating(reason)
        if alone:
            message += "\n\nRun alone, in a new process, it does not fail."
            message += "" if self._may_isolate else " Remove `isolate: false`."
        raise ModelError(message, failure.scenario, failure.replication) from None

    def _start_isolating(self, reason: str) -> None:
        self._model.mark_leaked()
        self._table.start_isolating()
        self._reason_to_isolate = reason

    def _conclude(self, **found: str) -> None:
        self.verdict = replace(self.verdict, **found)
        if self.verdict.leak:
            self._model.mark_leaked()
        self._table.stop_storing()


def _named(task: Task) -> str:
    return f"Replication {task.replication} of '{task.run_spec.scenario}'"
