"""Writes a sweep back as Hydra configs that run the same jobs again."""

from pathlib import Path
from typing import Any

from ..files.saving import relocated, to_yaml
from ..multirun import Multirun, sweep_points
from ..request import StudyRequest
from ..study import Study
from .overrides import Override

_COMPOSED = "composed"
_GLOBAL = "# @package _global_\n"


def multirun_files(request: StudyRequest, multirun: Multirun, folder: Path) -> dict[str, str]:
    """Each file's name and text: study.yaml, and a whole study for each choice of swept config groups."""
    composer = request.composer
    overrides = [override for override in request.overrides if not override.is_hydra]
    swept = [override for override in overrides if override.is_sweep]
    sweeper = {"hydra": {"sweeper": {"params": {override.name: override.value_text for override in swept}}}}
    groups = {override.name: override.values for override in swept if composer.is_group(override)}

    def before_sweeping(point: list[Override], study: Study, home: Path) -> dict[str, Any]:
        """The study without its swept values. `${...}` stays as written, since it may follow one of them."""
        kept = [override for override in point if not override.is_sweep or override.name in groups]
        return relocated(composer.compose(kept).unresolved, study, home)

    jobs = zip(sweep_points(overrides), (job.study for job in multirun.jobs), strict=True)
    if not groups:
        return {"study.yaml": to_yaml(before_sweeping(*next(jobs), folder) | sweeper)}
    files = {
        f"{group.partition('@')[0]}/{option}.yaml": f"{_GLOBAL}# Its keys are in {_COMPOSED}/.\n"
        for group, options in groups.items()
        for option in options
    }
    for point, study in jobs:
        name = "/".join((_COMPOSED, *(str(o.values[0]) for o in point if o.name in groups))) + ".yaml"
        if name not in files:
            files[name] = _GLOBAL + to_yaml(before_sweeping(point, study, (folder / name).parent))
    defaults = [{group: str(options[0])} for group, options in groups.items()]
    chosen = {_COMPOSED: "/".join(f"${{{group}}}" for group in groups)}
    return {**files, "study.yaml": to_yaml({"defaults": [*defaults, chosen], **sweeper})}
