"""What was asked for: a study, its overrides, and whether they make a sweep."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import KeyMistake, StudyError, suggest
from ..naming import level_text
from .compose import Composed, Composer
from .overrides import Override, parse_override
from .source import Source


@dataclass(frozen=True)
class Request:
    """`words` are the command that was typed, or would be, up to its overrides."""

    composer: Composer
    overrides: tuple[Override, ...]
    is_multirun: bool
    first: Composed  # the study, or the first job of a sweep
    words: tuple[str, ...]
    typed: tuple[str, ...]

    @property
    def command(self) -> str:
        return shlex.join(("halfwidth", *self.words, *self.typed))


def make_request(source: Source, words: Sequence[str], typed: Sequence[str]) -> Request:
    """`typed` holds overrides, and perhaps -m. A file's own `hydra.sweeper.params` make a sweep too."""
    flagged = "-m" in typed or "--multirun" in typed
    composer = Composer(source)
    overrides = [
        parse_override(text, composer.options_of, multirun=flagged)
        for text in typed
        if text not in ("-m", "--multirun")
    ]
    first = composer.compose(_first_point(overrides))
    with first.origins.locating():
        _check_hydra_settings(first.hydra)
    _check_hydra_overrides(composer, overrides)
    if in_file := (first.hydra["sweeper"].get("params") or {}):
        own = [
            parse_override(f"{name}={level_text(values)}", composer.options_of, multirun=True)
            for name, values in in_file.items()
        ]
        overrides = [*own, *overrides]
    if is_multirun := bool(flagged or in_file):
        # As in Hydra, a later override of a key replaces an earlier one and keeps its place.
        overrides = list(
            {(override.name, bool(override.values)): override for override in overrides}.values()
        )
        first = composer.compose(_first_point(overrides))
    elif launcher := next(
        (o for o in overrides if o.name == "hydra/launcher" and o.values != ("basic",)), None
    ):
        raise StudyError(
            f"'{launcher.typed}' has no effect without -m: a launcher runs the jobs of a sweep. "
            "To spread the replications of one study, use workers or engine=dask."
        )
    return Request(composer, tuple(overrides), is_multirun, first, tuple(words), tuple(typed))


def _first_point(overrides: Sequence[Override]) -> list[Override]:
    return [override.at(override.values[0]) if override.is_sweep else override for override in overrides]


def _check_hydra_settings(hydra: dict[str, Any]) -> None:
    for name in ("launcher", "sweeper"):
        if not isinstance(hydra.get(name), dict):
            raise KeyMistake(("hydra", name), f"must hold settings. To choose one, give hydra/{name}=NAME.")
    if hydra["job"]["chdir"]:
        raise KeyMistake(
            ("hydra", "job", "chdir"), "halfwidth never changes the working directory. Remove this key."
        )
    if not str(hydra["sweeper"].get("_target_")).endswith("BasicSweeper"):
        raise KeyMistake(
            ("hydra", "sweeper"),
            "only Hydra's basic sweeper is supported: every job is checked before any runs.",
        )


def _check_hydra_overrides(composer: Composer, overrides: Sequence[Override]) -> None:
    """No override needs a `+`, so Hydra would take a misspelt setting of its own for a new one."""
    settings = [o for o in overrides if o.key[0] == "hydra" and len(o.key) > 1 and o.values]
    if not settings:
        return
    known = composer.compose(_first_point([o for o in overrides if o not in settings])).hydra
    for override in settings:
        section, name = known, override.key[1]
        if name in ("launcher", "sweeper", "run", "sweep") and override.key[2:]:
            section, name = known[name], override.key[2]
        if name not in section:
            choices = [key for key in section if key != "_target_"]
            hint = (
                suggest(name, choices) if choices else "Choose a launcher first, as in hydra/launcher=joblib."
            )
            raise StudyError(f"command line: {override.name}: Hydra has no setting '{name}' here. {hint}")
