"""The compiled kernel's limits, its cache and its response to Ctrl-C."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from halfwidth.models.queue import queue
from halfwidth.models.queueing import kernel


def test_an_exploding_queue_stops_at_the_limit(run):
    with pytest.raises(
        RuntimeError, match=r"more than 2,000,000 customers .* 2,000,001 of them are at the queue"
    ):
        run(queue, {"interarrival": 1, "service": 1e9}, horizon=1e9)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_stops_a_run_of_hours(run):
    run(queue, {"interarrival": 1, "service": 1}, horizon=1)  # compiles, so that the child need not
    program = """
import signal
from halfwidth.models.queue import queue
from halfwidth.recording.run import Recording
from halfwidth.simulate.adapters.call import call_model
from halfwidth.simulate.task import Task
from halfwidth.simulate.run_spec import RunSpec
signal.signal(signal.SIGINT, signal.default_int_handler)
for horizon in (1, 1e10):
    call_model(queue, Task(RunSpec("", {"interarrival": 1, "service": 1}, 1, True, Recording(horizon)), 1))
    print(flush=True)
"""
    with subprocess.Popen(
        [sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        try:
            child.stdout.readline()
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=30)[1]
        finally:
            child.kill()


@pytest.fixture
def toy(tmp_path):
    """A kernel of two files, compiled as the real one is. Running it gives its answer and its cache hits."""
    (tmp_path / "toy").mkdir()
    shutil.copy(Path(kernel.__file__).with_name("compiling.py"), tmp_path / "toy")
    (tmp_path / "toy/loop.py").write_text(
        "from .compiling import entry_point\nfrom .piece import piece\n@entry_point\ndef advance(): return piece()"
    )

    def run_toy(answer):
        (tmp_path / "toy/piece.py").write_text(
            f"from .compiling import inlined\n@inlined\ndef piece(): return {answer}"
        )
        program = "from toy.loop import advance; print(advance(), len(advance.stats.cache_hits))"
        home = str(tmp_path / "home")
        environment = os.environ | {"HOME": home, "XDG_CACHE_HOME": home, "NUMBA_CACHE_DIR": ""}
        output = subprocess.check_output([sys.executable, "-B", "-c", program], cwd=tmp_path, env=environment)
        return tuple(map(int, output.split()))

    return run_toy


def test_the_cache_is_used_until_any_file_of_the_kernel_changes(toy):
    assert [toy(1), toy(1), toy(2)] == [(1, 0), (1, 1), (2, 0)]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows finds its cache folder without HOME")
def test_a_read_only_install_uses_the_users_cache_or_none(toy, tmp_path):
    # A file in a folder's place stops even root from writing there.
    (tmp_path / "toy/__pycache__").touch()
    (tmp_path / "home").touch()
    assert toy(1) == (1, 0)
    (tmp_path / "home").unlink()
    assert [toy(1), toy(1)] == [(1, 0), (1, 1)]
