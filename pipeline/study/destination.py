"""Decides on the output folder."""

import itertools
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from ..errors import KeyMistake, KeyPath, shown
from ..results.ownership import may_write
from .interpolate import resolved_at
from .locations import check_can_be_folder, path_at
from .request import Request
from .study import Study

_HYDRA_DEFAULTS = ("outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}", "multirun/${now:%Y-%m-%d}/${now:%H-%M-%S}")


@contextmanager
def output_folder(request: Request, study: Study) -> Iterator[Path]:
    """The folder exists inside. Whatever was made for it and stays empty is removed again."""
    with study.origins.locating():
        key, named = _named(request, study)
        folder = named or _dated(request.composer.source.name)
        check_can_be_folder(folder, key)
        if named and not may_write(folder, study.execution.store):
            raise KeyMistake(
                key,
                f"{shown(folder)} holds files that are not a halfwidth run's. Name a new or an empty folder.",
            )
        made = [parent for parent in folder.parents if not parent.exists()]
        try:
            existed = bool(named) and folder.exists()
            folder = folder if existed else _create(folder, numbered=not named)
        except OSError as error:
            raise KeyMistake(
                key, f"{shown(folder)} cannot be created: {error.strerror}. Name another folder."
            ) from None
    try:
        yield folder
    finally:
        with suppress(OSError):
            for empty in made if existed else [folder, *made]:
                empty.rmdir()


def _named(request: Request, study: Study) -> tuple[KeyPath, Path | None]:
    if study.spec.output:
        return ("output",), path_at(study.origins, ("output",), study.spec.output)
    mode = "sweep" if request.is_multirun else "run"
    if request.first.hydra[mode]["dir"] in _HYDRA_DEFAULTS:
        return ("output",), None
    key = ("hydra", mode, "dir")
    hydra = {
        **request.first.hydra,
        "job": {**request.first.hydra["job"], "name": request.composer.source.name},
    }
    return key, Path(str(resolved_at({**request.first.unresolved, "hydra": hydra}, key))).resolve()


def _dated(name: str) -> Path:
    safe = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).strip(". ") or "study"
    return (
        Path.cwd()
        / "outputs"
        / ("store_" if safe == "store" else safe)
        / f"{datetime.now():%Y-%m-%d_%H-%M-%S}"
    )


def _create(folder: Path, *, numbered: bool) -> Path:
    """Two runs that start in the same second each get a folder of their own."""
    for attempt in itertools.count(1):
        candidate = folder if attempt == 1 else folder.with_name(f"{folder.name}_{attempt}")
        with suppress(FileExistsError):
            candidate.mkdir(parents=True, exist_ok=not numbered)
            break
    return candidate
