"""Command-line overrides: Hydra's grammar, with no `+` needed and paths that simply work."""

import itertools
import random
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Quote, QuotedString, RangeSweep
from hydra.core.override_parser.types import Override as HydraOverride
from hydra.errors import HydraException

from ...errors import KeyPath, StudyError
from ...naming import level_text
from ..files.commas import comma_mistake, comma_warning
from ..files.yaml_file import is_text_key
from ..keys import is_marked, top_level_keys
from ..markers import Mark
from .internals import override_value
from .interpolate import escaped

MOST_JOBS = 10_000
_HYDRA_FOLDERS = ("hydra.run.dir", "hydra.sweep.dir")
_QUOTED = re.compile(r"""'[^']*'|"[^"]*"|\$\{[^}]*\}|range\([^)]*\)""")
_INNERMOST = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
_STRUCTURED = re.compile(r"""[\[{'"]|(range|choice|glob|interval|sort|shuffle|tag|int|float|str|bool)\(""")


@dataclass(frozen=True)
class Override:
    """One `key=value` of a command. `values` has one entry, or a sweep's several, or none for `~key`."""

    typed: str
    name: str
    values: tuple[Any, ...]
    value_text: str | None  # in Hydra's grammar
    is_sweep: bool = False
    notes: tuple[str, ...] = ()  # warnings that the value may have been misread

    @property
    def key(self) -> KeyPath:
        return tuple(re.sub(r"\[(\d+)\]", r".\1", self.name).split("."))

    @property
    def is_hydra(self) -> bool:
        return self.name.startswith(("hydra.", "hydra/"))

    def at(self, value: Any) -> "Override":
        """This override with one of its swept values."""
        return replace(self, values=(value,), value_text=hydra_text(value))


def hydra_text(value: Any) -> str:
    """A value written in Hydra's override grammar."""
    if isinstance(value, str):
        return QuotedString(value, Quote.single).with_quotes()
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{hydra_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(hydra_text, value)) + "]"
    return repr(value) if isinstance(value, float) else level_text(value)


def parse_override(typed: str, options_of: Callable[[str], list[str]], *, multirun: bool) -> Override:
    """Reads an override as it was typed. `options_of` lists a config group's options, for `glob`."""
    name, equals, text = typed.partition("=")
    if name.startswith("~"):
        return Override(typed, name[1:], (), None)
    name = name.lstrip("+")
    if not equals or not all(name.split(".")):
        raise StudyError(f"'{typed}' is not an override. Write key=value, as in replications=50.")
    if not text.startswith(("'", '"')) and text != "null":
        if name in _HYDRA_FOLDERS:
            return _single(typed, name, text)
        if is_marked(tuple(name.split(".")), Mark.PATH):
            return _single(typed, name, _escaped_path(text))
    parsed = _parse(text)
    if _is_plain_text(name, text, readable=parsed is not None, multirun=multirun):
        return _single(typed, name, text)
    if parsed is None and multirun and "," in text and not _STRUCTURED.match(text):
        raise StudyError(
            f"'{typed}' cannot be read. Put each value in quotes that the shell keeps, as in "
            f"\"{name}='é','x=1'\" for a sweep of two, or \"{name}='a, b'\" for one text."
        )
    if parsed is None:
        raise StudyError(
            f"'{typed}' cannot be read. Check its brackets; put text in quotes that the shell keeps, "
            f"as in \"{name}='a, b'\", and write a list as {name}=[a,b]."
        )
    if not parsed.is_sweep_override():
        return Override(typed, name, (parsed.value(),), text, notes=_check_commas(name, text))
    if not multirun:
        raise StudyError(
            f"'{typed}' gives several values. Add -m to sweep over them, write {name}=[a,b] for a list, "
            f"or \"{name}='a,b'\" for text. Decimals take a point."
        )
    notes = _check_commas(name, text)
    sweep = _sweep(typed, name, parsed, options_of)
    return replace(sweep, notes=(*notes, *sweep.notes))


