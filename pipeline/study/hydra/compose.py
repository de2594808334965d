"""Composes a study with Hydra: over the defaults, with its config groups, then its overrides."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from hydra.core.config_store import ConfigStore
from hydra.core.utils import setup_globals
from hydra.types import RunMode
from omegaconf import OmegaConf

from ...errors import StudyError, StudyKeyError, shown
from ..files.source import StudySource
from ..files.yaml_file import read_yaml
from ..keys import default_study, mapping_keys, takes_null, top_level_keys
from ..origins import FileKeys, KeyOrigins
from ..trees import assigned, merged, without
from .config_source import OUR_CONFIGS, config_file
from .internals import group_exists, hydra_version_set
from .interpolate import resolved
from .interpolation_guard import InterpolationGuard
from .messages import as_study_errors
from .overrides import Override, hydra_text
from .search_path import config_loader

CONFIG_NAME = f"{OUR_CONFIGS}study_"
_DEFAULTS = f"{OUR_CONFIGS}defaults_"
_HYDRA_DEFAULTS = {
    "defaults": [
        "_self_",
        {"override /hydra/hydra_logging": "none"},
        {"override /hydra/job_logging": "none"},
    ],
    "hydra": {"job": {"chdir": False}},
}


@dataclass(frozen=True)
class ComposedStudy:
    """A study's keys after its defaults, config groups and overrides are merged, not yet validated."""

    document: dict[str, Any]
    unresolved: dict[str, Any]  # the same, with `${...}` as written
    hydra: dict[str, Any]  # Hydra's own settings, unresolved
    origins: KeyOrigins


class Composer:
    """Composes one study under any overrides.

    Hydra is slow, so it composes once for each choice of config groups, and we apply the other overrides.
    """

    def __init__(self, source: StudySource, *, may_import: bool) -> None:
        self.source = source
        self._folder = source.path.parent if source.path else Path.cwd()
        self._own_keys = (FileKeys(source.path, source.lines, source.notes),) if source.path else ()
        self._bases: dict[tuple[str, ...], tuple[dict[str, Any], tuple[FileKeys, ...]]] = {}
        self._defaults_list = source.content.get("defaults") or []
        with self._composing():
            self._register()
        self.loader = config_loader(self._folder, self._not_groups(), may_import=may_import)

    def compose(self, overrides: Sequence[Override]) -> ComposedStudy:
        """Composes one run, so no override may have several values."""
        edits = tuple(o for o in overrides if not self.is_for_hydra(o))
        base, files = self._base(tuple(self.hydra_line(o) for o in overrides if self.is_for_hydra(o)))
        origins = KeyOrigins(self.source.path, files, edits)
        with origins.locating():
            document = {key: value for key, value in base.items() if key != "hydra"}
            for edit in edits:
                document = _edited(document, edit)
            return ComposedStudy(resolved(document), document, base["hydra"], origins)

    def hydra_line(self, override: Override) -> str:
        """The override as Hydra needs it."""
        if override.value_text is None:
            return f"~{override.name}"
        if not self.is_group(override):
            return f"++{override.name}={override.value_text}"
        is_listed = override.is_hydra or self._is_chosen(override.name)
        # Hydra takes no number, such as a year, for the name of an option.
        options = [hydra_text(str(v) if type(v) in (int, float) else v) for v in override.values]
        return f"{'' if is_listed else '+'}{override.name}={','.join(options)}"

    def is_for_hydra(self, override: Override) -> bool:
        return override.is_hydra or self.is_group(override)

    def is_group(self, override: Override) -> bool:
        """Whether the override chooses from a config group, rather than sets a value."""
        group = override.name.partition("@")[0]
        if not override.values and group in mapping_keys():
            return self._is_chosen(override.name)
        names_options = not any(isinstance(value, dict) for value in override.values)
        return names_options and "." not in group and group_exists(self.loader, group)

    def options_of(self, group: str) -> list[str]:
        return self.loader.get_group_options(group.partition("@")[0])

    def _is_chosen(self, group: str) -> bool:
        choices = self._base(())[0]["hydra"]["runtime"]["choices"]
        return group in choices

    def _register(self) -> None:
        if not isinstance(self._defaults_list, list):
            raise StudyKeyError(("defaults",), "must be a list, such as [base, _self_].")
        defaults = default_study()
        for key, default in defaults.items():
            # Hydra could not merge a list over the default.
            if isinstance(default, dict) and isinstance(self.source.content.get(key), list):
                problem = f"must be a mapping, as in `{key}: {{name: ...}}`, so that an override can reach each entry."
                raise StudyKeyError((key,), problem)
        setup_globals()
        store = ConfigStore.instance()
        store.store(_DEFAULTS, defaults | _HYDRA_DEFAULTS, package="_global_")
        # A heading with nothing under it keeps its default, unless null means something, as for `comparisons`.
        headings = [
            "hydra",
            *(k for k, v in defaults.items() if isinstance(v, dict | list) and not takes_null(k)),
        ]
        content = {k: v for k, v in self.source.content.items() if v is not None or k not in headings}
        own = [] if "_self_" in self._defaults_list else ["_self_"]
        store.store(CONFIG_NAME, {**content, "defaults": [_DEFAULTS, *self._defaults_list, *own]})

    def _not_groups(self) -> list[str]:
        """The keys whose like-named folders, such as output/, are no config groups unless `defaults` lists them."""
        words = {*re.findall(r"\w+", str(self._defaults_list)), *mapping_keys()}
        return [key for key in top_level_keys() if key not in words]

    def _base(self, lines: tuple[str, ...]) -> tuple[dict[str, Any], tuple[FileKeys, ...]]:
        if lines not in self._bases:
            with self._composing(lines):
                config = self.loader.load_configuration(CONFIG_NAME, list(lines), RunMode.RUN)
                base = cast(dict[str, Any], OmegaConf.to_container(config))
                self._bases[lines] = (
                    base,
                    self._files(lines) if self._defaults_list or lines else self._own_keys,
                )
        return self._bases[lines]

    def _files(self, lines: tuple[str, ...]) -> tuple[FileKeys, ...]:
        files: list[FileKeys] = []
        for entry in self.loader.compute_defaults_list(CONFIG_NAME, list(lines), RunMode.RUN).defaults:
            if entry.config_path == CONFIG_NAME:
                files.extend(self._own_keys)
            elif path := config_file(self._folder, entry.config_path or ""):
                package = tuple(filter(None, (entry.package or "").split(".")))
                file = read_yaml(path)
                lines_at = {package + key: line for key, line in file.lines.items()}
                if package and package[0] not in (*top_level_keys(), "hydra"):
                    raise StudyError(
                        f"{shown(path)}:1: its keys would land under '{package[0]}', which is no key of a study. "
                        "Start the file with `# @package params`, or with `# @package _global_`."
                    )
                files.append(FileKeys(path, lines_at, tuple(file.notes)))
        return tuple(files)

    @contextmanager
    def _composing(self, lines: Sequence[str] = ()) -> Iterator[None]:
        origins, guard = KeyOrigins(self.source.path, self._own_keys), InterpolationGuard()
        with origins.locating(), hydra_version_set(), guard.watching(), as_study_errors(lines):
            yield


def _edited(document: dict[str, Any], edit: Override) -> dict[str, Any]:
    if edit.values:
        return cast(dict[str, Any], assigned(document, edit.key, edit.values[0]))
    return cast(dict[str, Any], merged(default_study(), without(document, edit.key)))
