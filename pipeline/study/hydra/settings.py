"""Reads the settings under `hydra`, and refuses those that are misspelt, unsupported or without effect."""

import re
from collections.abc import Sequence
from typing import Any

from ...errors import StudyError, StudyKeyError, suggest
from ...naming import level_text
from ..trees import leaves
from .compose import ComposedStudy, Composer
from .interpolate import check_size
from .overrides import Override

_HYDRAS_OWN = re.compile(r"\$\{(now:[-%\w]+|hydra\.(job\.num|job\.name|sweep\.dir))\}")


def sweep_in_file(hydra: dict[str, Any]) -> list[str]:
    """The entries of `hydra.sweeper.params`, written as overrides."""
    return [f"{name}={level_text(values)}" for name, values in (hydra["sweeper"].get("params") or {}).items()]


def check_hydra_settings(hydra: dict[str, Any]) -> None:
    for name in ("launcher", "sweeper"):
        if not isinstance(hydra.get(name), dict):
            raise StudyKeyError(
                ("hydra", name), f"must hold settings. To choose one, give hydra/{name}=NAME."
            )
    if hydra["job"]["chdir"]:
        raise StudyKeyError(
            ("hydra", "job", "chdir"), "halfwidth never changes the working directory. Remove this key."
        )
    if not str(hydra["sweeper"].get("_target_")).endswith("BasicSweeper"):
        raise StudyKeyError(
            ("hydra", "sweeper"),
            "only Hydra's basic sweeper is supported: every job is checked before any runs.",
        )


def check_hydra_interpolations(composed: ComposedStudy) -> None:
    """Refuses a `${...}` that would expand too far when Hydra resolves it, which it does without a limit."""
    settings = {name: value for name, value in composed.hydra.items() if not name.endswith("help")}
    texts = [(key, value) for key, value in leaves(settings, ("hydra",)) if isinstance(value, str)]
    if keys := [key for key, text in texts if "${" in _HYDRAS_OWN.sub("", text)]:
        check_size({**composed.unresolved, "hydra": composed.hydra}, keys)


def check_hydra_overrides(composer: Composer, overrides: Sequence[Override]) -> None:
    """Refuses a misspelt `hydra.` override. Since we need no `+`, Hydra would take it for a new setting."""
    settings = [o for o in overrides if o.key[0] == "hydra" and len(o.key) > 1 and o.values]
    if not settings:
        return
    known = composer.compose([o for o in overrides if o not in settings]).hydra
    for override in settings:
        section, name = known, override.key[1]
        if name in ("launcher", "sweeper", "run", "sweep") and override.key[2:]:
            section, name = known[name], override.key[2]
        if name not in section:
            choices = [key for key in section if key != "_target_"]
            hint = (
                suggest(name, choices) if choices else "Choose a launcher first, as in hydra/launcher=joblib."
            )
            raise StudyError(f"command line: {override.name}: Hydra has no setting '{name}' here. {hint}")


def check_no_launcher(overrides: Sequence[Override]) -> None:
    """Refuses a launcher for a single run, which would start on this machine instead of the cluster."""
    for override in overrides:
        if override.name == "hydra/launcher" and override.values != ("basic",):
            raise StudyError(
                f"'{override.typed}' has no effect without -m: a launcher runs the jobs of a sweep. "
                "To spread the replications of one study, use workers or engine=dask."
            )
