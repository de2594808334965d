"""The whole schema, with the sections that procedures and designs bring, and what it says about each key."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar, get_args, get_origin

from pydantic import BaseModel, create_model
from pydantic_core import to_jsonable_python

from ..catalogue import DESIGNS, PROCEDURES, load
from ..errors import KeyPath
from .markers import Mark
from .schema import StudySpec

_Marker = TypeVar("_Marker")
_Entries = tuple[tuple[str, str, bool], ...]  # a key, its "module:Class", and whether that is a design
_ANY_NAME = "*"
_OWN_KEYS = frozenset(StudySpec.model_fields)


def study_schema() -> type[StudySpec]:
    """StudySpec, with an optional key for each procedure or design that brings its own `section`."""
    entries = tuple(
        (name, target, name in DESIGNS)
        for name, target in (DESIGNS | PROCEDURES).items()
        if name not in _OWN_KEYS and not name.startswith("_")
    )
    return _schema_with(entries) if entries else StudySpec


def top_level_keys() -> list[str]:
    return list(study_schema().model_fields)


def default_study() -> dict[str, Any]:
    """Every top-level key with its default, as YAML would give it."""
    return {name: to_jsonable_python(field.default) for name, field in study_schema().model_fields.items()}


def mapping_keys() -> list[str]:
    """The top-level keys that always hold a mapping of named entries."""
    fields = study_schema().model_fields
    return [name for name, field in fields.items() if get_origin(field.annotation) is dict]


def names_entries(name: str) -> bool:
    """Whether a top-level key takes a mapping whose entries the user names, as `measures` does."""
    return ((name,), dict) in _facts(study_schema())


def keys_under(key: KeyPath) -> list[str]:
    """The keys of the section at `key`."""
    return [
        name
        for place, fact in _facts(study_schema())
        if _is_section(fact) and len(place) == len(key) and _starts_with(key, place)
        for name in fact.model_fields
    ]


def takes_null(name: str) -> bool:
    return type(None) in get_args(study_schema().model_fields[name].annotation)


def keys_marked(mark: Mark) -> list[str]:
    """The top-level keys with that mark, in the schema's order."""
    return [key[0] for key in _marked(study_schema(), mark) if len(key) == 1]


def is_marked(key: KeyPath, mark: Mark) -> bool:
    return bool(_pattern(study_schema(), mark).fullmatch("/".join(key)))


def is_within_marked(key: KeyPath, mark: Mark) -> bool:
    """Whether the key, or one above it, has that mark."""
    return any(_starts_with(key, marked) for marked in _marked(study_schema(), mark))


def markers_of(kind: type[_Marker]) -> dict[str, _Marker]:
    """The top-level keys that have a marker of that class, each with its marker."""
    facts = _facts(study_schema())
    return {key[0]: fact for key, fact in facts if isinstance(fact, kind) and len(key) == 1}


class _ExtendedSpec(StudySpec):
    entries: ClassVar[_Entries]

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle cannot find a class that was made while running, so another process makes it again."""
        return _empty_spec, (self.entries,), self.__getstate__()


def _empty_spec(entries: _Entries) -> StudySpec:
    return object.__new__(_schema_with(entries))


@cache
def _schema_with(entries: _Entries) -> type[StudySpec]:
    fields: dict[str, Any] = {}
    for name, target, is_design in entries:
        section = load(target).section | None
        fields[name] = (Annotated[section, Mark.NEEDS_MODEL] if is_design else section, None)
    schema = create_model("StudySpec", __base__=_ExtendedSpec, __doc__=StudySpec.__doc__, **fields)
    schema.entries = entries
    return schema


@cache
def _facts(schema: type[StudySpec]) -> tuple[tuple[KeyPath, Any], ...]:
    """Every marker, section and kind of container in the schema, each with its key."""
    return tuple(_facts_in(schema, ()))


def _facts_in(annotation: Any, key: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from ((key, marker) for marker in arguments[1:])
        yield from _facts_in(arguments[0], key)
    elif origin in (dict, tuple, list):
        yield key, origin
        yield from _facts_in(arguments[1 if origin is dict else 0], (*key, _ANY_NAME))
    elif _is_section(annotation):
        yield key, annotation
        for name, field in annotation.model_fields.items():
            yield from _facts_in(field.rebuild_annotation(), (*key, name))
    else:
        for member in arguments:  # of a union
            yield from _facts_in(member, key)


def _is_section(annotation: object) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


@cache
def _marked(schema: type[StudySpec], mark: Mark) -> tuple[KeyPath, ...]:
    return tuple(key for key, fact in _facts(schema) if fact is mark)


@cache
def _pattern(schema: type[StudySpec], mark: Mark) -> re.Pattern[str]:
    """A name that the user chose may span several steps, since an override is split at every dot."""
    keys = ["/".join(key) for key in _marked(schema, mark)]
    return re.compile("|".join(keys).replace(_ANY_NAME, ".*"))


def _starts_with(key: KeyPath, start: KeyPath) -> bool:
    return len(key) >= len(start) and all(
        step in (_ANY_NAME, name) for step, name in zip(start, key, strict=False)
    )
