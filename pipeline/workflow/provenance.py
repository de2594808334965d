"""Gathers what the manifest records: what a run depended on, how much it simulated, and when."""

import hashlib
import platform
import subprocess
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path

from ..results.findings import Manifest
from ..simulate.tracking.audit import THREAD_PREFIX
from ..study.request import StudyRequest
from ..version import VERSION

_BLOCK_BYTES = 1 << 22


@dataclass(frozen=True)
class RunCounts:
    """How many replications were simulated, reused and checked, with the fingerprints and notes of that work."""

    simulated: int = 0
    reused: int = 0
    fingerprint: str | None = None
    dependencies: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    checked: int = 0


@dataclass(frozen=True)
class Invocation:
    """The command that started a run, its time, and the git commit of the study's folder."""

    command: str
    git_commit: str | None
    started: float = field(default_factory=time.time)

    def manifest(self, counts: RunCounts) -> Manifest:
        return Manifest(
            command=self.command,
            versions=versions(),
            fingerprint=counts.fingerprint,
            git_commit=self.git_commit,
            started=datetime.fromtimestamp(self.started, UTC).isoformat(timespec="seconds"),
            seconds=round(time.time() - self.started, 3),
            simulated=counts.simulated,
            reused=counts.reused,
            dependencies=counts.dependencies,
            notes=counts.notes,
            checked=counts.checked,
        )


def invocation_of(request: StudyRequest) -> Invocation:
    path = request.composer.source.path
    return Invocation(request.command, _git_commit(path.parent if path else Path.cwd()))


@cache
def versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in ("numpy", "scipy", "pandas", "hydra-core")}
    return {"halfwidth": VERSION, "python": platform.python_version(), **packages}


@contextmanager
def fingerprinting(files: Sequence[Path]) -> Iterator[Callable[[], RunCounts]]:
    """Hashes data files in a thread while they are analysed, and yields a function that waits for the result."""
    abandoned = threading.Event()
    with ThreadPoolExecutor(1, thread_name_prefix=THREAD_PREFIX) as pool:
        try:
            yield pool.submit(_fingerprint_files, files, abandoned).result
        finally:
            abandoned.set()


def _fingerprint_files(files: Sequence[Path], abandoned: threading.Event) -> RunCounts:
    digests: dict[str, str] = {}
    for position, path in enumerate(files, 1):
        digest = hashlib.sha256()
        if path.is_file():  # a pipe would be used up, or never end
            with path.open("rb") as stream:
                while not abandoned.is_set() and (block := stream.read(_BLOCK_BYTES)):
                    digest.update(block)
        name = path.name if path.name not in digests else f"{path.name} (file {position})"
        digests[name] = digest.hexdigest()
    return RunCounts(fingerprint=_joint(digests.values()), dependencies=digests)


def total_counts(parts: Sequence[RunCounts]) -> RunCounts:
    return RunCounts(
        simulated=sum(counts.simulated for counts in parts),
        reused=sum(counts.reused for counts in parts),
        fingerprint=_joint(counts.fingerprint for counts in parts if counts.fingerprint),
        dependencies={name: digest for counts in parts for name, digest in counts.dependencies.items()},
        notes=tuple(dict.fromkeys(note for counts in parts for note in counts.notes)),
        checked=sum(counts.checked for counts in parts),
    )


def _joint(fingerprints: Iterable[str]) -> str | None:
    """One fingerprint for several. A lone one stays as it is."""
    distinct = list(dict.fromkeys(fingerprints))
    if len(distinct) < 2:
        return next(iter(distinct), None)
    return hashlib.sha256(" ".join(distinct).encode()).hexdigest()


def _git_commit(folder: Path) -> str | None:
    try:
        answer = subprocess.run(
            ["git", "rev-parse", "HEAD"], cwd=folder, capture_output=True, text=True, timeout=5
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    return answer.stdout.strip() if answer.returncode == 0 else None
