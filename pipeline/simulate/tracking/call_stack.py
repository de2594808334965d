"""Tells from the stack whether a call is made for the model, or by Python, a library or halfwidth for itself."""

import builtins
import dis
import sys
from functools import lru_cache
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import NamedTuple

from .bytecode import texts_in
from .places import is_installed

# The modules through which code reaches paths and variables. They use none for themselves.
_INTERFACES = frozenset(("os", "posixpath", "ntpath", "genericpath", "pathlib", "glob", "collections"))
_OUR_LIBRARIES = frozenset(("numpy", "scipy", "pandas", "pyarrow", "numba", "cloudpickle", "psutil"))
_THREAD_POOLS = ("concurrent.futures.thread", "multiprocessing.pool")

Site = tuple[CodeType, int]


class Call(NamedTuple):
    """A file or environment access that the model caused, with the stack between the model and the access."""

    frame: FrameType  # the innermost of the model's own
    through: list[FrameType]  # those of Python and of libraries that it has called, the innermost first

    @property
    def site(self) -> Site:
        return self.frame.f_code, self.frame.f_lasti

    @property
    def library(self) -> str | None:
        """The package that makes the access, or None if the model itself does."""
        return next((name for name in map(package_of, self.through) if name not in _INTERFACES), None)

    def entry(self, hooked: str) -> str:
        """The outermost function of `os`, `pathlib` or the like through which the hooked function was reached."""
        for frame in self.through:
            if package_of(frame) not in _INTERFACES:
                break
            hooked = frame.f_code.co_name
        return hooked

    def is_from_compiled_code(self, hooked: str) -> bool:
        """Whether compiled code made the access. It has no frame, but the model's line then calls another name."""
        if self.through and package_of(self.through[-1]) in ("pathlib", "glob"):
            return False
        callee = _callee(*self.site)
        return callee not in ("", self.entry(hooked)) and (callee == "open" or callee not in vars(builtins))

    def functions(self) -> list[str]:
        """The names of the functions between the model's line and the access."""
        return [_callee(*self.site), *(frame.f_code.co_name for frame in self.through)]

    def spells_out(self, text: str) -> bool:
        return text in _texts(self.frame.f_code)

    def texts_nearby(self) -> set[str]:
        """The strings in the modules of the model that are on the stack."""
        texts: set[str] = set()
        frame: FrameType | None = self.frame
        while frame:
            if frame is self.frame or _is_users(frame):
                texts |= _texts(frame.f_code)
                for name, value in frame.f_globals.copy().items():
                    if type(value) is str and not name.startswith("__"):
                        texts.add(value)
                    elif type(value) is FunctionType and value.__globals__ is frame.f_globals:
                        texts |= _texts(value.__code__)
            elif package_of(frame) == "halfwidth" and frame.f_code.co_name != "exec_module":
                break
            frame = frame.f_back
        return texts


def package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def models_call(caller: FrameType) -> Call | None:
    """The `Call` that led to this frame. None if the model did not cause it, as when a library sets itself up."""
    through: list[FrameType] = []
    frame: FrameType | None = caller
    while frame and package_of(frame) != "halfwidth":
        if _is_users(frame) or frame.f_globals.get("__name__") in _THREAD_POOLS:
            return _unless_housekeeping(Call(frame, through))
        through.append(frame)
        frame = frame.f_back
    if not (frame and frame.f_globals["__name__"].startswith("halfwidth.simulate")):
        return None
    # With none of the user's files on the stack, the model is the installed package that we have called.
    packages = list(map(package_of, through))
    model = next((name for name in reversed(packages) if name not in sys.stdlib_module_names), None)
    if model is None or model in _OUR_LIBRARIES or model.startswith("_"):
        return None
    at = packages.index(model)
    return _unless_housekeeping(Call(through[at], through[:at]))


def is_importing_library(caller: FrameType) -> bool:
    frame: FrameType | None = caller
    while frame and package_of(frame) != "halfwidth":
        if frame.f_code.co_name == "<module>" and not _is_users(frame):
            return True
        frame = frame.f_back
    return False


def _unless_housekeeping(call: Call) -> Call | None:
    for frame in call.through:
        if frame.f_code.co_name == "<module>" or package_of(frame) in ("importlib", "numba"):
            return None
    return call


def _is_users(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    if file.startswith("<"):  # frozen, generated, or typed at a prompt
        if file.startswith("<frozen"):
            return False
        file = str(frame.f_globals.get("__file__") or "")
        return not is_installed(file) if file else package_of(frame) == "__main__"
    return not is_installed(file)


_texts = lru_cache(maxsize=1024)(texts_in)


@lru_cache(maxsize=1024)
def _callee(code: CodeType, offset: int) -> str:
    """The last name in the expression that is called at this instruction, or "" if it is no call."""
    *earlier, call = (step for step in dis.get_instructions(code) if step.offset <= offset)
    if "CALL" not in call.opname or not call.positions:
        return ""
    start = (call.positions.lineno, call.positions.col_offset)
    for step in reversed(earlier):
        is_name = step.opname.startswith("LOAD_") and isinstance(step.argval, str)
        if is_name and step.positions and (step.positions.lineno, step.positions.col_offset) == start:
            return str(step.argval)
    return "?"


def is_internal_read(path: Path, caller: FrameType, cwd: Path) -> bool:
    """Whether Python reads this path to find or to show code, or a library reads it to set itself up."""
    module = str(caller.f_globals.get("__name__"))
    if module in ("tokenize", "linecache", "zipimport"):
        return True
    if "importlib" in module and path.name == "*":
        return True
    frame: FrameType | None = caller
    while frame and (
        frame.f_code.co_filename.startswith("<frozen") or is_installed(frame.f_code.co_filename)
    ):
        name = str(frame.f_globals.get("__name__"))
        if name.startswith("halfwidth.simulate"):
            return False
        if name == "importlib.metadata":
            return True
        if frame.f_code.co_name == "<module>":
            # The model's own package, where it is installed, may read the model's data as it is imported.
            return not (cwd / path).is_relative_to(cwd) or any(part[0] == "." for part in path.parts[1:])
        frame = frame.f_back
    return False
