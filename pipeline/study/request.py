"""What was asked for: a study, its overrides, and whether they make a sweep."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from .files.source import StudySource
from .hydra.compose import ComposedStudy, Composer
from .hydra.overrides import Override, parse_override
from .hydra.settings import (
    check_hydra_interpolations,
    check_hydra_overrides,
    check_hydra_settings,
    check_no_launcher,
    sweep_in_file,
)


@dataclass(frozen=True)
class StudyRequest:
    """A study and its overrides, read and composed, before its keys are validated."""

    composer: Composer
    overrides: tuple[Override, ...]
    is_multirun: bool
    first: ComposedStudy  # the study, or the first job of a sweep
    words: tuple[str, ...]  # the command before its overrides, such as ("run", "study.yaml")
    typed: tuple[str, ...]  # the overrides as typed, and perhaps -m

    @property
    def command(self) -> str:
        return shlex.join(("halfwidth", *self.words, *self.typed))


def make_request(
    source: StudySource, words: Sequence[str], typed: Sequence[str], *, runs_code: bool = True
) -> StudyRequest:
    """Reads the overrides and composes the study. Either -m or `hydra.sweeper.params` makes it a sweep."""
    flagged = "-m" in typed or "--multirun" in typed
    composer = Composer(source, may_import=runs_code and source.names_code)
    overrides = [
        parse_override(text, composer.options_of, multirun=flagged)
        for text in typed
        if text not in ("-m", "--multirun")
    ]
    first = composer.compose(_first_point(overrides))
    with first.origins.locating():
        check_hydra_settings(first.hydra)
        check_hydra_interpolations(first)
    check_hydra_overrides(composer, _first_point(overrides))
    in_file = [
        parse_override(text, composer.options_of, multirun=True) for text in sweep_in_file(first.hydra)
    ]
    overrides = [*in_file, *overrides]
    if is_multirun := bool(flagged or in_file):
        # As in Hydra, a later override of a key replaces an earlier one and keeps its place.
        overrides = list(
            {(override.name, bool(override.values)): override for override in overrides}.values()
        )
        first = composer.compose(_first_point(overrides))
    else:
        check_no_launcher(overrides)
    return StudyRequest(composer, tuple(overrides), is_multirun, first, tuple(words), tuple(typed))


def _first_point(overrides: Sequence[Override]) -> list[Override]:
    return [override.at(override.values[0]) if override.is_sweep else override for override in overrides]
