"""Starts child processes so that neither they nor their own children outlive this one."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO, Self

from ..tracking.environment import THREAD_LIMITS, callers_environment

_Stream = IO[bytes] | int | None


def single_threaded() -> dict[str, str]:
    """Environment variables that limit a worker's numerical libraries to one thread, unless the user set them."""
    threads = os.environ.get("OMP_NUM_THREADS", "1")
    return {name: os.environ.get(name, threads) for name in THREAD_LIMITS}


@cache
def end_with(other: int) -> None:
    """Ends this process soon after the process `other` has ended. It is for jobs that a launcher started."""

    def poll() -> None:
        with suppress(ProcessLookupError):
            while True:
                os.kill(other, 0)
                time.sleep(0.25)
        os.kill(os.getpid(), signal.SIGKILL)

    if sys.platform != "win32" and other != os.getpid():  # on Windows, signal 0 is not a harmless test
        threading.Thread(target=poll, daemon=True).start()


class ProcessGroup:
    """Runs one process at a time, and can kill it with its children. After `close`, from any thread, it starts none."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self._environment = {**callers_environment(), **(environment or {})}
        self._processes: list[subprocess.Popen[bytes]] = []
        self._lock = threading.RLock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def start(
        self,
        arguments: Sequence[str],
        *,
        cwd: Path | str,
        stdout: _Stream,
        stderr: _Stream,
        stdin: _Stream = subprocess.DEVNULL,
    ) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise OSError("the run is over")
            process = subprocess.Popen(
                arguments,
                cwd=cwd,
                env=self._environment,
                stdin=stdin,
                stdout=stdout,
                stderr=stderr,
                process_group=self._start_guard(),
            )
            self._processes.append(process)
            return process

    def end(self) -> None:
        """Kills whatever still runs, and waits until it is gone."""
        with self._lock:
            if not self._processes:
                return
            leader = self._processes[0]
            if sys.platform == "win32":
                _kill_tree(leader)
            else:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(leader.pid, signal.SIGKILL)
                if leader.stdin:
                    leader.stdin.close()
            for process in self._processes:
                process.kill()  # in case it has left the group
                process.wait()
            self._processes.clear()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self.end()

    def _start_guard(self) -> int | None:
        """Starts the group's leader, a shell that kills the group when its pipe from us closes, however we end.

        A thread in the child could not do this while compiled code holds the interpreter's lock.
        """
        if sys.platform == "win32":
            return None
        guard = subprocess.Popen(
            ["/bin/sh", "-c", "read _; kill -s KILL 0"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        self._processes.append(guard)
        return guard.pid


def _kill_tree(process: subprocess.Popen[bytes]) -> None:
    import psutil

    with suppress(psutil.Error):
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
