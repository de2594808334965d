"""Tells which folders and files halfwidth wrote, and so may replace."""

import itertools
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

MARKER = ".halfwidth"  # marks a sweep's folder while it has no manifest yet
LOCK = ".halfwidth-lock"
STAGING = ".halfwidth-writing"
EARLIER = ".halfwidth-earlier"
EARLIER_JOBS = ".halfwidth-earlier-jobs"
_FILES = (
    "manifest.json",
    "results.json",
    "report.html",
    "report.md",
    "tables.tex",
    "estimates.csv",
    "comparisons.csv",
    "replications.csv",
    "study.yaml",
)
_CLUTTER = (".DS_Store", "Thumbs.db", "desktop.ini", LOCK, STAGING)


def is_ours(folder: Path) -> bool:
    with suppress(OSError, ValueError, LookupError, TypeError):
        if (folder / MARKER).exists():
            return True
        return "halfwidth" in json.loads((folder / "manifest.json").read_bytes())["versions"]
    return False


def may_write(folder: Path, store: Path | None) -> bool:
    """Whether the folder is new, empty or halfwidth's own. One that holds only the store counts as empty."""
    if not folder.exists() or is_ours(folder):
        return True
    return all(
        entry.name in _CLUTTER or (store and store.is_relative_to(entry)) for entry in folder.iterdir()
    )


def numbered_folder(folder: Path, first: int = 1) -> Path:
    """Creates the first of NAME, NAME_2 and so on that is free, also when another run tries at once."""
    for number in itertools.count(first):
        candidate = folder if number == 1 else folder.with_name(f"{folder.name}_{number}")
        with suppress(FileExistsError):
            candidate.mkdir(parents=True)
            break
    return candidate


def result_files(folder: Path) -> list[Path]:
    """The files that an earlier run wrote, the manifest first.

    All must go, or one could pass for the next run's.
    """
    named = (*(folder / name for name in _FILES), *folder.glob("figures/[0-9][0-9]*-*.svg"))
    return [path for path in named if path.is_file()]


def job_files(folder: Path) -> list[Path]:
    """The files that Hydra and the jobs of a sweep wrote."""
    paths = [folder / "multirun.yaml", *folder.glob(".submitit/**/*")]
    for hydra in folder.glob("*/.hydra"):
        paths += [*result_files(hydra.parent), *hydra.rglob("*")]
    return [path for path in paths if path.is_file()]


def remove_empty_parents(files: Iterable[Path], top: Path) -> None:
    parents = {parent for file in files for parent in file.parents if top in parent.parents}
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            parent.rmdir()
