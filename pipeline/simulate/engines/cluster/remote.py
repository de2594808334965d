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
from ..base import Finished, Worker
from ..process import ProcessWorker
from ..program import ProgramWorker
from .mirror import Mirror
from .model_bundle import ModelBundle, releases

_IDLE_SECONDS = 15  # after which the client is taken to be gone


@dataclass
class Reply:
    finished: list[Finished] = field(default_factory=list)
    error: HalfwidthError | None = None
    seen: Dependencies = field(
        default_factory=Dependencies
    )  # all that this process has used, by the client's paths
    elsewhere: set[Path] = field(default_factory=set)


class _Session:
    def __init__(self, parcel: ModelBundle) -> None:
        _require_same_packages(parcel)
        self.edition = parcel.edition
        self.mirror = Mirror(parcel) if parcel.mirrored else None
        self.seen = Dependencies()
        self.timer: threading.Timer | None = None
        self.worker = self._make_worker(parcel)
        self.worker.start()

    def run(self, tasks: Sequence[Task]) -> Reply:
        reply = Reply()
        try:
            for finished in self.worker.run(tasks):
                self.seen.update(finished.seen or Dependencies())
                reply.finished.append(finished._replace(seen=None))
        except HalfwidthError as error:
            reply.error = error
            self.seen.update(vars(error).pop("seen", Dependencies()))
        reply.seen = self.seen.copy()
        if self.mirror:
            reply.seen, reply.elsewhere = self.mirror.at_client(self.seen)
            if isinstance(reply.error, ModelError):
                reply.error.args = (self.mirror.restore_paths(str(reply.error)),)
        return reply

    def close(self) -> None:
        if self.timer:
            self.timer.cancel()
        self.worker.close()
        if self.mirror:
            self.mirror.close()

    def _make_worker(self, parcel: ModelBundle) -> Worker:
        model = parcel.model
        if isinstance(model, Command):
            return ProgramWorker(
                CommandModel(self.mirror.command(model) if self.mirror else model), parcel.timeout
            )
        return ProcessWorker(self.mirror.recipe(model) if self.mirror else model, parcel.timeout)


_lock = threading.Lock()
_idle: dict[str, list[_Session]] = {}  # by study
_busy: dict[str, set[_Session]] = {}
_parcels: dict[str, ModelBundle] = {}


def run_order(order: bytes) -> Reply | None:
    """None asks for the parcel, which is sent only to those that lack it."""
    study, edition, parcel, tasks = pickle.loads(order)
    parcel = parcel or _parcels.get(study)
    if parcel is None or parcel.edition != edition:
        return None
    _parcels[study] = parcel
    try:
        session = _borrow(study, parcel)
    except HalfwidthError as error:
        return Reply(error=error)
    reply = None
    try:
        reply = session.run(tasks)
        return reply
    finally:
        _hand_back(study, session, reusable=reply is not None and reply.error is None)


def end_study(study: str) -> None:
    with _lock:
        _parcels.pop(study, None)
        idle, busy = _idle.pop(study, []), _busy.pop(study, set())
    for session in busy:
        session.worker.stop()
    for session in idle:
        session.close()


def _borrow(study: str, parcel: ModelBundle) -> _Session:
    with _lock:
        session = _idle[study].pop() if _idle.get(study) else None
    if session and session.edition != parcel.edition:
        session.close()
        session = None
    session = session or _Session(parcel)
    with _lock:
        if session.timer:
            session.timer.cancel()
        _busy.setdefault(study, set()).add(session)
    return session


def _hand_back(study: str, session: _Session, *, reusable: bool) -> None:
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
            for table in (_idle, _busy, _parcels):
                table.pop(study, None)
    session.close()


def _require_same_packages(parcel: ModelBundle) -> None:
    """Other versions may give other numbers, which would be stored as those of the client's."""
    ours = releases(parcel.imports)
    for name, version in parcel.versions.items():
        if ours.get(name) != version:
            raise StudyKeyError(
                ("scheduler",),
                f"a Dask worker has {f'{name} {ours[name]}' if name in ours else f'no {name}'}, but this "
                f"machine has {version}. Install the same versions on both.",
            )
