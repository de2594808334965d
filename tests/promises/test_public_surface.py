"""Everything that users type or read is pinned in public.txt. Lines may be added, never changed or removed."""

import dataclasses
import inspect
import typing
from pathlib import Path

import halfwidth
from halfwidth.cli.arguments import _COMMANDS, parser_for
from halfwidth.models.catalogue import MODELS
from halfwidth.results.findings import Findings, Manifest
from halfwidth.results.tables import WarningCode
from halfwidth.simulate.outputs import Counter, Level, Tally
from halfwidth.study.files.bundled import bundled_studies
from halfwidth.study.json_schema import json_schema

PINNED = set(Path(__file__).with_name("public.txt").read_text(encoding="utf-8").splitlines())


def arguments(name, function):
    yield name
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters, 1):
        place = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{position}: "
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({place}{parameter.name}{default})"


def members(name, kind):
    yield name
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(kind))
    for member in dir(kind):
        if not member.startswith("_") and not hasattr(Exception, member):
            value = getattr(kind, member)
            yield from (
                arguments(f"{name}.{member}", value) if inspect.isfunction(value) else [f"{name}.{member}"]
            )


def python_names():
    for module in (halfwidth, halfwidth.stats):
        for name in module.__all__:
            value, full = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value):
                yield from members(full, value)
            else:
                yield from arguments(full, value) if callable(value) else [full]
    for output in (Tally, Level, Counter):
        yield from members(f"rep.{output.__name__.lower()}()", output)


def commands():
    for command in _COMMANDS:
        for action in parser_for(command)._actions:
            for word in action.option_strings or [action.metavar]:
                for choice in action.choices or [""]:
                    yield f"$ halfwidth {command} {word} {choice}".rstrip()


def study_keys(schema, definitions, path="study"):
    if "$ref" in schema:
        yield from study_keys(definitions[schema["$ref"].rpartition("/")[2]], definitions, path)
    for choice in schema.get("enum", [schema["const"]] if "const" in schema else []):
        yield f"{path}: {choice}"
    for option in (*schema.get("anyOf", ()), schema.get("items")):
        yield from study_keys(option, definitions, path) if option else ()
    if isinstance(named := schema.get("additionalProperties"), dict):
        yield from study_keys(named, definitions, f"{path}.*")
    for key, inner in schema.get("properties", {}).items():
        yield f"{path}.{key}" + ("" if inner.get("default") is None else f" = {inner['default']}")
        yield from study_keys(inner, definitions, f"{path}.{key}")


def bundled():
    yield from (f"bundled study {name}" for name in bundled_studies())
    for name in MODELS:
        function = getattr(__import__(f"halfwidth.models.{name}", fromlist=[name]), name)
        for parameter in inspect.signature(function).parameters.values():
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"bundled model {name}({parameter.name}{default})"


def output_fields(path, kind):
    if dataclasses.is_dataclass(kind):
        for name, inner in typing.get_type_hints(kind).items():
            yield f"{path}.{name}"
            yield from output_fields(f"{path}.{name}", inner)
    for inner in typing.get_args(kind):
        yield from output_fields(path, inner)


def surface():
    schema = json_schema()
    return {
        *python_names(),
        *commands(),
        *study_keys(schema, schema["$defs"]),
        *bundled(),
        *output_fields("results", Findings),
        *output_fields("manifest", Manifest),
        *(f"warning {code}" for code in typing.get_args(WarningCode)),
    }


def test_nothing_released_has_gone_or_changed():
    assert sorted(PINNED - surface()) == []


def test_whatever_is_new_has_been_added_to_the_list_on_purpose():
    new = sorted(surface() - PINNED)
    assert not new, "\n".join(["Add these lines to tests/promises/public.txt:", *new])
