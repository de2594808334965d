import json
import signal
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

import pytest

import halfwidth
from halfwidth.cli.main import main


@dataclass
class Ended:
    status: int
    out: str
    err: str


class Workspace:
    """An empty working directory, and the ways in which a user drives halfwidth in it."""

    def __init__(self, folder, capfd):
        self.folder, self._capfd = folder, capfd

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def run(self, study, *overrides):
        return halfwidth.run(study, ["workers=1", "report.formats=[]", *overrides])

    def cli(self, *words):
        """The command line, in this process."""
        self._capfd.readouterr()
        before = signal.getsignal(signal.SIGTERM)
        try:
            status = main([str(word) for word in words])
        finally:
            signal.signal(signal.SIGTERM, before)
        return Ended(status, *self._capfd.readouterr())

    def shell(self, *words, **options):
        """The command line, as a process of its own."""
        command = [sys.executable, "-m", "halfwidth", *map(str, words)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=240, **options)
        return Ended(done.returncode, done.stdout, done.stderr)

    def refused(self, *words):
        """The message of a command that must be refused without writing anything."""
        before = set(self.folder.rglob("*"))
        ended = self.cli(*words)
        assert ended.status == 2, ended
        assert ended.out == ""
        assert len(ended.err.splitlines()) == 1, ended.err
        assert set(self.folder.rglob("*")) == before
        return ended.err.strip()

    def json(self, folder, name="results.json"):
        return json.loads((self.folder / Path(folder) / name).read_text(encoding="utf-8"))


@pytest.fixture
def workspace(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    return Workspace(tmp_path, capfd)
