"""The key under which a setting's runs are kept."""

import hashlib
import inspect
import uuid

from .call import ModelFunction
from .setting import Setting


def setting_key(setting: Setting, *, ordered: bool) -> str:
    """Leaves out the probes, which a stored run answers for itself, and a name that seeds nothing."""
    params = setting.params.items() if ordered else sorted(setting.params.items())
    recording = {name: value for name, value in vars(setting.recording).items() if name != "probes"}
    text = _spelled([dict(params), setting.seed, setting.stream_scope, recording])
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def sees_order(function: ModelFunction | None) -> bool:
    """Whether the order of the params can reach a model, as it does through **kwargs."""
    parameters = inspect.signature(function).parameters.values() if function else ()
    return any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)


def _spelled(value: object) -> str:
    """Unlike JSON, it tells apart all that a model can: 1 from "1" as a key, and a list from a tuple."""
    if value is None or type(value) in (bool, int, float, str):
        return ascii(value)
    if type(value) is dict:
        return "{" + ",".join(f"{_spelled(key)}:{_spelled(item)}" for key, item in value.items()) + "}"
    if type(value) is list:
        return "[" + ",".join(map(_spelled, value)) + "]"
    from .loading.pickling import Portrait

    return f"<{Portrait(value).digest or uuid.uuid4()}>"
