"""Turns what a model function returns into named outputs."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..recording.recorder import Recorder
from ..recording.run import RecordingError

_EXPECTED = "An output is a number, true or false, None, or a one-dimensional sequence of numbers."


def record_returned(recorder: Recorder, returned: object, *, trimmed: bool) -> None:
    """Records each returned number or sequence. `trimmed` says that the model deleted its own warm-up."""
    for key, value in _named(returned):
        name = str(key)
        if type(value) is float:
            recorder.number(name, value)
        elif value is None or type(value).__name__ == "NAType":
            recorder.number(name, math.nan)
        else:
            numbers = _numbers(name, value)
            if numbers.ndim == 0:
                recorder.number(name, float(numbers), flag=np.asarray(value).dtype == bool)
            else:
                recorder.sequence(name, numbers, trimmed=trimmed)


def _named(returned: Any) -> Iterable[tuple[object, object]]:
    if returned is None:
        return ()
    if type(returned) is dict or isinstance(returned, Mapping):
        return returned.items()
    if dataclasses.is_dataclass(returned):
        return [(field.name, getattr(returned, field.name)) for field in dataclasses.fields(returned)]
    if hasattr(returned, "_asdict"):
        return _named(returned._asdict())
    if hasattr(returned, "iloc"):  # pandas, which a worker should not have to import
        return _named_in_pandas(returned)
    if isinstance(returned, tuple):
        raise RecordingError(
            "the model returned a tuple, whose items have no names. Return a mapping such as "
            "{'wait': ..., 'cost': ...}, or a list for a sequence of observations."
        )
    return [("value", returned)]


def _named_in_pandas(table: Any) -> Iterable[tuple[object, object]]:
    if table.ndim == 1:
        return list(table.items()) if table.index.dtype.kind not in "iuf" else [("value", table)]
    if len(table) != 1:
        raise RecordingError(
            f"the model returned a DataFrame of {len(table)} rows. Return one row, or a mapping "
            "of its columns, such as {'wait': table['wait']}."
        )
    return [(name, column.iloc[0]) for name, column in table.items()]


def _numbers(name: str, value: Any) -> np.ndarray[Any, np.dtype[np.float64]]:
    try:
        if not isinstance(value, str | bytes) and np.asarray(value).dtype.kind in "biufO":
            numbers = np.asarray(value, dtype=np.float64)
            if numbers.ndim <= 1:
                return numbers
    except (TypeError, ValueError):
        pass
    raise RecordingError(f"the output '{name}' is {repr(value)[:60]}. {_EXPECTED}")
