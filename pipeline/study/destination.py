"""Chooses a run's output folder, and locks it while the run lasts."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from ..errors import KeyPath, StudyKeyError, shown
from ..naming import level_text
from ..results.lock import FolderInUse, locked
from ..results.ownership import may_write, numbered_folder
from .hydra.interpolate import escaped, resolved_at
from .hydra.launch_folder import hydra_folder, hydra_folder_key
from .locations import check_can_be_folder, path_at
from .multirun import sweep_points
from .request import StudyRequest
from .study import Study
from .trees import assigned, leaves

_NAMES_A_KEY = re.compile(r"\$\{(?!now:|oc\.env:)")
_MOST_LISTED = 5


@contextmanager
def output_folder(request: StudyRequest, studies: Sequence[Study]) -> Iterator[Path]:
    """Creates and locks the output folder. Afterwards, any folder that it made and that is empty is removed.

    `studies` are the jobs of a sweep, or the one study.
    """
    with ExitStack() as stack:
        with studies[0].origins.locating():
            key, named = _named(request, studies)
            folder = named or _dated(request.composer.source.name)
            check_can_be_folder(folder, key)
            made = [path for path in (folder, *folder.parents) if not path.exists()]
            stack.callback(_remove_if_empty, made)
            try:
                if not named:
                    folder = numbered_folder(folder)
                    made[:1] = [folder]
                elif not may_write(folder, studies[0].execution.store):
                    problem = "holds files that are not a halfwidth run's. Name a new or an empty folder."
                    raise StudyKeyError(key, f"{shown(folder)} {problem}")
                stack.enter_context(locked(folder))
            except FolderInUse:
                problem = "is in use by another run. Wait for that to end, or name another folder."
                raise StudyKeyError(key, f"{shown(folder)} {problem}") from None
            except OSError as error:
                problem = (
                    f"cannot be {'created' if made else 'written'}: {error.strerror}. Name another folder."
                )
                raise StudyKeyError(key, f"{shown(folder)} {problem}") from None
        yield folder


def _remove_if_empty(folders: Sequence[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _named(request: StudyRequest, studies: Sequence[Study]) -> tuple[KeyPath, Path | None]:
    """The key that names the output folder, and that folder, or None if the study names none."""
    first = request.first
    if text := studies[0].spec.output:
        names_a_key = _NAMES_A_KEY.search(str(first.unresolved["output"]))
        if names_a_key and (as_run := _as_run(request, studies)) is not first.unresolved:
            text = str(resolved_at(as_run, ("output",)))
        return ("output",), path_at(studies[0].origins, ("output",), text)
    if key := hydra_folder_key(request):
        return key, hydra_folder(request, key, _as_run(request, studies))
    return ("output",), None


def _as_run(request: StudyRequest, studies: Sequence[Study]) -> dict[str, Any]:
    """The unresolved study, in which a key that varies lists the values that ran, for use in a folder's name."""
    ran: dict[KeyPath, dict[str, None]] = defaultdict(dict)
    for point, study in zip(sweep_points(request.overrides), studies, strict=True):
        document = (request.composer.compose(point) if request.is_multirun else request.first).document
        in_scenarios: dict[KeyPath, list[str]] = defaultdict(list)
        for scenario in study.scenarios:
            for key, value in leaves(scenario.params, ("params",)):
                in_scenarios[key].append(level_text(value))
        for key, value in leaves(document):
            own, used = level_text(value), in_scenarios.get(key, [])
            is_replaced = used and own not in used
            ran[key].update(dict.fromkeys(used if is_replaced else [own]))
    listed = request.first.unresolved
    for key, value in leaves(request.first.document):
        if key != ("output",) and (texts := list(ran[key])) != [level_text(value)]:
            shortened = texts if len(texts) <= _MOST_LISTED else [texts[0], "...", texts[-1]]
            listed = assigned(listed, key, escaped(",".join(shortened)))
    return listed


def _dated(name: str) -> Path:
    safe = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).strip(". ") or "study"
    if safe == "store":  # outputs/store is the default store
        safe = "store_"
    return Path.cwd() / "outputs" / safe / f"{datetime.now():%Y-%m-%d_%H-%M-%S}"
