"""Which folders and files are a run's own, and so may be replaced."""

import json
import shutil
from contextlib import suppress
from pathlib import Path

MARKER = ".halfwidth"  # marks a sweep's folder while it has no manifest yet
STAGING = ".halfwidth-writing"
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
_CLUTTER = (".DS_Store", "Thumbs.db", "desktop.ini", STAGING)


def is_ours(folder: Path) -> bool:
    with suppress(OSError, ValueError, LookupError, TypeError):
        return (folder / MARKER).exists() or "halfwidth" in json.loads(
            (folder / "manifest.json").read_bytes()
        )["versions"]
    return False


def may_write(folder: Path, store: Path | None) -> bool:
    """A folder that holds nothing but the store counts as empty."""
    if not folder.exists() or is_ours(folder):
        return True
    return all(
        entry.name in _CLUTTER or (store and store.is_relative_to(entry)) for entry in folder.iterdir()
    )


def remove_results(folder: Path) -> None:
    """Removes an earlier run's files, so that none passes for part of the next. Others' files stay."""
    for name in _FILES:
        (folder / name).unlink(missing_ok=True)
    for figure in folder.glob("figures/[0-9][0-9]*-*.svg"):
        figure.unlink()
    with suppress(OSError):
        (folder / "figures").rmdir()


def remove_jobs(folder: Path) -> None:
    """Removes what Hydra and the jobs of an earlier sweep wrote."""
    (folder / "multirun.yaml").unlink(missing_ok=True)
    shutil.rmtree(folder / ".submitit", ignore_errors=True)
    for job in [hydra.parent for hydra in folder.glob("*/.hydra")]:
        remove_results(job)
        shutil.rmtree(job / ".hydra")
        with suppress(OSError):
            job.rmdir()
