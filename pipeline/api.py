"""halfwidth from Python."""

import dataclasses
import os
import threading
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from .errors import StudyError
from .observer import Observer
from .results.folder import read_results
from .results.study_results import StudyResults
from .results.tables import Comparison, Estimate, Risk, Selection, StudyWarning

# Hydra keeps the study and the present job in globals, so two threads would get each other's.
_ONE_STUDY = threading.RLock()


class Results:
    """What a study found. In a notebook it displays as the report."""

    def __init__(self, results: StudyResults, folder: Path) -> None:
        self._results = results
        self.folder = folder

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """A row for each scenario and measure."""
        return _table(Estimate, self._results.findings.estimates)

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """A row for each difference: `scenario` minus `against`."""
        return _table(Comparison, self._results.findings.comparisons)

    @cached_property
    def replications(self) -> pd.DataFrame:
        """A row for each run, and a column for each measure."""
        return self._results.replications.copy()

    @cached_property
    def risks(self) -> pd.DataFrame:
        """A row for each quantile or probability that a measure's `risk` asks for."""
        return _table(Risk, self._results.findings.risks)

    @cached_property
    def warnings(self) -> pd.DataFrame:
        """A row for each warning. Read these, since the library prints nothing."""
        return _table(StudyWarning, self._results.findings.warnings)

    @property
    def selection(self) -> Selection | None:
        return self._results.findings.selection

    def __repr__(self) -> str:
        findings = self._results.findings
        counts = f"{len(findings.estimates)} estimates, {len(findings.comparisons)} comparisons"
        return (
            f"<Results of {findings.title!r}: {counts}, {len(findings.warnings)} warnings, in {self.folder}>"
        )

    def _repr_html_(self) -> str:
        from halfwidth.reports.write import notebook_html

        return notebook_html(self._results)


def run(study: str | os.PathLike[str] | Mapping[str, Any], overrides: Iterable[str] = ()) -> Results:
    """Runs a study, writes its output folder and returns its results.

    `study` is a bundled name, a path, or a dict whose `model` may be a function. `overrides` are as on the
    command line, such as ["replications=50"]; "-m" among them makes a sweep.
    Raises StudyError for a mistake in the study and ModelError if the model fails.
    """
    from .study.files.source import open_source
    from .study.request import make_request  # `load` needs none of this
    from .workflow.run import run_request

    if not isinstance(study, str | os.PathLike | Mapping):
        raise StudyError("A study is a name, a path or a dict, such as {'model': function}.")
    typed = [overrides] if isinstance(overrides, str) else list(overrides)
    if isinstance(overrides, Mapping) or not all(isinstance(text, str) for text in typed):
        raise StudyError("overrides are texts as on the command line, such as ['replications=50'].")
    name = "study.yaml" if isinstance(study, Mapping) else os.fspath(study)
    with _ONE_STUDY:
        outcome = run_request(make_request(open_source(study), ("run", name), typed), Observer())
    if outcome.failures:
        outcome.failures[0].add_note(f"The results of the other jobs are in {outcome.folder}.")
        raise outcome.failures[0]
    return Results(outcome.results, outcome.folder)


def load(dir: str | os.PathLike[str]) -> Results:
    """Reads an output folder back. It runs no code of the study's."""
    folder = Path(dir).absolute()
    return Results(read_results(folder), folder)


def _table(row_type: type[Any], rows: Sequence[Any]) -> pd.DataFrame:
    fields = dataclasses.fields(row_type)
    table = pd.DataFrame([vars(row) for row in rows], columns=[field.name for field in fields])
    return table.astype({field.name: "float64" for field in fields if field.type == float | None})
