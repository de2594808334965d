"""Arithmetic on named values. The text is parsed and walked, never evaluated by Python."""

import ast
import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .errors import suggest
from .recording.run import Floats

LONGEST = 500
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_OF_ONE: dict[str, Callable[..., Any]] = {
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
}
_OF_SEVERAL: dict[str, Callable[..., Any]] = {"max": np.maximum, "min": np.minimum}
# A name in backticks, or a bare one that is neither a function nor a number's exponent.
_NAME = re.compile(r"`([^`]+)`|(?<![\w.])([^\W\d]\w*)\b(?!\s*\()")
_ALLOWED = (
    "Use numbers, names, + - * / **, brackets and the functions "
    f"{', '.join([*_OF_ONE, *_OF_SEVERAL])}. Put a name with spaces or signs in `backticks`."
)


class Expression:
    """A formula on the outputs in `names`. Raises ValueError for text that is not plain arithmetic."""

    def __init__(self, text: str) -> None:
        if len(text) > LONGEST:
            raise ValueError(f"an expression may have at most {LONGEST} characters.")
        self.names: list[str] = []
        try:
            self._tree = ast.parse(" ".join(_NAME.sub(self._slot, text).split()), mode="eval").body
            self({name: np.ones(1) for name in self.names})
        except (SyntaxError, RecursionError, OverflowError, MemoryError):
            raise ValueError(f"'{text}' is not arithmetic. {_ALLOWED}") from None
        if not self.names:
            raise ValueError(f"'{text}' names no output.")

    def __call__(self, values: Mapping[str, Floats]) -> Floats:
        """The formula's values, with NaN wherever the result is not a finite number."""
        with np.errstate(all="ignore"):
            result = self._walk(self._tree, {f"_{i}": values[name] for i, name in enumerate(self.names)})
        return np.where(np.isfinite(result), result, np.nan)

    def _slot(self, match: re.Match[str]) -> str:
        """Replaces an output's name, which may be any text, by a Python identifier."""
        name = match[1] or match[2]
        if name not in self.names:
            self.names.append(name)
        return f" _{self.names.index(name)} "

    def _walk(self, node: ast.expr, slots: Mapping[str, Floats]) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name(id=slot) if slot in slots:
                return slots[slot]
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._walk(operand, slots))
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._walk(left, slots), self._walk(right, slots))
            case ast.Call(ast.Name(id=function), arguments, []):
                return _call(function, [self._walk(argument, slots) for argument in arguments])
        raise SyntaxError


def _call(function: str, arguments: list[Any]) -> Any:
    if function in _OF_ONE and len(arguments) == 1:
        return _OF_ONE[function](arguments[0])
    if function in _OF_SEVERAL and len(arguments) > 1:
        return functools.reduce(_OF_SEVERAL[function], arguments)
    if function in _OF_ONE | _OF_SEVERAL:
        raise ValueError(f"{function} takes {'one value' if function in _OF_ONE else 'two or more values'}.")
    raise ValueError(f"there is no function '{function}'. {suggest(function, _OF_ONE | _OF_SEVERAL)}")
