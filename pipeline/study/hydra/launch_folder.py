"""The output folder that a study names in Hydra's way, with hydra.run.dir or hydra.sweep.dir."""

from pathlib import Path
from typing import Any

from ...errors import KeyPath
from ..request import StudyRequest
from .interpolate import escaped, resolved_at

_DEFAULTS = ("outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}", "multirun/${now:%Y-%m-%d}/${now:%H-%M-%S}")


def hydra_folder_key(request: StudyRequest) -> KeyPath | None:
    """The key that names the folder, unless it has Hydra's default."""
    mode = "sweep" if request.is_multirun else "run"
    return None if request.first.hydra[mode]["dir"] in _DEFAULTS else ("hydra", mode, "dir")


def hydra_folder(request: StudyRequest, key: KeyPath, document: dict[str, Any]) -> Path:
    """The folder at `key`, with its `${...}` filled in from the study `document`."""
    hydra = request.first.hydra
    job = {"name": escaped(request.composer.source.name), "override_dirname": _override_dirname(request)}
    return Path(str(resolved_at({**document, "hydra": {**hydra, "job": hydra["job"] | job}}, key))).resolve()


def _override_dirname(request: StudyRequest) -> str:
    """The overrides as a folder's name. Hydra cannot make it yet, as it has not been given them all."""
    form = request.first.hydra["job"]["config"]["override_dirname"]
    typed = [o.typed for o in request.overrides if not o.is_hydra and o.name not in form["exclude_keys"]]
    return escaped(form["item_sep"].join(sorted(typed)).replace("=", form["kv_sep"]))