def _escaped_path(text: str) -> str:
    """In a path, `${x}` may be part of a name. Only a key of the study, or a resolver, is interpolated."""
    return escaped(text, unless=rf"\w+[.:]|(?:{'|'.join(top_level_keys())})\}}")


def _check_commas(name: str, text: str) -> tuple[str, ...]:
    """Refuses `1,000` in any list of the value, and returns the warnings about other commas."""
    if is_text_key(tuple(name.split("."))):
        return ()
    lists, text = [], f"[{_QUOTED.sub('...', text)}]"
    while found := _INNERMOST.findall(text):
        lists += found
        text = _INNERMOST.sub("...", text)
    for items in lists:
        if mistake := comma_mistake(items):
            raise StudyError(f"{name}: {mistake}")
    return tuple(f"{name}: {warning}" for warning in map(comma_warning, lists) if warning)


def _is_plain_text(name: str, text: str, *, readable: bool, multirun: bool) -> bool:
    """Whether to take a value as typed. What may be a sweep, or a list without its brackets, never is."""
    key = tuple(name.split("."))
    may_hold_commas = not multirun and (is_marked(key, Mark.PROSE) or name.endswith(".standard"))
    if _STRUCTURED.match(text) or text == "null" or ("," in text and not may_hold_commas):
        return False
    return not readable or is_text_key(key)


def _single(typed: str, name: str, value: str) -> Override:
    return Override(typed, name, (value,), hydra_text(value))


def _parse(text: str) -> HydraOverride | None:
    try:
        return OverridesParser.create().parse_overrides([f"key={text}"])[0]
    except (HydraException, RecursionError):
        return None


def _sweep(typed: str, name: str, parsed: HydraOverride, options_of: Callable[[str], list[str]]) -> Override:
    if not parsed.is_discrete_sweep():
        raise StudyError(f"'{typed}': list the values to sweep, as in {name}=1,2,3 or {name}=range(1,4).")
    pattern = parsed.value()
    every: Iterable[Any]
    if isinstance(pattern, RangeSweep):
        every = _range_levels(typed, pattern)
    else:
        every = pattern.filter(options_of(name)) if isinstance(pattern, Glob) else parsed.sweep_iterator()
    swept = itertools.islice(every, MOST_JOBS + 1)
    values = tuple(_tidy(override_value(value)) for value in swept)
    if len(values) > MOST_JOBS:
        raise StudyError(f"'{typed}': a sweep may have at most {MOST_JOBS:,} jobs.")
    if not values or len(set(map(level_text, values))) < len(values):
        raise StudyError(f"'{typed}' must give each value once, and at least one.")
    listed = ",".join(map(hydra_text, values))  # Hydra's choice() takes no null
    notes: tuple[str, ...] = ()
    if isinstance(pattern, RangeSweep) and (end := _tidy(pattern.stop)) in values:
        notes = (
            f"{typed}: by Hydra's rounding, the end {level_text(end)} is among the {len(values):,} levels. "
            "To leave it out, end the range half a step earlier.",
        )
    return Override(typed, name, values, listed if len(values) > 1 else f"choice({listed})", True, notes)


def _range_levels(typed: str, sweep: RangeSweep) -> list[Any]:
    """The levels that Hydra gives a range, without its rounding drift. It stops one past the limit on jobs."""
    try:
        levels: list[Any] = list(itertools.islice(sweep.range(), MOST_JOBS + 1))
        if levels and isinstance(levels[0], float):
            start, step = Decimal(level_text(sweep.start)), Decimal(repr(sweep.step))
            levels = [float(start + position * step) for position in range(len(levels))]
    except (HydraException, ValueError, ArithmeticError):
        raise StudyError(f"'{typed}': a range needs finite numbers, and a step that is not 0.") from None
    if sweep.shuffle:
        random.shuffle(levels)
    return levels


def _tidy(value: Any) -> Any:
    """Rounds a swept number as its name shows it: 0.3, as under `factors`, and not 0.30000000000000004."""
    return float(level_text(value)) if isinstance(value, float) else value
