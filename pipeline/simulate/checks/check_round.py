"""Makes the checks on one attempt at an experiment. A replication that differs raises `Mismatch`."""

import itertools
import math
from collections.abc import Callable, Iterable

from ...errors import ModelError, StudyKeyError
from ...recording.run import Run
from ..adapters.base import Model
from ..cache.run_table import RunTable, SpecRuns
from ..engines.protocols import FinishedTask
from ..runner import Runner
from ..task import Start, Task
from . import reruns
from .comparison import Mismatch, differing_outputs, is_unseeded

NO_CLEAN_START = "The model may keep state, and could not be checked from a clean start"
_SHARE = 0.05  # of a study's replications, and of their time, that checks may add
_FEWEST = 2  # checks that any study can afford
_FREE_SECONDS = 0.5  # likewise
_FORK_SECONDS = 0.005
_AGAINST_CHANCE = 8  # further checks, where a model that may be unseeded has few possible outputs


class CheckRound:
    """`can_start_clean` is false once a copy of the model in another process has proved of no use."""

    def __init__(
        self,
        model: Model,
        table: RunTable,
        runner: Runner,
        note: Callable[[str], None],
        *,
        can_start_clean: bool,
    ) -> None:
        self.first: Task | None = None  # the earliest that was simulated
        self.count = 0
        self.keeps_state = False  # whether the model may differ from how it was loaded
        self._model, self._table, self._runner, self._note = model, table, runner, note
        self._can_start_clean = can_start_clean
        self._awaits_early = False
        self._answers: list[tuple[Task, FinishedTask]] = []

    def with_early_check(self, tasks: list[Task]) -> list[Task]:
        """The tasks with a check near their start, so that a leak wastes little, unless there has been one."""
        earlier, self.first = self.first, self.first or tasks[0]
        if self.count or self.first.run_spec.recording.fine:
            return tasks
        planned = reruns.with_early_check(tasks, earlier)
        self._awaits_early = len(planned) > len(tasks)
        return planned

    def deliver(self, task: Task, finished: FinishedTask) -> None:
        """Takes a finished check, from any thread."""
        self._answers.append((task, finished))

    def judge_early_check(self) -> None:
        """Does nothing until both of its runs are there."""
        if self._awaits_early and self._answers and self.first:
            table = self._table.of(self.first.run_spec)
            if self.first.replication in table.runs:
                self._compare(*self._collect()[0])

    def check_at_end(self, tables: list[SpecRuns], *, writes_files: bool) -> None:
        if not (reruns.are_long_runs(tables, writes_files=writes_files) and self._check_short(tables)):
            budget = max(_FEWEST, int(_SHARE * sum(len(t.unchecked) + len(t.simulated()) for t in tables)))
            self._check_as_it_is(tables, budget)
            if self.keeps_state:
                self._check_from_clean_start(tables, budget)
            self._check_against_chance(tables)

    def run_fresh(self, task: Task) -> Run:
        """Runs it in a new process."""
        return self._run([task._replace(start="fresh", is_check=True)])[0][1].run

    def _check_as_it_is(self, tables: list[SpecRuns], budget: int) -> None:
        """Repeats early replications, for as long as the model seems to keep nothing."""
        early, wanted = reruns.candidates(tables, latest=False), len(tables)
        if not self.count:
            self._repeat(itertools.islice(early, 1), self._table.start)
            wanted = max(wanted - 1, 1)
        if not self.keeps_state:
            self._repeat(itertools.islice(early, max(min(wanted, budget - self.count), 0)), self._table.start)

    def _check_from_clean_start(self, tables: list[SpecRuns], budget: int) -> None:
        """Repeats late replications. Each may have much to load or compile, so time limits them too."""
        late = reruns.candidates(tables, latest=True)
        try:
            seconds = self._repeat(itertools.islice(late, 1), "isolated") + _FORK_SECONDS
            affordable = int(max(_SHARE * self._table.seconds, _FREE_SECONDS) / seconds) - 1
            self._repeat(itertools.islice(late, max(min(budget - self.count, affordable), 0)), "isolated")
        except (StudyKeyError, ModelError) as error:
            self.keeps_state = False  # isolation would fail in the same way
            reason = (
                error.problem if isinstance(error, StudyKeyError) else str(error).strip().splitlines()[-1]
            )
            self._note(f"{NO_CLEAN_START}: {reason}")

    def _check_short(self, tables: list[SpecRuns]) -> bool:
        """Whether short runs could stand in for long ones. They may fail, or be too short to give outputs.

        They cannot clear a stored run of a model that keeps state, since what went before it is not known.
        """
        table = tables[0]
        also_stored = filter(None, (reruns.shortened(one.run_spec) for one in tables[1:] if one.unchecked))
        if (short := reruns.shortened(table.run_spec)) is None:
            return False
        try:
            first = self._run([Task(short, 1, self._table.start, is_check=True)])[0][1].run
            self._run([Task(other, 1, self._table.start, is_check=True) for other in also_stored])
            if any(map(math.isnan, first.values.values())) or (table.unchecked and self.keeps_state):
                return False
            task = Task(short, 1, "isolated" if self.keeps_state else self._table.start, is_check=True)
            second = self._run([task])[0][1].run
        except (StudyKeyError, ModelError):
            return False
        if outputs := differing_outputs(first, second, self._table.unrepeatable):
            raise Mismatch(task, first, second, outputs)
        self._table.add_seeds(table, min(table.runs), first)
        return True

    def _check_against_chance(self, tables: list[SpecRuns]) -> None:
        """Repeats more of a model that may be unseeded, if its outputs could have agreed by chance."""
        model = self._model
        gets_seed = model.function is not None or not {"seed", "replication"}.isdisjoint(model.placeholders)
        for table in tables:
            runs = table.runs.values()
            is_seeded = gets_seed and any(run.seeded for run in runs) and not any(map(is_unseeded, runs))
            if not is_seeded and (rarest := reruns.rarest(table)):
                self._repeat([(table, index) for index in rarest[:_AGAINST_CHANCE]], self._table.start)
                return

    def _repeat(self, chosen: Iterable[tuple[SpecRuns, int]], start: Start) -> float:
        """Runs and compares them, and gives the seconds that they took."""
        answers = self._run([Task(table.run_spec, index, start, is_check=True) for table, index in chosen])
        for task, finished in answers:
            self._compare(task, finished)
        return sum(finished.seconds for _, finished in answers)

    def _run(self, tasks: list[Task]) -> list[tuple[Task, FinishedTask]]:
        self._collect()  # an early check that a failure overtook
        if tasks:
            self._runner.run(tasks)
        return self._collect()

    def _collect(self) -> list[tuple[Task, FinishedTask]]:
        answers, self._answers, self._awaits_early = self._answers, [], False
        self.count += len(answers)
        self.keeps_state |= self._can_start_clean and any(finished.keeps_state for _, finished in answers)
        return answers

    def _compare(self, task: Task, finished: FinishedTask) -> None:
        table, index = self._table.of(task.run_spec), task.replication
        if outputs := differing_outputs(table.runs[index], finished.run, self._table.unrepeatable):
            raise Mismatch(task, table.runs[index], finished.run, outputs, was_stored=index in table.reused)
        if index in table.unchecked:
            self._table.add_seeds(table, index, finished.run)
