"""A model cannot swallow the signal that is to stop the study."""

import signal
import subprocess
import sys

import pytest

from halfwidth.store.maintenance import survey

SWALLOWING = """
import os, time
def model(rep):
    while rep.index == 4 and os.path.exists("stall"):
        try:
            open("waiting", "w").close()
            time.sleep(60)
        except:
            {then}
    return 1 + rep.index
"""


@pytest.mark.parametrize(
    ("then", "signals"),
    [
        ("return 0", [signal.SIGINT]),
        ("raise RuntimeError('failed')", [signal.SIGTERM]),
        ("pass", [signal.SIGINT, signal.SIGINT]),
    ],
)
def test_the_interrupted_replication_is_dropped(lab, then, signals):
    spec, waiting = lab.model(SWALLOWING.format(then=then)), lab.folder.parent / "waiting"
    (stall := lab.folder.parent / "stall").touch()
    study = lab.write("study.yaml", f"model: model.py:model\nworkers: 1\nstore: '{lab.store}'")
    process = subprocess.Popen(
        [sys.executable, "-m", "halfwidth", "run", study],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        for number in signals:
            lab.wait_until(waiting.exists)
            waiting.unlink()
            process.send_signal(number)
        assert process.communicate(timeout=30)[1].startswith(b"Interrupted")
    finally:
        process.kill()
    assert (process.returncode, survey(lab.store).replications) == (130, 3)
    stall.unlink()
    assert lab.run(spec, 5).values() == [2, 3, 4, 5, 6]


def test_a_handlers_exit_passes_through_the_model(lab):
    spec = lab.model("import signal\ndef model():\n    signal.raise_signal(signal.SIGUSR2)")
    before = signal.signal(signal.SIGUSR2, lambda *_: sys.exit(-1))
    try:
        with pytest.raises(SystemExit):
            lab.run(spec, workers=1)
    finally:
        signal.signal(signal.SIGUSR2, before)
