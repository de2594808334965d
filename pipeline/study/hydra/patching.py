"""Wraps a method of Hydra, OmegaConf or submitit for a while, where they offer no hook."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def wrapped(owner: type, name: str, wrapper: Callable[..., Any]) -> Iterator[None]:
    """Calls from this thread go to `wrapper(original, self, ...)`. Other threads see no change."""
    original, thread = getattr(owner, name), threading.get_ident()

    def method(*arguments: Any, **options: Any) -> Any:
        if threading.get_ident() == thread:
            return wrapper(original, *arguments, **options)
        return original(*arguments, **options)

    setattr(owner, name, method)
    try:
        yield
    finally:
        setattr(owner, name, original)
