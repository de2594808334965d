"""The private parts of other libraries that we use: each is still there, and one file alone uses them.

Nothing here imports that file, so these tests still run when an upgrade has broken it.
"""

import ast
import inspect
import re
from importlib.metadata import version
from pathlib import Path
from pkgutil import resolve_name

import pytest

ROOT = Path(__file__).parents[3]
HOME = ROOT / "pipeline/study/hydra"
INTERNALS = HOME / "internals.py"
SOURCES = [path for top in ("pipeline", "models", "reports") for path in (ROOT / top).rglob("*.py")]
LIBRARIES = ("hydra", "hydra_plugins", "omegaconf", "submitit", "joblib")
PRIVATE_MODULE = re.compile(r"\._[a-z]|^hydra_plugins|^submitit\.core|^joblib\.externals")

# Each part, with the parameters that we rely on it to start with.
PARTS = {
    "hydra-core": {
        "hydra._internal.config_loader_impl:ConfigLoaderImpl": "config_search_path",
        "hydra._internal.config_repository:ConfigRepository": "config_search_path",
        "hydra._internal.config_repository:ConfigRepository.group_exists": "self config_path",
        "hydra._internal.config_repository:ConfigRepository.initialize_sources": "self config_search_path",
        "hydra._internal.config_search_path_impl:ConfigSearchPathImpl": "",
        "hydra._internal.hydra:Hydra": "task_name config_loader",
        "hydra._internal.hydra:Hydra.run": "self config_name task_function overrides",
        "hydra._internal.hydra:Hydra.multirun": "self config_name task_function overrides",
        "hydra._internal.utils:create_config_search_path": "search_path_dir",
        "hydra.core.override_parser.types:Override._convert_value": "value",
        "hydra.core.utils:JobRuntime.set": "self key value",
        "hydra.plugins.config_source:ConfigSource._get_header_dict": "config_text",
        "hydra.version:VersionBase.instance": "",
    },
    "omegaconf": {
        "omegaconf:Container._evaluate_custom_resolver": "self key node inter_type inter_args",
        "omegaconf:Container._get_root": "self",
        "omegaconf:Container._resolve_node_interpolation": "self inter_key memo",
    },
    "hydra-joblib-launcher": {
        "hydra_plugins.hydra_joblib_launcher.joblib_launcher:JoblibLauncher.launch": (
            "self job_overrides initial_job_idx"
        ),
    },
    "joblib": {"joblib.externals.loky:BrokenProcessPool": ""},
    "submitit": {
        "submitit:Job.results": "self",
        "submitit.core.utils:FailedJobError": "",
        "submitit.core.utils:UncompletedJobError": "",
    },
}
# What these classes set on `self`.
ATTRIBUTES = {
    "hydra._internal.config_loader_impl:ConfigLoaderImpl": "repository",
    "hydra.core.plugins:Plugins": "class_name_to_class",
    "hydra.core.utils:JobRuntime": "conf",
    "hydra.version:VersionBase": "version_base",
}


def moved(library, part, how):
    return f"{part} {how} in {library} {version(library)}. Mend {INTERNALS.relative_to(ROOT)}."


def find(library, part):
    try:
        return resolve_name(part)
    except (ImportError, AttributeError):
        raise AssertionError(moved(library, part, "is gone")) from None


@pytest.mark.parametrize(("library", "part"), [(name, part) for name in PARTS for part in PARTS[name]])
def test_a_private_part_is_where_it_was(library, part):
    found, expected = find(library, part), PARTS[library][part].split()
    if expected:
        now = list(inspect.signature(found).parameters)
        assert now[: len(expected)] == expected, moved(library, part, f"takes {now}")


@pytest.mark.parametrize(("part", "name"), ATTRIBUTES.items())
def test_a_private_attribute_is_still_set(part, name):
    source = inspect.getsource(find("hydra-core", part))
    assert re.search(rf"self\.{name}\b", source), moved("hydra-core", f"{part}.{name}", "is gone")


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def library_imports(path):
    names = []
    for node in nodes(path):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return [name for name in names if name.partition(".")[0] in LIBRARIES]


def is_private(name):
    return bool(re.match(r"_[a-zA-Z]", name or ""))


def private_uses(path):
    """The last name of each private import, and the underscore names that the file uses but does not define."""
    uses = {name.rpartition(".")[2] for name in library_imports(path) if PRIVATE_MODULE.search(name)}
    own = set()
    for node in nodes(path):
        if isinstance(node, ast.FunctionDef):
            own.add(node.name)
        elif isinstance(node, ast.Attribute) and is_private(node.attr):
            is_own = isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
            (own if is_own else uses).add(node.attr)
        elif isinstance(node, ast.keyword) and is_private(node.arg):
            uses.add(node.arg)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "_wrapped":
            uses.add(node.args[1].value)
    return uses - set(filter(is_private, own))


def test_only_one_folder_imports_hydra_or_its_companions():
    assert {path.parent for path in SOURCES if library_imports(path)} == {HOME}


@pytest.mark.parametrize("path", sorted(set(HOME.glob("*.py")) - {INTERNALS}), ids=lambda path: path.name)
def test_no_other_file_uses_a_private_part_or_patches_one(path):
    assert private_uses(path) == set()
    names = {getattr(node, "attr", None) or getattr(node, "id", None) for node in nodes(path)}
    assert names & {"setattr", "JobRuntime", "VersionBase", *ATTRIBUTES.values()} == set()


def test_every_private_part_in_use_is_listed_here():
    listed = {re.split("[.:]", part)[-1] for parts in PARTS.values() for part in parts}
    used = private_uses(INTERNALS)
    assert {"Hydra", "_get_root", "launch"} <= used
    assert used - listed == set()
