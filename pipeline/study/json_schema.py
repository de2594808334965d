"""The JSON Schema of a study file, for editors."""

from typing import Any

from .keys import default_study, study_schema


def json_schema() -> dict[str, Any]:
    schema, defaults = study_schema().model_json_schema(), default_study()
    report = schema["$defs"]["ReportSpec"]
    del report["required"]  # a file is merged over the defaults, so it may give part of this section
    for section, values in ((schema, defaults), (report, defaults["report"])):
        for name, described in section["properties"].items():
            described.pop("default", None)  # so that it comes last
            described["default"] = values[name]
    schema["properties"]["defaults"] = {"type": "array", "description": "Hydra's defaults list."}
    schema["properties"]["hydra"] = {"type": "object", "description": "Hydra's own settings."}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "halfwidth study"}
