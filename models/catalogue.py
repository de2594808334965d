"""The bundled models by name. Reading this imports none of them.

A model's module may have a `check(params, horizon)`, which a study calls for each scenario before any run.
It raises `StudyKeyError` for params that make no sense, and returns `Overloads`.
"""

# For each overloaded station: the outputs that have no steady state, and a sentence that says why.
Overloads = list[tuple[tuple[str, ...], str]]

MODELS: dict[str, str] = {
    "inventory": "halfwidth.models.inventory:inventory",
    "network": "halfwidth.models.network:network",
    "queue": "halfwidth.models.queue:queue",
    "epidemic": "halfwidth.models.epidemic:epidemic",
    "option": "halfwidth.models.option:option",
    "ar1": "halfwidth.models.ar1:ar1",
}
