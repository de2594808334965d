"""The bundled models by name. Reading this imports none of them."""

MODELS: dict[str, str] = {
    "inventory": "halfwidth.models.inventory:inventory",
    "network": "halfwidth.models.network:network",
    "queue": "halfwidth.models.queue:queue",
    "epidemic": "halfwidth.models.epidemic:epidemic",
    "option": "halfwidth.models.option:option",
    "ar1": "halfwidth.models.ar1:ar1",
}
