"""Writes a study back as YAML that gives the same results."""

import inspect
import os
from pathlib import Path
from typing import Any

import yaml

from halfwidth.models.catalogue import MODELS

from ...simulate.model_spec import Command, FileFunction, LiveFunction, ModuleFunction
from ..hydra.interpolate import escaped
from ..schema import StudySpec
from ..study import Study
from ..trees import map_text, merged
from .yaml_file import plain_value


class _Dumper(yaml.SafeDumper):
    """Writes no aliases, and quotes any text that our reader would take for something else."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        is_plain = isinstance(plain_value(text), str) and text.isprintable()
        return self.represent_scalar("tag:yaml.org,2002:str", text, None if is_plain else '"')


_Dumper.add_representer(str, _Dumper.represent_text)


def spec_yaml(spec: StudySpec) -> str:
    return to_yaml(_document(spec))


def study_files(study: Study, folder: Path) -> dict[str, str]:
    """The name and text of the study.yaml to save in this output folder."""
    return {"study.yaml": to_yaml(relocated(_document(study.spec), study, folder))}


def relocated(document: dict[str, Any], study: Study, folder: Path) -> dict[str, Any]:
    """The study's keys for a file in `folder`: paths start from there, and `output` is left out."""
    return {
        key: value for key, value in merged(document, _path_keys(study, folder)).items() if key != "output"
    }


def _document(spec: StudySpec) -> dict[str, Any]:
    document = spec.model_dump(exclude_unset=True)
    if spec.model or spec.command:
        document["replications"] = spec.first_stage
    return dict(map_text(document, escaped))


def _path_keys(study: Study, folder: Path) -> dict[str, Any]:
    """The keys that depend on where the study is, and on its file's name."""
    execution = study.execution
    keys: dict[str, Any] = {
        "title": study.title,
        "inputs": [_relative(path, folder) for path in execution.inputs],
        "store": _relative(execution.store, folder) if execution.store else study.spec.store,
        "fresh": False,
    }
    if study.data:
        keys["data"] = {"files": [_relative(path, folder) for path in study.data.files]}
    match study.model_spec:
        case Command(folder=home):
            keys["command_folder"] = _relative(home, folder)
        case FileFunction(path, function):
            keys["model"] = f"{_relative(path, folder)}:{function}"
        case ModuleFunction(module, function, Path() as home) if _holds_module(home, module):
            keys["model"] = f"{_relative(home, folder)}/{module}:{function}"
        case LiveFunction(function) if target := _importable(function, folder):
            keys["model"] = target
    return dict(map_text(keys, escaped))


def _holds_module(folder: Path, module: str) -> bool:
    top = module.partition(".")[0]
    return top != "halfwidth" and ((folder / top).is_dir() or (folder / f"{top}.py").is_file())


def _importable(function: Any, folder: Path) -> str | None:
    """The function as a study file would name it, or None. One in a script has none: importing would run it."""
    module = inspect.getmodule(function)
    name, file = getattr(function, "__qualname__", ""), getattr(module, "__file__", None)
    if (
        module is None
        or file is None
        or module.__name__ == "__main__"
        or getattr(module, name, None) is not function
    ):
        return None
    if (target := f"{module.__name__}:{name}") in MODELS.values():
        return target
    if not module.__package__:
        return f"{_relative(Path(file), folder)}:{name}"
    return f"{_relative(Path(file).parents[module.__package__.count('.') + 1], folder)}/{target}"


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.as_posix()


def to_yaml(document: dict[str, Any]) -> str:
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=1_000_000)
