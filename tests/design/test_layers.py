"""Holds the source to docs/architecture.md: data moves one way, and no module imports itself by a detour."""

import ast
import graphlib
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = {"pipeline": "halfwidth", "models": "halfwidth.models", "reports": "halfwidth.reports"}
COMMON = {"catalogue", "errors", "naming", "observer", "text", "version"}
MAY_IMPORT = {
    **dict.fromkeys(COMMON, COMMON),
    "stats": set(),
    "validation": {"errors"},
    "distributions": {"errors", "validation"},
    "models": {"", "errors", "validation", "distributions"},
    "recording": COMMON,
    "expression": COMMON | {"recording"},
    "results": COMMON,
    "store": COMMON | {"recording"},
    "simulate": COMMON | {"recording", "store"},
    "readers": COMMON | {"recording", "results"},
    "study": COMMON | {"recording", "results", "simulate", "readers", "models", "expression"},
    "analysis": COMMON | {"stats", "recording", "results", "simulate", "readers", "study", "expression"},
    "experiment": COMMON | {"stats", "recording", "results", "simulate", "readers", "study", "analysis"},
    "reports": COMMON | {"results"},
}


def sources():
    for folder, package in PACKAGES.items():
        for path in (ROOT / folder).rglob("*.py"):
            *parents, stem = path.relative_to(ROOT / folder).with_suffix("").parts
            home = ".".join((package, *parents))
            yield home if stem == "__init__" else f"{home}.{stem}", (home, path)


SOURCES = dict(sources())


def imported_by(home, path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), home)
            yield from (f"{base}.{a.name}" if f"{base}.{a.name}" in SOURCES else base for a in node.names)


IMPORTS = {module: set(imported_by(*source)) for module, source in SOURCES.items()}


def layer(module):
    return [*module.split("."), ""][1]


def test_there_is_no_import_cycle():
    graph = {module: imports & SOURCES.keys() for module, imports in IMPORTS.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == SOURCES.keys()


@pytest.mark.parametrize("name", sorted(MAY_IMPORT))
def test_a_layer_imports_only_from_those_before_it(name):
    crossings = [
        (module, other)
        for module, imports in IMPORTS.items()
        for other in imports & SOURCES.keys()
        if layer(module) == name and layer(other) not in MAY_IMPORT[name] | {name}
    ]
    assert crossings == []


@pytest.mark.parametrize(
    ("library", "home"),
    [("hydra", "study"), ("omegaconf", "study"), ("distributed", "simulate"), ("numba", "models")],
)
def test_one_layer_alone_knows_a_library(library, home):
    users = {
        module for module, imports in IMPORTS.items() if library in {i.partition(".")[0] for i in imports}
    }
    assert set(map(layer, users)) == {home}


def test_no_folder_is_crowded():
    folders = Counter(path.parent for _, path in SOURCES.values() if path.stem != "__init__")
    assert {str(folder) for folder, files in folders.items() if files > 15} == set()
