"""Reads imports, names and strings from Python bytecode, without running it."""

import dis
from collections.abc import Iterator
from types import CodeType

_IMPORT = dis.opmap["IMPORT_NAME"]
_DYNAMIC_IMPORTS = frozenset(("import_module", "__import__"))
_FATAL = frozenset(("ctypes", "ctypeslib", "cffi", "_exit", "abort", "kill", "raise_signal"))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def imported_by(code: CodeType) -> set[str]:
    """The top-level names of the modules that the code imports anywhere."""
    names: set[str] = set()
    for part in _nested(code):
        if _IMPORT in part.co_code[::2]:
            names.update(step.argval for step in dis.get_instructions(part) if step.opcode == _IMPORT)
        if _DYNAMIC_IMPORTS.intersection(part.co_names):
            names.update(constant for constant in part.co_consts if isinstance(constant, str))
    return {top for name in names if (top := name.partition(".")[0]).isidentifier()}


def texts_in(code: CodeType) -> set[str]:
    """The code's string constants, also those written in a list or a tuple."""
    constants = (constant for part in _nested(code) for constant in part.co_consts)
    items = (item for one in constants for item in (one if isinstance(one, tuple) else (one,)))
    return {item for item in items if isinstance(item, str)}


def names_in(code: CodeType) -> set[str]:
    """The globals and attributes that the code uses."""
    return {name for part in _nested(code) for name in part.co_names}


def uses_name(code: CodeType, name: str) -> bool:
    return name in names_in(code)


def may_end_process(code: CodeType) -> bool:
    """Whether the code calls native code or sends signals, and so can crash without raising an exception."""
    return any(_FATAL.intersection(part.co_names) for part in _nested(code))
