"""The JSON Schema of a study file, for editors."""

from typing import Any

from .files.bundled import CONF
from .files.yaml_file import read_yaml
from .schema import StudySpec


def json_schema() -> dict[str, Any]:
    schema = StudySpec.model_json_schema()
    defaults = read_yaml(CONF / "defaults.yaml").content
    for section, values in ((schema, defaults), (schema["$defs"]["ReportSpec"], defaults["report"])):
        for name in section.pop("required"):
            section["properties"][name]["default"] = values[name]
    schema["properties"]["defaults"] = {"type": "array", "description": "Hydra's defaults list."}
    schema["properties"]["hydra"] = {"type": "object", "description": "Hydra's own settings."}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "halfwidth study"}
