"""A model that is an external program."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from ...errors import StudyKeyError, suggest
from ...recording.recorder import Recorder
from ...recording.run import RecordingError, Run
from ...text import detect_encoding
from ..engines.process_group import ProcessGroup
from ..failure import describe_exit, failure, timed_out
from ..isolation.capture import last_lines
from ..model_spec import Command
from ..returned import record_returned
from ..run_spec import RunSpec
from ..seeding.streams import integer_seed
from ..task import Task
from ..tracking.dependencies import Dependencies
from ..tracking.digests import digest_json, digest_path
from .base import Model
from .printed import read_printed

_PLACEHOLDER = re.compile(r"\{\{([^\W\d][\w.]*)\}\}|\{([^\W\d][\w.]*)\}")
_OPTION = re.compile(r"(-[\w.-]+=)?(.*)", re.DOTALL)
_SCRIPTS = (".py", ".r", ".jl", ".js", ".sh", ".rb", ".pl", ".m", ".lua", ".java", ".jar")
_MOST_OUTPUT = 256 * 2**20


class CommandModel(Model):
    """Runs the program once for each replication, in an empty folder, and reads the outputs that it prints."""

    def __init__(self, spec: Command) -> None:
        if not spec.arguments or not spec.arguments[0]:
            raise StudyKeyError(
                ("command",), "give the program and its arguments, such as [./sim, '{seed}']."
            )
        self.spec, self.folder, self.cwd = spec, spec.folder, Path.cwd()
        self.program = self._find_program(spec.arguments[0])
        names = (match[2] for word in spec.arguments[1:] for match in _PLACEHOLDER.finditer(word))
        self.placeholders = tuple(dict.fromkeys(name.partition(".")[0] for name in names if name))
        self._fixed = {
            word: self._locate(word) for word in spec.arguments[1:] if not _PLACEHOLDER.search(word)
        }
        self._require_script()
        files = [self.program, *(file for _, file in self._fixed.values() if file)]
        self.load_dependencies = Dependencies(
            read={file: digest_path(file) for file in _with_mentioned_scripts(files)}
        )
        self.dependencies = self.load_dependencies.copy()
        self.label = " ".join(map(_without_path, spec.arguments))
        self.identity = {"the command": digest_json(spec.arguments)}

    @property
    def own_files(self) -> set[Path]:
        """The files to send to a cluster. A program on the PATH or outside the study is expected to be there."""
        name = self.spec.arguments[0]
        own = self.program == self.folder / name and (
            self.program.is_relative_to(self.folder) or not Path(name).is_absolute()
        )
        return self.load_dependencies.read.keys() - (set() if own else {self.program})

    def record_reads(self, files: Iterable[Path]) -> None:
        self.dependencies.update(Dependencies(read={file: digest_path(file) for file in files}))

    def run(self, run_spec: RunSpec, index: int) -> Run:
        with ProcessGroup() as group:
            return self.run_in(group, Task(run_spec, index), timeout=None, errors=None)

    def run_in(self, group: ProcessGroup, task: Task, timeout: float | None, errors: IO[bytes] | None) -> Run:
        """Runs one replication in this process group. Standard error goes to `errors`, or to ours if that is None."""
        arguments, files = self.arguments(task)
        self.record_reads(files)
        with (
            tempfile.TemporaryDirectory(prefix="halfwidth-", ignore_cleanup_errors=True) as scratch,
            tempfile.TemporaryFile() as output,
        ):
            try:
                process = group.start(arguments, cwd=scratch, stdout=output, stderr=errors)
                status = process.wait(timeout)
            except subprocess.TimeoutExpired:
                raise timed_out(self.label, task, timeout, last_lines(errors)) from None
            except (OSError, ValueError) as error:
                raise failure(self.label, task, f"It could not be started: {error}") from None
            finally:
                group.end()
            if status:
                problem = f"The program {describe_exit(status)}."
                raise failure(self.label, task, problem, last_lines(errors) or last_lines(output))
            return self._read(output, task)

    def arguments(self, task: Task) -> tuple[list[str], list[Path]]:
        """The command line with its placeholders filled, and the files that params name in it."""
        recording = task.run_spec.recording
        values = {
            **task.run_spec.params,
            "seed": integer_seed(*task.origin),
            "replication": task.replication,
            "horizon": recording.horizon,
            "warmup": recording.warmup,
        }
        words, files = [str(self.program)], []
        for word in self.spec.arguments[1:]:
            if word in self._fixed:
                words.append(self._fixed[word][0])
                continue
            text = _PLACEHOLDER.sub(lambda match: _fill(match, values), word)
            text, file = self._locate(text) if re.search(r"[./\\]\D", text) else (text, None)
            words.append(text)
            if file:
                files.append(file)
        return words, files

    def _read(self, output: IO[bytes], task: Task) -> Run:
        output.seek(0)
        printed = output.read(_MOST_OUTPUT + 1)
        try:
            if len(printed) > _MOST_OUTPUT:
                raise RecordingError(f"the program printed more than {_MOST_OUTPUT >> 20} MB.")
            outputs = read_printed(printed.decode(detect_encoding(printed), "replace"))
            recorder = Recorder(task.run_spec.recording)
            record_returned(recorder, outputs, trimmed="warmup" in self.placeholders)
            return recorder.finish()
        except RecordingError as error:
            problem = f"Its output cannot be used: {error}"
            raise failure(self.label, task, problem, last_lines(output)) from None

    def _locate(self, word: str) -> tuple[str, Path | None]:
        """Makes an argument that names a file or folder absolute, since the program runs in another folder."""
        option, name = _OPTION.findall(word)[0]
        path = self.folder / name
        if os.path.isfile(path):  # noqa: PTH113 (a word too long for a path must not raise)
            return f"{option}{path}", path
        if re.search(r"[/\\]", name) and not Path(name).is_absolute() and os.path.isdir(path):  # noqa: PTH112
            return f"{option}{path}{os.sep if name.endswith('/') else ''}", path
        return word, None

    def _find_program(self, name: str) -> Path:
        if _PLACEHOLDER.search(name):
            raise StudyKeyError(
                ("command",), f"the program itself cannot hold a placeholder, as '{name}' does."
            )
        beside = self.folder / name
        if found := shutil.which(beside) or (shutil.which(name) if Path(name).name == name else None):
            return Path(found).absolute()
        if name in ("python", "python3"):
            return Path(sys.executable)
        if os.path.isfile(beside):  # noqa: PTH113
            hint = "Make it executable (chmod +x), or put its interpreter first."
            raise StudyKeyError(("command",), f"{beside} cannot be run. {hint}")
        if " " in name:
            hint = f"No shell is used, so give each argument by itself: {json.dumps(name.split())}."
        else:
            hint = self._suggest_file(name)
        raise StudyKeyError(
            ("command",), f"there is no program '{name}' in {self.folder} or on the PATH. {hint}".strip()
        )

    def _require_script(self) -> None:
        word = self.spec.arguments[1] if len(self.spec.arguments) > 1 else ""
        looks_like_script = word.lower().endswith(_SCRIPTS) and not word.startswith("-")
        if looks_like_script and word in self._fixed and self._fixed[word][1] is None:
            problem = f"there is no file {self.folder / word}. {self._suggest_file(word)}"
            raise StudyKeyError(("command",), problem.strip())

    def _suggest_file(self, name: str) -> str:
        others = sorted(path.name for path in (self.folder / name).parent.glob("*") if path.is_file())
        hint = suggest(Path(name).name, others)
        return hint if hint.startswith("Did") else ""


def _fill(match: re.Match[str], values: dict[str, object]) -> str:
    if match[1]:
        return f"{{{match[1]}}}"
    value: object = values
    for part in match[2].split("."):
        if not isinstance(value, dict) or part not in value:
            raise StudyKeyError(("command",), f"nothing fills {match[0]}. {suggest(match[2], values)}")
        value = value[part]
    if value is None and match[2] == "horizon":
        raise StudyKeyError(("command",), "{horizon} needs a horizon in the study.")
    return value if isinstance(value, str) else json.dumps(value)


def _without_path(word: str) -> str:
    option, name = _OPTION.findall(word)[0]
    return option + Path(name).name if os.path.isabs(name) else word  # noqa: PTH117


def _with_mentioned_scripts(files: list[Path]) -> list[Path]:
    """Adds the neighbouring scripts of the same language that a script mentions, since it may import them."""
    found = list(files)
    for script in found:
        if script.suffix.lower() in _SCRIPTS and script.suffix != ".jar" and os.access(script, os.R_OK):
            words = set(re.findall(r"[\w-]+", script.read_text(errors="replace")))
            beside = sorted(script.parent.glob(f"*{script.suffix}"))
            found.extend(other for other in beside if other.stem in words and other not in found)
    return found
