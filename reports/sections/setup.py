"""The sections on what was run or read, and on how to get the same numbers again."""

from collections.abc import Iterator, Mapping
from typing import Any

from halfwidth.naming import level_text
from halfwidth.results.tables import MeasureRow, ScenarioRow

from ..document import Block, Command, Facts, Fold, Heading, Paragraph, Row, Table
from ..prose import sentences, titled
from ..results_view import ResultsView
from ..rounding import ABSENT, brief
from ..words.reading import reading_facts
from ..words.warnings import notices
from .tabulate import MOST_SHARED_ROWS, tabulate

_MOST_COLUMNS = 4  # of parameters; more share one column
_LONGEST_VALUE = 300


def reading(view: ResultsView) -> Iterator[Block]:
    if view.details.reading:
        yield Facts(reading_facts(view.details.reading, most=40))


def setup(view: ResultsView) -> Iterator[Block]:
    params = {row.name: dict(_flattened(row.params)) for row in view.findings.scenarios}
    keys = list(dict.fromkeys(key for each in params.values() for key in each))
    varied = [key for key in keys if len({each.get(key) for each in params.values()}) > 1]
    yield _scenarios(view, params, varied)
    if len((measures := _measures(view)).headings) > 1:
        yield measures
    first = next(iter(params.values()), {})
    if shared := [(key, value) for key, value in first.items() if key not in varied]:
        yield Heading("Parameters of every scenario" if len(params) > 1 else "Parameters")
        yield Facts(shared)


def _flattened(params: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Nested params under dotted keys, as an override spells them. A distribution stays in one piece."""
    for key, value in params.items():
        if isinstance(value, Mapping) and value and "dist" not in value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            text = _value_text(value)
            if len(text) > _LONGEST_VALUE:
                text = f"{text[:_LONGEST_VALUE]}… (see study.yaml)"
            yield f"{prefix}{key}", text


def _value_text(value: object) -> str:
    if isinstance(value, Mapping) and "dist" in value:
        settings = ", ".join(f"{key} {_value_text(each)}" for key, each in value.items() if key != "dist")
        return f"{value['dist']} ({settings})"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value_text, value))}]"
    return level_text(value)


def _scenarios(view: ResultsView, params: dict[str, dict[str, str]], varied: list[str]) -> Table:
    apart = len(varied) <= _MOST_COLUMNS and sum(map(len, varied)) <= 60
    first = next(iter(params.values()), {})

    def to_row(row: ScenarioRow) -> Row:
        own = params[row.name]
        settings = [own.get(key, ABSENT) for key in varied]
        if not apart:
            changed = [key for key in varied if own is first or own.get(key) != first.get(key)]
            settings = ["; ".join(f"{key} = {own.get(key, 'not set')}" for key in changed) or ABSENT]
        horizon = "" if row.horizon is None else brief(row.horizon, 6)
        warmup = brief(row.warmup, 6) if view.design.steady_state else ""
        return Row([row.name, *settings, f"{row.replications:,}", horizon, warmup])

    columns, unit = varied if apart else ["Parameters"], view.design.time_unit
    return tabulate(
        sentences(
            "The scenarios, and the parameters in which they differ." if varied else "What was run.",
            "" if apart else "After the first, each gives only what it changes from the first.",
        ),
        ["Scenario", *columns, "Replications", titled("Run length", unit), titled("Warm-up", unit)],
        view.findings.scenarios,
        to_row,
        text_columns=1 + len(columns),
        most=MOST_SHARED_ROWS,
    )


def _measures(view: ResultsView) -> Table:
    def to_row(row: MeasureRow) -> Row:
        goal = {"min": "lower", "max": "higher", "none": ""}[row.goal]
        return Row([row.name, view.definition(row.name) or "", row.unit or "", goal])

    headings = ["Measure", "What one run contributes", "Unit", "Better"]
    return tabulate(
        "The measures.", headings, view.findings.measures, to_row, text_columns=4, most=MOST_SHARED_ROWS
    )


def reproduce(view: ResultsView) -> Iterator[Block]:
    manifest, design = view.results.manifest, view.design
    yield Paragraph("These results came from:")
    yield Command(manifest.command)
    if warnings := view.warnings_with("not_reproducible"):
        yield from notices(warnings, most=1)
    else:
        yield Paragraph("To work them out afresh and compare every number, run this in the report's folder:")
        yield Command("halfwidth verify .")
    run_counts = f"{manifest.simulated:,} simulated, {manifest.reused:,} reused from the store"
    run_counts += f", {manifest.checked:,} more to check the model" if manifest.checked else ""
    facts = {
        "Model": design.model,
        "Seed": None if design.seed is None else str(design.seed),
        "Fingerprint": manifest.fingerprint,
        "Git commit": manifest.git_commit,
        "Versions": ", ".join(f"{name} {version}" for name, version in manifest.versions.items()),
        "Started": f"{manifest.started}, taking {brief(manifest.seconds, 2)} s",
        "Replications": run_counts if manifest.simulated or manifest.reused else None,
    }
    yield Facts([(label, text) for label, text in facts.items() if text])
    yield from map(Paragraph, manifest.notes)
    if manifest.dependencies:
        yield Fold(
            "The files and packages that the results depend on", [Facts(list(manifest.dependencies.items()))]
        )
