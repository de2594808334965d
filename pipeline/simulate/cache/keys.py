"""The key under which the runs of a `RunSpec` are stored."""

import dataclasses
import hashlib
import inspect
import uuid

from ..adapters.call import ModelFunction
from ..run_spec import RunSpec

_ALWAYS_KEYED = ("horizon", "warmup", "cycle", "trace", "fine", "batches", "regenerative")
_RUN_SPEC_FIELDS = ("scenario", "params", "seed", "crn", "recording")


def run_key(run_spec: RunSpec, *, ordered: bool) -> str:
    """The store key of a run. Statistics are left out, so that asking for another does not invalidate stored runs.

    A field that was added after the first release counts only where it differs from its default. With `ordered`,
    the order of the params counts.
    """
    params = run_spec.params.items() if ordered else sorted(run_spec.params.items())
    recording = {name: getattr(run_spec.recording, name) for name in _ALWAYS_KEYED}
    for part, keyed in ((run_spec.recording, (*_ALWAYS_KEYED, "statistics")), (run_spec, _RUN_SPEC_FIELDS)):
        later = (field for field in dataclasses.fields(part) if field.name not in keyed)
        recording |= {f.name: value for f in later if (value := getattr(part, f.name)) != f.default}
    text = _canonical_text([dict(params), run_spec.seed, run_spec.stream_scope, recording])
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def sees_param_order(function: ModelFunction | None) -> bool:
    """Whether a model can see the order of its params, as it can through **kwargs."""
    parameters = inspect.signature(function).parameters.values() if function else ()
    return any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)


def _canonical_text(value: object) -> str:
    """A value as text to hash. Unlike JSON, it tells 1 from "1" as a key, and a list from a tuple."""
    if value is None or type(value) in (bool, int, float, str):
        return ascii(value)
    if type(value) is dict:
        return (
            "{"
            + ",".join(f"{_canonical_text(key)}:{_canonical_text(item)}" for key, item in value.items())
            + "}"
        )
    if type(value) is list:
        return "[" + ",".join(map(_canonical_text, value)) + "]"
    from ..adapters.pickling import ObjectDigest

    return f"<{ObjectDigest(value).digest or uuid.uuid4()}>"
