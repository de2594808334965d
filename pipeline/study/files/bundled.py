"""Finds a study by name or path."""

from importlib.resources import files
from pathlib import Path

from halfwidth.models.catalogue import MODELS

from ...errors import StudyError, suggest

CONF = Path(str(files("halfwidth.conf")))


def bundled_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted((CONF / "study").glob("*.yaml"))}


def find_study(name: str) -> Path:
    """A file of that name wins over a bundled study, and a bundled study over a folder."""
    path = Path(name).expanduser().absolute()
    bundled = bundled_studies()
    if name.partition(":")[0].endswith(".py"):
        raise StudyError(
            f"{name} is a model, and `run` takes a study: a YAML file whose `model` key names it. "
            "`halfwidth new DIR` writes one to start from."
        )
    try:
        for candidate in (
            path,
            bundled.get(name),
            Path(f"{path}.yaml"),
            Path(f"{path}.yml"),
            path / "study.yaml",
        ):
            if candidate and candidate.is_file():
                return candidate
    except (OSError, ValueError):
        raise StudyError(f"{name[:80]}: this cannot be a file's name.") from None
    if path.is_dir():
        raise StudyError(f"{name}: this folder holds no study.yaml. Name the study's file.")
    if name in MODELS:
        raise StudyError(f"{name} is a bundled model, not a study. Name it in a study, as `model: {name}`.")
    nearby = [str(Path(name).with_name(file.name)) for file in sorted(path.parent.glob("*.y*ml"))]
    raise StudyError(f"{name}: no such file or bundled study. {suggest(name, [*nearby, *bundled])}")
