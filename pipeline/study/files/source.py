"""Opens a study that is given as a file, a bundled name, a mapping or a list of data files."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Any

from ...errors import KeyPath, StudyKeyError
from ...naming import level_text
from ...simulate.adapters.call import ModelFunction
from ..hydra.interpolate import escaped
from ..keys import is_within_marked, keys_marked
from ..markers import Mark
from .bundled import find_study
from .yaml_file import DEEPEST, read_yaml

StudyLike = str | os.PathLike[str] | Mapping[str, Any]
LIVE_MODEL = "<a function given in Python>"


@dataclass(frozen=True)
class StudySource:
    """A study's own keys as written, before defaults and overrides. `function` is a model given in Python."""

    name: str
    content: dict[str, Any]
    path: Path | None = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    function: ModelFunction | None = None
    notes: tuple[str, ...] = ()

    @property
    def names_code(self) -> bool:
        return any(self.content.get(key) for key in keys_marked(Mark.RUNS_CODE))


def open_source(study: StudyLike) -> StudySource:
    if not isinstance(study, Mapping):
        file = read_yaml(find_study(os.fspath(study)))
        return StudySource(file.path.stem, file.content, file.path, file.lines, notes=tuple(file.notes))
    if callable(function := study.get("model")):
        content = _plain({**study, "model": LIVE_MODEL}, ())
        return StudySource(getattr(function, "__name__", "study").strip("<>"), content, function=function)
    return StudySource("study", _plain(study, ()))


def data_source(files: list[str]) -> StudySource:
    return StudySource(
        _shared_name([Path(file).stem for file in files]),
        {"data": {"files": [escaped(file) for file in files]}},
    )


def _shared_name(stems: list[str]) -> str:
    """A name for a study of several files: the whole words that all their names start with."""
    if len(set(stems)) == 1:
        return stems[0]
    pieces = zip(*(re.split(r"([\W_]+)", stem) for stem in stems), strict=False)
    shared = takewhile(lambda same: len(set(same)) == 1, pieces)
    return re.sub(r"[\W_]+$", "", "".join(same[0] for same in shared)) or "data"


def _plain(value: Any, key: KeyPath) -> Any:
    """A Python value as YAML would give it, so that the study can be saved and run again."""
    if len(key) > DEEPEST:
        raise StudyKeyError(key[:3], f"values may be nested at most {DEEPEST} deep.")
    is_labelled = hasattr(value, "iloc") and value.index.dtype.kind != "i"  # a list would lose the labels
    if hasattr(value, "tolist") and not is_labelled:
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_name(name, key): _plain(item, (*key, str(name))) for name, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        return [_plain(item, (*key, str(position))) for position, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return escaped(os.fspath(value))
    if value is None or type(value) in (bool, int, float, str):
        return value
    raise StudyKeyError(
        key,
        f"a {type(value).__name__} cannot be saved with the study. "
        "Pass numbers, text, lists or dicts, and build the object inside the model.",
    )


def _name(name: object, parent: KeyPath) -> object:
    name = name.tolist() if hasattr(name, "tolist") else name
    if not is_within_marked(parent, Mark.PARAM_VALUE):
        return level_text(name)
    if type(name) not in (int, float, str):
        raise StudyKeyError(
            parent, f"the key {name!r} cannot be saved with the study. Use text or numbers as keys."
        )
    return name
