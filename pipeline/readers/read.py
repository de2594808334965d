"""Reads a study's data files into a `Dataset`. This is the readers' entry point."""

from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..errors import StudyError
from ..recording.run import Recording, Run
from .dataset import DataScenario, Dataset, DataSpec, Needs
from .notes import ReadingNotes, listed, quoted
from .reader import ReadRequest
from .recognition import read_files
from .runs.pairing import number_runs
from .runs.records import OutputColumns, RunGroup, RunRecord
from .runs.scenarios import join_groups, varying_params

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


def read_data(spec: DataSpec, needs: Needs) -> Dataset:
    files = _display_names(spec.files)
    notes = ReadingNotes()
    with np.errstate(all="ignore"):  # a file may hold any number
        formats, groups = read_files(files, ReadRequest(_with_decimal_mark(spec), needs, notes))
    outputs = list(dict.fromkeys(record.outputs for group in groups for record in group.records[:1]))
    _spell_alike(outputs)
    _agree_on_flags(outputs)
    scenarios = join_groups(groups, notes)
    numbered, paired = number_runs(scenarios, spec.paired, notes)
    notes.fact("Measures", listed(dict.fromkeys(name for own in outputs for name in own.columns)))
    return Dataset(
        scenarios=tuple(_scenario(name, group, numbered[name]) for name, group in scenarios.items()),
        paired=paired,
        reading=notes.reading(files.values(), formats),
        factors=varying_params(list(scenarios.values())),
        units=_units(outputs),
    )


def _scenario(name: str, group: RunGroup, records: dict[int, RunRecord]) -> DataScenario:
    return DataScenario(name, group.params, tuple(records), partial(_runs, list(records.values())))


def _runs(records: list[RunRecord], recording: Recording) -> list[Run]:
    return [record.run(recording) for record in records]


def _with_decimal_mark(spec: DataSpec) -> DataSpec:
    if spec.decimal is not None and spec.decimal not in _MARKS:
        raise StudyError(f"data.decimal: {quoted(spec.decimal)} is not a decimal mark. Write point or comma.")
    return replace(spec, decimal=_MARKS.get(spec.decimal or ""))


def _display_names(paths: tuple[Path, ...]) -> dict[Path, str]:
    """Each file's name, with as much of its folder as tells it from the others."""
    if not paths:
        raise StudyError("data.files: name at least one file.")
    twice, times = Counter(path.resolve() for path in paths).most_common(1)[0]
    if times > 1:
        raise StudyError(f"{twice.name}: the file is listed twice, which would count its runs twice.")
    names = {path: path.name for path in paths}
    for depth in range(2, max(len(path.parts) for path in paths) + 1):
        uses = Counter(names.values())
        names = {
            path: "/".join(path.parts[-depth:]) if uses[name] > 1 else name for path, name in names.items()
        }
    return names


def _spell_alike(outputs: list[OutputColumns]) -> None:
    """Gives a measure one spelling across the files, so that `Wait` in one is `wait` in another."""
    spellings: dict[str, str] = {}
    for own in outputs:
        uses = Counter(name.casefold() for name in own.columns)
        new = {
            n: spellings.setdefault(n.casefold(), n) if uses[n.casefold()] == 1 else n for n in own.columns
        }
        own.columns = {new[name]: values for name, values in own.columns.items()}
        own.units = {new[name]: unit for name, unit in own.units.items()}
        own.flags, own.levels = {new[name] for name in own.flags}, {new[name] for name in own.levels}


def _agree_on_flags(outputs: list[OutputColumns]) -> None:
    """Makes each measure true/false in every file or in none."""
    flags = {name for own in outputs for name in own.flags}
    for own in outputs:
        for name in flags & own.columns.keys():
            values = own.columns[name]
            if not ((values == 0) | (values == 1) | np.isnan(values)).all():
                flags.discard(name)
    for own in outputs:
        own.flags = flags & own.columns.keys()


def _units(outputs: list[OutputColumns]) -> dict[str, str]:
    units: dict[str, str] = {}
    for own in outputs:
        for name, unit in own.units.items():
            if units.setdefault(name, unit) != unit:
                raise StudyError(
                    f"{own.file}: {quoted(name)} is in {unit} here and in {units[name]} in another file. "
                    "Save both in one unit."
                )
    return units
