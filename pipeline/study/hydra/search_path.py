"""Hydra's search path for a study. Unless the study may run code, none is imported to search it."""

import sys
from importlib.util import find_spec
from pathlib import Path

from hydra.core.config_loader import ConfigLoader
from hydra.core.plugins import Plugins

from .config_source import StudyFolderSource
from .internals import new_loader


def config_loader(folder: Path, not_groups: list[str], *, may_import: bool) -> ConfigLoader:
    (Plugins.instance() if may_import else _installed_plugins()).register(StudyFolderSource)
    return new_loader(StudyFolderSource.address(folder, not_groups), None if may_import else _without_imports)


def _installed_plugins() -> Plugins:
    """Hydra's plugins, without any in the working directory, which `python -m` puts on the import path."""
    before = sys.path[:]
    sys.path[:] = [entry for entry in before if Path(entry).absolute() != Path.cwd()]
    try:
        return Plugins.instance()
    finally:
        sys.path[:] = before


def _without_imports(provider: str, path: str) -> list[str]:
    """Turns a `pkg://` entry of `hydra.searchpath` into the package's folders."""
    if provider.startswith("hydra.searchpath") and path.startswith("pkg://"):
        return [f"file://{folder}" for folder in _package_folders(path.removeprefix("pkg://"))]
    return [path]


def _package_folders(name: str) -> list[Path]:
    top, *inner = name.replace("/", ".").split(".")
    try:
        spec = find_spec(top)  # a dotted name would import its parents
    except (ImportError, ValueError):
        return []
    homes = (spec and spec.submodule_search_locations) or ()
    return [folder for home in homes if (folder := Path(home, *inner)).is_dir()]
