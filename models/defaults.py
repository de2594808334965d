"""Gives a bundled model's param its default where the study leaves it out or sets it to null."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")


def with_defaults(model: Callable[..., object], params: Mapping[str, Any]) -> dict[str, Any]:
    """The params as the model will see them."""
    declared = inspect.signature(model).parameters.values()
    defaults = {each.name: each.default for each in declared if each.default is not each.empty}
    return defaults | {name: value for name, value in params.items() if value is not None}


def null_is_absent(model: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Makes a model take the default of a param that is set to null."""

    @functools.wraps(model)
    def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Returned:
        for name in [name for name, value in kwargs.items() if value is None]:
            del kwargs[name]
        return model(*args, **kwargs)

    return call
