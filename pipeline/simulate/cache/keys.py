"""The key under which a setting's runs are kept."""

import dataclasses
import hashlib
import inspect
import uuid

from ..adapters.call import ModelFunction
from ..run_spec import RunSpec

_ALWAYS_KEYED = ("horizon", "warmup", "cycle", "trace", "fine", "batches", "regenerative")
_RUN_SPEC_FIELDS = ("scenario", "params", "seed", "crn", "recording")


def run_key(run_spec: RunSpec, *, ordered: bool) -> str:
    """Statistics are left out, so that asking for another does not invalidate stored runs.

    A field that was added after the first release counts only where it differs from its default.
    """
    params = run_spec.params.items() if ordered else sorted(run_spec.params.items())
    recording = {name: getattr(run_spec.recording, name) for name in _ALWAYS_KEYED}
    for part, keyed in ((run_spec.recording, (*_ALWAYS_KEYED, "statistics")), (run_spec, _RUN_SPEC_FIELDS)):
        later = (field for field in dataclasses.fields(part) if field.name not in keyed)
        recording |= {f.name: value for f in later if (value := getattr(part, f.name)) != f.default}
    text = _spelled([dict(params), run_spec.seed, run_spec.stream_scope, recording])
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
    from ..adapters.pickling import ObjectDigest

    return f"<{ObjectDigest(value).digest or uuid.uuid4()}>"
