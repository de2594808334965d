"""Finds the generators that outlive a replication, wherever they are kept, so that each one can seed them."""

import gc
import random
import sys
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..tracking.bytecode import names_in
from ..tracking.places import is_installed
from .streams import Origin, derived_key, key_words

Generator = np.random.Generator | np.random.BitGenerator | np.random.RandomState | random.Random
Generators = dict[str, Generator]  # by place: the file and the variable that leads to it
IsOwn = Callable[[Mapping[str, Any]], bool]  # whether the module with these variables is part of the model

_ATOMS = frozenset((int, float, complex, str, bytes, bool, type(None), range, FrameType))
GLOBAL_GENERATORS = {"random": random.random.__self__, "numpy": np.random.random.__self__}  # type: ignore[attr-defined]


def is_generator(value: object) -> bool:
    kind = type(value)
    if not issubclass(kind, Generator) or issubclass(kind, random.SystemRandom):
        return False
    return all(value is not known for known in GLOBAL_GENERATORS.values())


def module_roots(modules: Iterable[object]) -> list[tuple[str, object]]:
    """Not by the module's name, which may hold that of the study's folder."""
    return [
        (f"{Path(vars(module).get('__file__') or '').stem}:{name}", value)
        for module in modules
        for name, value in _named(vars(module))
    ]


def reachable(roots: Iterable[tuple[str, object]], is_own: IsOwn) -> Iterator[tuple[str, Any]]:
    """Every object with its place, breadth first. It enters the variables of the model's own modules only."""
    waiting = deque(roots)
    met: dict[int, object] = {id(one): one for one in (*GLOBAL_GENERATORS.values(), *vars(sys).values())}
    while waiting:
        place, value = waiting.popleft()
        if id(value) in met:
            continue
        met[id(value)] = value
        yield place, value
        waiting.extend(
            (f"{place}{'.' * (place[-1] != ':')}{name}" if name else place, held)
            for name, held in (() if is_generator(value) else _held_by(value, is_own))
            if type(held) not in _ATOMS
        )


def add_reachable(
    found: Generators, roots: Iterable[tuple[str, object]], is_own: IsOwn, only: Collection[int] | None = None
) -> None:
    """`only` holds the ids of all the generators to find, if those are known."""
    known, counts = set(map(id, found.values())), Counter[str]()
    for place, value in reachable(roots, is_own):
        if only is not None and known.issuperset(only):
            return
        if is_generator(value) and id(value) not in known and (only is None or id(value) in only):
            known.add(id(value))
            while (
                numbered := f"{place} {counts[place]}"
            ) in found:  # the items of a container share its name
                counts[place] += 1
            found[numbered] = value


def library_generators(own: Generators) -> Generators:
    """Those at the top of any installed module, such as `ciw.rng`."""
    known = set(map(id, own.values()))
    found: Generators = {}
    for name, module in sorted(sys.modules.copy().items()):
        variables = object.__getattribute__(module, "__dict__") if type(module) is ModuleType else {}
        for variable, value in (
            list(variables.items()) if is_installed(str(variables.get("__file__"))) else ()
        ):
            if is_generator(value) and id(value) not in known:
                known.add(id(value))
                found[f"{name}.{variable}"] = value
    return found


def seed_generators(generators: Generators, origin: Origin) -> None:
    """In place, and with a different seed for each."""
    for place, generator in generators.items():
        key = derived_key("own", *origin, place)
        if isinstance(generator, random.Random):
            random.Random.seed(generator, key)
        elif isinstance(generator, np.random.RandomState):
            bits = generator._bit_generator
            if isinstance(bits, np.random.MT19937):
                generator.seed(key_words(key))
            else:
                generator.set_state(dict(type(bits)(key).state))
        else:
            bits = generator.bit_generator if isinstance(generator, np.random.Generator) else generator
            bits.state = type(bits)(key).state


@contextmanager
def states_kept(generators: Generators) -> Iterator[None]:
    """For generators that the calling program may use too."""
    saved: list[tuple[Any, Any]] = [(generator, _state_of(generator)) for generator in generators.values()]
    try:
        yield
    finally:
        for generator, state in saved:
            if isinstance(generator, random.Random):
                random.Random.setstate(generator, state)
            elif isinstance(generator, np.random.RandomState):
                generator.set_state(state)
            else:
                getattr(generator, "bit_generator", generator).state = state


def _state_of(generator: Any) -> Any:
    if isinstance(generator, random.Random):
        return random.Random.getstate(generator)
    if isinstance(generator, np.random.RandomState):
        return generator.get_state(legacy=False)
    return getattr(generator, "bit_generator", generator).state


def _held_by(value: Any, is_own: IsOwn) -> Iterable[tuple[str, object]]:
    """With the names of attributes. It runs none of the user's code."""
    kind = type(value)
    if issubclass(kind, ModuleType):
        variables = object.__getattribute__(value, "__dict__")
        return _named(variables) if is_own(variables) else ()
    if issubclass(kind, type):
        members = type.__getattribute__(value, "__dict__")
        name = members.get("__module__", "builtins")
        module = sys.modules.get(name) if isinstance(name, str) else sys
        if not is_own(vars(module) if module else {"__name__": name}):
            return ()
        return [*members.items(), *(("", base) for base in value.__bases__)]
    if kind is FunctionType:
        return _held_by_function(value, is_own)
    if issubclass(kind, np.ndarray):
        return [("", item) for item in np.ndarray.ravel(value)] if value.dtype == object else ()
    if kind is dict and "__builtins__" in value:  # some module's variables, reached through a frame
        return ()
    unnamed = [("", held) for held in gc.get_referents(value) if type(held) not in _ATOMS]
    return [*_attributes(value), *unnamed] if kind.__dictoffset__ else unnamed


def _held_by_function(function: FunctionType, is_own: IsOwn) -> Iterable[tuple[str, object]]:
    variables = function.__globals__ if is_own(function.__globals__) else {}
    return [
        *((name, variables[name]) for name in sorted(names_in(function.__code__)) if name in variables),
        *zip(function.__code__.co_freevars, function.__closure__ or (), strict=True),
        *_attributes(function),
        ("", function.__defaults__),
        ("", function.__kwdefaults__),
    ]


def _attributes(value: object) -> Iterable[tuple[str, object]]:
    try:
        return list(object.__getattribute__(value, "__dict__").items())
    except (AttributeError, TypeError):
        return ()


def _named(variables: Mapping[str, object]) -> Iterable[tuple[str, object]]:
    return [(name, value) for name, value in variables.items() if not str(name).startswith("__")]
