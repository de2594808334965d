"""Finds the model, data files, inputs and store that a study names."""

import os
from pathlib import Path

from halfwidth.models.catalogue import MODELS

from ..errors import KeyPath, StudyKeyError, suggest
from ..readers.dataset import DataSpec
from ..simulate.adapters.call import ModelFunction
from ..simulate.model_spec import Command, Execution, FileFunction, LiveFunction, ModelSpec, ModuleFunction
from .files.source import LIVE_MODEL
from .origins import KeyOrigins
from .schema import StudySpec


def path_at(origins: KeyOrigins, key: KeyPath, text: str) -> Path:
    """The absolute path that `text` means, given where its key was written."""
    if "\0" in text:
        raise StudyKeyError(key, "this cannot be a file's name.")
    return (origins.folder(key) / os.path.expanduser(text)).resolve()  # noqa: PTH111 (Path's raises on ~typo)


def model_spec(spec: StudySpec, origins: KeyOrigins, function: ModelFunction | None) -> ModelSpec | None:
    if spec.command:
        key = ("command_folder",) if spec.command_folder else ("command",)
        return Command(spec.command, path_at(origins, key, spec.command_folder or "."))
    if spec.model is None:
        return None
    if spec.model == LIVE_MODEL:
        if function is None:
            raise StudyKeyError(
                ("model",),
                "the model was a function given in Python. Put it in a file, and name it as file.py:function.",
            )
        return LiveFunction(function)
    if spec.model in MODELS:
        return ModuleFunction(*MODELS[spec.model].split(":"))  # type: ignore[arg-type]
    place, _, name = spec.model.rpartition(":")
    if not place or not name.isidentifier():
        hint = (
            f"Name the function too, as in {spec.model}:simulate."
            if spec.model.endswith(".py")
            else suggest(spec.model, MODELS)
        )
        raise StudyKeyError(
            ("model",),
            f"'{spec.model}' is not a bundled model, file.py:function or package.module:function. {hint}",
        )
    if place.endswith(".py"):
        return FileFunction(path_at(origins, ("model",), place), name)
    folder, _, module = place.rpartition("/")
    return ModuleFunction(module, name, path_at(origins, ("model",), folder))


def data_spec(spec: StudySpec, origins: KeyOrigins) -> DataSpec | None:
    if spec.data is None:
        return None
    key, files = ("data", "files"), []
    for text in spec.data.files:
        path = path_at(origins, key, text)
        # Windows shells leave wildcards to the program.
        matches = sorted(path.parent.glob(path.name)) if "*" in path.name and not path.exists() else []
        files += matches or [path]
    options = {**dict(spec.data), "files": tuple(files)}
    return DataSpec(**{**options, "paired": None if spec.data.paired == "auto" else spec.data.paired})


def execution_of(spec: StudySpec, origins: KeyOrigins) -> Execution:
    inputs = tuple(path_at(origins, ("inputs",), text) for text in spec.inputs)
    for text, path in zip(spec.inputs, inputs, strict=True):
        if not path.exists():
            nearby = [file.name for file in path.parent.glob("*")]
            raise StudyKeyError(("inputs",), f"there is no file '{text}'. {suggest(path.name, nearby)}")
    store = path_at(origins, ("store",), spec.store)
    check_can_be_folder(store, ("store",))
    return Execution(
        store=store,
        fresh=spec.fresh,
        workers=None if spec.workers == "auto" else spec.workers,
        engine=spec.engine,
        scheduler=spec.scheduler,
        timeout=spec.timeout,
        inputs=inputs,
        isolate=None if spec.isolate == "auto" else spec.isolate,
    )


def check_can_be_folder(folder: Path, key: KeyPath) -> None:
    try:
        existing = next(path for path in (folder, *folder.parents) if path.exists())
    except OSError as error:
        raise StudyKeyError(
            key, f"{str(folder)[:200]} cannot be a folder: {error.strerror}. Name another."
        ) from None
    if not existing.is_dir():
        raise StudyKeyError(key, f"{existing} is a file. Name a folder.")
