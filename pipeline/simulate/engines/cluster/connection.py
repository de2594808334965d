"""Connects to a Dask scheduler, or starts one."""

import logging
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import dask.config
import distributed

from ....errors import StudyKeyError

_CONNECT_SECONDS = 4
_LOOPBACK = "127.0.0.1"
_dask: Any = distributed  # most of it has no annotations


@contextmanager
def connected(scheduler: str | None, workers: int) -> Iterator[Any]:
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        address = scheduler or stack.enter_context(_own_cluster(workers)).scheduler_address
        try:
            timeout = _CONNECT_SECONDS if scheduler else 60
            client = _dask.Client(address, timeout=timeout, set_as_default=False, name="halfwidth")
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            reason = str(error).partition("\n")[0] or "no answer"
            raise StudyKeyError(
                ("scheduler",),
                f"cannot reach a Dask scheduler at {address} ({reason}). "
                "Check that it runs, and that the address looks like tcp://host:8786.",
            ) from None
        stack.callback(client.close, timeout=10)
        yield client


@contextmanager
def _own_cluster(workers: int) -> Iterator[Any]:
    """Starts a local cluster. Its workers are threads that start our processes, so no script is run again."""
    with (
        tempfile.TemporaryDirectory(prefix="halfwidth-", ignore_cleanup_errors=True) as scratch,
        dask.config.set(
            {
                "temporary-directory": scratch,
                "distributed.worker.profile.enabled": False,
                "distributed.scheduler.http.routes": [],
                "distributed.worker.http.routes": [],
            }
        ),
        _dask.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=False,
            protocol="tcp://",
            host=_LOOPBACK,
            memory_limit=0,
            silence_logs=logging.CRITICAL,
            dashboard_address=None,
            # With no dashboard a scheduler still opens a port for HTTP, and by default that is 8787.
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
        ) as cluster,
    ):
        yield cluster


@contextmanager
def _quiet() -> Iterator[None]:
    """Silences Dask's logs and warnings. Failures reach the user as our own errors."""
    names = ("distributed", "distributed.client", "tornado.application")
    loggers = [logging.getLogger(name) for name in names]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"distributed\b")
            warnings.filterwarnings("ignore", message="Sending large graph")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
