"""What runs on a Dask worker.

Each of its threads hands replications to a process of its own, as the local engine does. Threads would
share random states and printing, and could not be stopped at a timeout.
"""

import pickle
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ....errors import HalfwidthError, ModelError, StudyKeyError
from ...adapters.command import CommandModel
from ...model_spec import Command
from ...task import Task
from ...tracking.dependencies import Dependencies
from ..command_worker import CommandWorker
from ..process_worker import ProcessWorker
from ..protocols import FinishedTask, Worker
from .model_bundle import ModelBundle, releases
from .staging import StagingFolder

_IDLE_SECONDS = 15  # after which the client is taken to be gone


@dataclass
class Reply:
    """A Dask worker's answer to one chunk of tasks."""

    finished: list[FinishedTask] = field(default_factory=list)
    error: HalfwidthError | None = None
    dependencies: Dependencies = field(default_factory=Dependencies)  # all so far, by the client's paths
    elsewhere: set[Path] = field(default_factory=set)  # those paths that lie outside the staging folder


class _Session:
    """A worker process and its staged files, kept between the chunks of one study."""

    def __init__(self, bundle: ModelBundle) -> None:
        _require_same_packages(bundle)
        self.revision = bundle.revision
        self.staging = StagingFolder(bundle) if bundle.is_staged else None
        self.dependencies = Dependencies()
        self.timer: threading.Timer | None = None
        self.worker = self._make_worker(bundle)
        self.worker.start()

    def run(self, tasks: Sequence[Task]) -> Reply:
        reply = Reply()
        try:
            for finished in self.worker.run(tasks):
                self.dependencies.update(finished.dependencies or Dependencies())
                reply.finished.append(finished._replace(dependencies=None))
        except HalfwidthError as error:
            reply.error = error
            self.dependencies.update(vars(error).pop("dependencies", Dependencies()))
        reply.dependencies = self.dependencies.copy()
        if self.staging:
            reply.dependencies, reply.elsewhere = self.staging.at_client(self.dependencies)
            if isinstance(reply.error, ModelError):
                reply.error.args = (self.staging.restore_paths(str(reply.error)),)
        return reply

    def close(self) -> None:
        if self.timer:
            self.timer.cancel()
        self.worker.close()
        if self.staging:
            self.staging.close()

    def _make_worker(self, bundle: ModelBundle) -> Worker:
        model = bundle.model
        if isinstance(model, Command):
            command = self.staging.command(model) if self.staging else model
            return CommandWorker(CommandModel(command), bundle.timeout)
        return ProcessWorker(self.staging.source(model) if self.staging else model, bundle.timeout)


_lock = threading.Lock()
_idle: dict[str, list[_Session]] = {}  # by study
_busy: dict[str, set[_Session]] = {}
_bundles: dict[str, ModelBundle] = {}


def run_request(request: bytes) -> Reply | None:
    """Runs a chunk of tasks. It returns None if it needs the bundle, which is sent only to workers that lack it."""
    study, revision, bundle, tasks = pickle.loads(request)
    bundle = bundle or _bundles.get(study)
    if bundle is None or bundle.revision != revision:
        return None
    _bundles[study] = bundle
    try:
        session = _acquire(study, bundle)
    except HalfwidthError as error:
        return Reply(error=error)
    reply = None
    try:
        reply = session.run(tasks)
        return reply
    finally:
        _release(study, session, reusable=reply is not None and reply.error is None)


def end_study(study: str) -> None:
    with _lock:
        _bundles.pop(study, None)
        idle, busy = _idle.pop(study, []), _busy.pop(study, set())
    for session in busy:
        session.worker.stop()
    for session in idle:
        session.close()


def _acquire(study: str, bundle: ModelBundle) -> _Session:
    with _lock:
        session = _idle[study].pop() if _idle.get(study) else None
    if session and session.revision != bundle.revision:
        session.close()
        session = None
    session = session or _Session(bundle)
    with _lock:
        if session.timer:
            session.timer.cancel()
        _busy.setdefault(study, set()).add(session)
    return session


def _release(study: str, session: _Session, *, reusable: bool) -> None:
    with _lock:
        reusable &= session in _busy.get(study, ())
        _busy.get(study, set()).discard(session)
        if reusable:
            _idle.setdefault(study, []).append(session)
            session.timer = threading.Timer(_IDLE_SECONDS, _expire, (study, session))
            session.timer.daemon = True
            session.timer.start()
            return
    session.close()


def _expire(study: str, session: _Session) -> None:
    with _lock:
        if session not in _idle.get(study, ()):
            return
        _idle[study].remove(session)
        if not _idle[study] and not _busy.get(study):
            for table in (_idle, _busy, _bundles):
                table.pop(study, None)
    session.close()


def _require_same_packages(bundle: ModelBundle) -> None:
    """Refuses other package versions than the client's, whose numbers could differ and would be stored as its."""
    ours = releases(bundle.imports)
    for name, version in bundle.versions.items():
        if ours.get(name) != version:
            raise StudyKeyError(
                ("scheduler",),
                f"a Dask worker has {f'{name} {ours[name]}' if name in ours else f'no {name}'}, but this "
                f"machine has {version}. Install the same versions on both.",
            )
