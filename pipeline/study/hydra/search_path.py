"""Hydra's search path for a study. Unless the study may run code, none is imported to search it."""

import sys
from importlib.util import find_spec
from pathlib import Path

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.plugins import Plugins

from .config_source import StudyFolderSource


def config_loader(folder: Path, not_groups: list[str], *, may_import: bool) -> ConfigLoaderImpl:
    (Plugins.instance() if may_import else _installed_plugins()).register(StudyFolderSource)
    search_path = create_config_search_path(None)
    search_path.prepend("study", StudyFolderSource.address(folder, not_groups))
    loader = ConfigLoaderImpl(search_path)
    if not may_import:
        loader.repository = _RepositoryWithoutImports(search_path)
    return loader


def _installed_plugins() -> Plugins:
    """Hydra imports every `hydra_plugins` on the path, where `python -m` puts the working directory."""
    before = sys.path[:]
    sys.path[:] = [entry for entry in before if Path(entry).absolute() != Path.cwd()]
    try:
        return Plugins.instance()
    finally:
        sys.path[:] = before


class _RepositoryWithoutImports(ConfigRepository):
    """Reads a `pkg://` entry of `hydra.searchpath` as the folder that it is."""

    def initialize_sources(self, config_search_path: ConfigSearchPath) -> None:
        plain = ConfigSearchPathImpl()
        for entry in config_search_path.get_path():
            provider, path = str(entry.provider), str(entry.path)
            if provider.startswith("hydra.searchpath") and path.startswith("pkg://"):
                for folder in _package_folders(path.removeprefix("pkg://")):
                    plain.append(provider, f"file://{folder}")
            else:
                plain.append(provider, path)
        super().initialize_sources(plain)


def _package_folders(name: str) -> list[Path]:
    top, *inner = name.replace("/", ".").split(".")
    try:
        spec = find_spec(top)  # a dotted name would import its parents
    except (ImportError, ValueError):
        return []
    homes = (spec and spec.submodule_search_locations) or ()
    return [folder for home in homes if (folder := Path(home, *inner)).is_dir()]
