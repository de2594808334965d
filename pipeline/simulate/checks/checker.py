"""Runs replications again, and acts on any that comes out differently."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

from ...errors import ModelError, StudyKeyError
from ...recording.run import Run
from ..adapters.load import Model
from ..cache.dependency_log import DependencyLog
from ..cache.run_table import KnownLeak, RunTable, SpecRuns
from ..engines.protocols import FinishedTask
from ..failure import FailedAfterOthers
from ..runner import Runner
from ..task import Start, Task
from . import reruns as choice
from .comparison import differing_outputs
from .verdict import Verdict

_Result = TypeVar("_Result")
_SHARE = 0.05  # of a study's replications, and of their time, that checks may add
_FEWEST = 2  # checks that any study can afford
_FREE_SECONDS = 0.5  # likewise
_AGAINST_CHANCE = 8  # further checks, where a model that may be unseeded has few possible outputs
_UNCHECKED = "The model may keep state, and could not be checked from a clean start"
_ISOLATED = "so each replication starts from the model as it was loaded."


class _Mismatch(Exception):
    def __init__(self, task: Task, first: Run, second: FinishedTask, *, was_stored: bool = False) -> None:
        self.task, self.first, self.second, self.was_stored = task, first, second, was_stored
        self.outputs = differing_outputs(first, second.run)

    def summary(self) -> str:
        return ", ".join(self.outputs[:4]) + " and more" * (len(self.outputs) > 4)


@dataclass
class _Round:
    """The checks on one attempt at the experiment."""

    first: Task | None = None  # the earliest that was simulated
    awaits_early: bool = False
    answers: list[tuple[Task, FinishedTask]] = field(default_factory=list)
    spent: int = 0
    keeps_state: bool = False


class Checker:
    def __init__(
        self,
        model: Model,
        table: RunTable,
        runner: Runner,
        dependency_log: DependencyLog,
        note: Callable[[str], None],
    ) -> None:
        self.count = 0
        self.verdict = Verdict()
        self._model, self._table, self._runner = model, table, runner
        self._dependency_log, self._note = dependency_log, note
        self._isolate = table.isolate
        self._is_active = False
        self._can_start_clean = True
        self._reason_to_isolate: str | None = None  # until it has been said
        self._round = _Round()

    @property
    def start(self) -> Start:
        return "isolated" if self._table.is_isolated else "shared"

    def conduct(self, experiment: Callable[[Verdict], _Result]) -> _Result:
        """Carries it out again from its start whenever a check changes what the runs are, or what they mean."""
        self._is_active = True
        while True:
            try:
                result = experiment(self.verdict)
                if self.verdict == Verdict():
                    self._check_at_end()
                return result
            except _Mismatch as mismatch:
                self._explain(mismatch)
            except FailedAfterOthers as failure:
                self._explain_failure(failure)
            except KnownLeak:
                self._start_isolating("An earlier check showed that one replication affects the next")
            self._round = _Round()

    def planned(self, tasks: list[Task]) -> list[Task]:
        """With an early check among them, so that a leak wastes little."""
        if self._reason_to_isolate:
            self._note(f"{self._reason_to_isolate}, {_ISOLATED}")
            self._reason_to_isolate = None
        round_ = self._round
        earlier, round_.first = round_.first, round_.first or tasks[0]
        is_due = self._is_active and not round_.spent and self.verdict == Verdict()
        if not is_due or round_.first.run_spec.recording.fine:
            return tasks
        planned = choice.with_early_check(tasks, earlier)
        round_.awaits_early = len(planned) > len(tasks)
        return planned

    def deliver(self, task: Task, finished: FinishedTask) -> None:
        """From any thread."""
        self._round.answers.append((task, finished))

    def tick(self) -> None:
        """Judges the early check, once both of its runs are there."""
        round_ = self._round
        if round_.awaits_early and round_.answers and round_.first:
            table = self._table.of(round_.first.run_spec)
            if round_.first.replication in table.runs:
                self._compare(table, *self._collect()[0])

    def _check_at_end(self) -> None:
        tables = choice.by_priority([table for table in self._table if table.unchecked or table.simulated()])
        if not tables:
            return
        if not self._check_short(tables[0]):
            budget = max(_FEWEST, int(_SHARE * sum(len(t.unchecked) + len(t.simulated()) for t in tables)))
            self._check_in_turn(tables, budget)
            self._check_against_chance(tables)
        self._table.passed(tables)

    def _check_in_turn(self, tables: list[SpecRuns], budget: int) -> None:
        """A model that keeps nothing is run again as it is; one that may is compared with clean starts."""
        again = choice.candidates(tables, latest=False)
        wanted = len(tables)
        if not self._round.spent:
            self._repeat(list(itertools.islice(again, 1)), self.start)
            wanted = max(wanted - 1, 1)
        if not self._round.keeps_state:
            self._repeat(list(itertools.islice(again, min(wanted, budget - self._round.spent))), self.start)
        if self._round.keeps_state:
            clean = choice.candidates(tables, latest=True)
            try:
                # A clean start may have much to load or compile, so time limits these too.
                seconds = self._repeat(list(itertools.islice(clean, 1)), "isolated")
                affordable = max(_SHARE * self._table.seconds, _FREE_SECONDS) / (seconds + 0.005)
                more = max(min(budget - self._round.spent, int(affordable) - 1), 0)
                self._repeat(list(itertools.islice(clean, more)), "isolated")
            except (StudyKeyError, ModelError) as error:
                reason = (
                    error.problem if isinstance(error, StudyKeyError) else str(error).strip().splitlines()[-1]
                )
                self._note(f"{_UNCHECKED}: {reason}")

    def _check_short(self, table: SpecRuns) -> bool:
        """Whether a short run could stand in for one long one. It may fail, or be too short to give outputs."""
        if (short := choice.shortened(table.run_spec)) is None:
            return False
        try:
            first = self._run([Task(short, 1, self.start, is_check=True)])[0][1]
            if any(map(math.isnan, first.run.values.values())):
                return False
            task = Task(short, 1, "isolated" if self._round.keeps_state else self.start, is_check=True)
            second = self._run([task])[0][1]
        except (StudyKeyError, ModelError):
            return False
        if differing_outputs(first.run, second.run):
            raise _Mismatch(task, first.run, second)
        self._table.add_seeds(table, min(table.runs), first.run)
        return True

    def _check_against_chance(self, tables: list[SpecRuns]) -> None:
        model = self._model
        is_told = model.function is not None or not {"seed", "replication"}.isdisjoint(model.placeholders)
        for table in tables:
            runs = table.runs.values()
            may_be_unseeded = not (is_told and any(run.seeded for run in runs)) or any(
                map(_is_unseeded, runs)
            )
            if may_be_unseeded and len({repr(run.values) for run in runs}) > 1:
                self._repeat([(table, index) for index in choice.rarest(table)[:_AGAINST_CHANCE]], self.start)
                return

    def _repeat(self, chosen: Sequence[tuple[SpecRuns, int]], start: Start) -> float:
        """Gives the seconds that they took."""
        answers = self._run([Task(table.run_spec, index, start, is_check=True) for table, index in chosen])
        for task, finished in answers:
            self._compare(self._table.of(task.run_spec), task, finished)
        return sum(finished.seconds for _, finished in answers)

    def _run(self, tasks: list[Task]) -> list[tuple[Task, FinishedTask]]:
        if tasks:
            self._collect()  # an early check that a failure overtook
            self._runner.run(tasks)
        return self._collect()

    def _collect(self) -> list[tuple[Task, FinishedTask]]:
        answers, self._round.answers = self._round.answers, []
        self._round.awaits_early = False
        self.count += len(answers)
        self._round.spent += len(answers)
        self._round.keeps_state |= self._can_start_clean and any(
            finished.keeps_state for _, finished in answers
        )
        return answers

    def _compare(self, table: SpecRuns, task: Task, finished: FinishedTask) -> None:
        first = table.runs[task.replication]
        if differing_outputs(first, finished.run):
            raise _Mismatch(task, first, finished, was_stored=task.replication in table.reused)
        if task.replication in table.unchecked:
            self._table.add_seeds(table, task.replication, finished.run)

    def _explain(self, mismatch: _Mismatch) -> None:
        which, outputs = _named(mismatch.task), mismatch.summary()
        if mismatch.was_stored:
            self._note(
                f"Simulating again, because the stored runs do not hold up. {which} now differs in {outputs}."
            )
            return self._table.distrust_store()
        twice = f"The same replication, run twice, differed in {outputs}."
        leak = f"{which} differed in {outputs} between a clean start and a run after others"
        cause = self._cause_of(mismatch)
        if cause == "memory" and not self._copy_is_faithful(mismatch):
            cause = "unknown"
        match cause:
            case "unknown" if mismatch.task.start == "isolated":
                self._can_start_clean = False
                self._note(f"{_UNCHECKED}: a copy of it in another process gives other numbers.")
            case "memory" if self._isolate is None:
                self._start_isolating(leak)
            case "memory":
                remedy = "Remove `isolate: false`, or create all that the model changes inside its function."
                self._conclude(leak=f"{leak}. {remedy}")
            case "files":
                files = ", ".join(self._dependency_log.rewritten())
                remedy = "Let it write to another file than it reads."
                self._conclude(leak=f"{twice} The model reads {files} as an earlier one left it. {remedy}")
            case "unknown":
                remedy = "Create all that it changes inside its function, or name it as file.py:function."
                self._conclude(leak=f"{twice} The model cannot be isolated in another process. {remedy}")
            case "randomness":
                self._conclude(irreproducible=twice)
                if self._round.keeps_state and self._isolate is None:  # no experiment can clear it of a leak
                    self._start_isolating(
                        "The model keeps state, and is not reproducible enough to be checked"
                    )
        return None

    def _cause_of(self, mismatch: _Mismatch) -> Literal["memory", "files", "randomness", "unknown"]:
        """In new processes, since forks would share whatever was drawn as the model was loaded."""
        first, second, task = mismatch.first, mismatch.second.run, mismatch.task._replace(start="fresh")
        has_files = bool(self._dependency_log.rewritten()) and not _is_unseeded(second)
        if self._model.function is None or self._table.is_isolated:  # both had a clean start
            return "files" if has_files else "randomness"
        try:
            clean = self._run([task])[0][1].run
            if not differing_outputs(clean, second if mismatch.task.start == "isolated" else first):
                return "memory"
            if has_files:
                return "files"
            if _is_unseeded(clean):
                return "randomness"
            repeats = not (
                differing_outputs(clean, second) and differing_outputs(clean, self._run([task])[0][1].run)
            )
        except (StudyKeyError, ModelError):
            return "randomness" if _is_unseeded(second) else "unknown"
        return "memory" if repeats else "randomness"

    def _copy_is_faithful(self, mismatch: _Mismatch) -> bool:
        """A function's first run here had a clean start, so its copy in a new process must repeat that."""
        first, model = self._round.first, self._model
        if first is None or not model.is_copied or model.may_have_run:
            return True
        clean = self._run([first._replace(start="fresh", is_check=True)])[0][1].run
        # A check that ran on a worker is as good as the first run.
        known = [self._table.of(first.run_spec).runs.get(first.replication, clean)]
        known += [mismatch.second.run] if mismatch.task[:3] == first[:3] else []
        return not all(differing_outputs(clean, run) for run in known)

    def _explain_failure(self, failure: FailedAfterOthers) -> None:
        """A SimPy environment that has already run to its end fails rather than giving a wrong number."""
        task, message = failure.task, str(failure)
        try:
            if self.verdict.irreproducible is None:
                clean = self._run([task._replace(start="fresh", is_check=True)])[0][1].run
                if self._isolate is None and not _is_unseeded(clean):
                    return self._start_isolating(
                        f"{_named(task)} failed after other replications, but not from a clean start"
                    )
                message += "\n\nRun alone, in a new process, it does not fail."
                message += " Remove `isolate: false`." * (self._isolate is False)
            elif self._isolate is None:
                return self._start_isolating(
                    "The model failed after other replications, and is not reproducible"
                )
        except (StudyKeyError, ModelError):
            pass  # the first failure is the one to show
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


def _is_unseeded(run: Run) -> bool:
    return any(use.seed is None for use in run.seeds or ())


def _named(task: Task) -> str:
    return f"Replication {task.replication} of '{task.run_spec.scenario}'"
