"""Finds out why a replication came out differently, by running it in new processes.

Forks would not do, since they share whatever the model drew as it was loaded.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ...errors import ModelError, StudyKeyError
from ...recording.run import Run
from ..task import Task
from .comparison import Mismatch, is_unseeded

# What carried over from other replications: state in memory, or files. Or else randomness that no seed controls.
Cause = Literal["memory", "files", "randomness", "unknown"]


@dataclass(frozen=True)
class Diagnosis:
    run_fresh: Callable[[Task], Run]
    differ: Callable[[Run, Run], object]

    def cause_of(self, mismatch: Mismatch, *, both_clean: bool, rewrites_files: bool) -> Cause:
        """`both_clean` says that each of the two runs started from the model as it was loaded."""
        task, second = mismatch.task, mismatch.second
        through_files = rewrites_files and not is_unseeded(second)
        if both_clean:
            return "files" if through_files else "randomness"
        try:
            fresh = self.run_fresh(task)
            if not self.differ(fresh, second if task.start == "isolated" else mismatch.first):
                return "memory"
            if through_files:
                return "files"
            if is_unseeded(fresh) or (
                self.differ(fresh, second) and self.differ(fresh, self.run_fresh(task))
            ):
                return "randomness"
        except (StudyKeyError, ModelError):
            return "randomness" if is_unseeded(second) else "unknown"
        return "memory"

    def copy_is_faithful(self, mismatch: Mismatch, first: Task, original: Run) -> bool:
        """Whether a pickled function, in a new process, repeats the first run that the function itself made."""
        fresh = self.run_fresh(first)
        # A check of that run may have been made on a worker, and then shows the same.
        known = [original, mismatch.second] if mismatch.task[:3] == first[:3] else [original]
        return not all(self.differ(fresh, run) for run in known)
