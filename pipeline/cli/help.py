"""`halfwidth new`, `list`, `schema` and `store`."""

import importlib.util
import inspect
import json
import shlex
import textwrap
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from halfwidth.models.catalogue import MODELS

from ..catalogue import load
from ..errors import StudyError
from ..naming import level_text
from ..study.files.bundled import CONF, bundled_studies
from ..study.files.yaml_file import read_yaml
from ..study.json_schema import json_schema

_WIDTH = 79


def new_command(arguments: Namespace) -> int:
    folder = Path(arguments.folder)
    templates = sorted((CONF / "templates" / arguments.template).glob("*.template"))
    files = {template.stem: template.read_text(encoding="utf-8") for template in templates}
    files["halfwidth.schema.json"] = _schema_text()
    made: list[Path] = []
    try:
        if folder.exists() and any(not entry.name.startswith(".") for entry in folder.iterdir()):
            raise StudyError(f"{folder} is not empty, and nothing is overwritten. Name a new folder.")
        made = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            made.insert(0, folder / name)
            (folder / name).write_text(text, encoding="utf-8")
    except OSError as error:
        for path in made:  # half a study would be in the way of the next try
            with suppress(OSError):
                (path.rmdir if path.is_dir() else path.unlink)()
        raise StudyError(f"{folder} cannot be written: {error.strerror}. Name another folder.") from None
    print(f"Wrote {', '.join(files)} in {folder}.")
    if arguments.template == "simpy" and importlib.util.find_spec("simpy") is None:
        print("The model needs SimPy:\n  pip install simpy")
    print(f"Run it with:\n  halfwidth run {shlex.quote(str(folder / 'study.yaml'))}")
    return 0


def list_command(arguments: Namespace) -> int:
    from ..simulate.adapters.call import PROVIDED

    studies = {name: read_yaml(path).content for name, path in bundled_studies().items()}
    width = max(map(len, [*studies, *MODELS])) + 4
    print("Studies (halfwidth run NAME)")
    for name, study in studies.items():
        _print_entry(name, f"{study['title']} [model: {study['model']}]", width)
    print("\nModels (model: NAME)")
    for name, target in MODELS.items():
        function = load(target)
        parameters = [p for p in inspect.signature(function).parameters.values() if p.name not in PROVIDED]
        listed = [
            p.name if p.default in (None, p.empty) else f"{p.name}={level_text(p.default)}"
            for p in parameters
        ]
        _print_entry(name, function.__doc__.splitlines()[0], width)
        _print_entry("", f"params: {', '.join(listed)}", width)
    return 0


def schema_command(arguments: Namespace) -> int:
    print(_schema_text(), end="")
    return 0


def store_command(arguments: Namespace) -> int:
    from ..store.maintenance import clear, survey

    if not Path(arguments.folder).exists():
        print(f"There is no store at {arguments.folder}.")
        return 0
    contents = (clear if arguments.clear else survey)(Path(arguments.folder))
    held = f"{contents.replications:,} replications ({contents.size / 1e6:,.2f} MB)"
    print(
        f"Cleared {arguments.folder} of {held}." if arguments.clear else f"{arguments.folder} holds {held}."
    )
    return 0


def _schema_text() -> str:
    return json.dumps(json_schema(), indent=2) + "\n"


def _print_entry(name: str, text: str, width: int) -> None:
    print(textwrap.fill(text, _WIDTH, initial_indent=f"  {name}".ljust(width), subsequent_indent=" " * width))
