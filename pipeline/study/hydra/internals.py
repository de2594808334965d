"""Every use of a private part of Hydra, OmegaConf, submitit or a launcher. These keep Hydra below 1.4.

tests/study/hydra/test_internals.py lists the parts, and says which one has moved in a new version.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, cast

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path
from hydra.core.config_loader import ConfigLoader
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobRuntime
from hydra.plugins.config_source import ConfigSource
from omegaconf import Container, DictConfig

Task = Callable[[DictConfig], object]
PathRewrite = Callable[[str, str], list[str]]  # a search path's provider and entry → the entries to search


def new_loader(first_entry: str, rewrite: PathRewrite | None) -> ConfigLoader:
    """A loader that searches `first_entry` before Hydra's own places."""
    search_path = create_config_search_path(None)
    search_path.prepend("study", first_entry)
    loader = ConfigLoaderImpl(search_path)
    if rewrite:
        loader.repository = _RewritingRepository(search_path, rewrite)
    return loader


class _RewritingRepository(ConfigRepository):
    def __init__(self, search_path: ConfigSearchPath, rewrite: PathRewrite) -> None:
        self._rewrite = rewrite
        super().__init__(search_path)

    def initialize_sources(self, config_search_path: ConfigSearchPath) -> None:
        rewritten = ConfigSearchPathImpl()
        for entry in config_search_path.get_path():
            for path in self._rewrite(str(entry.provider), str(entry.path)):
                rewritten.append(str(entry.provider), path)
        super().initialize_sources(rewritten)


def group_exists(loader: ConfigLoader, group: str) -> bool:
    return cast(ConfigLoaderImpl, loader).repository.group_exists(group)


def config_header(text: str) -> dict[str, str | None]:
    """What the `# @package` line of a config file says."""
    return ConfigSource._get_header_dict(text)


def override_value(parsed: Any) -> Any:
    """A value from Hydra's override parser as plain Python."""
    return Override._convert_value(parsed)


@contextmanager
def hydra_version_set() -> Iterator[None]:
    """Sets Hydra's global version base, and then gives a caller's own Hydra application its value back."""
    before = version.VersionBase.instance().version_base
    version.setbase("1.3")
    try:
        yield
    finally:
        version.VersionBase.instance().version_base = before


def run_once(name: str, loader: ConfigLoader, config: str, task: Task, overrides: list[str]) -> None:
    with _hydra(name, loader) as hydra:
        hydra.run(config, task, overrides)


def run_sweep(
    name: str, loader: ConfigLoader, config: str, task: Task, overrides: list[str]
) -> list[JobReturn]:
    with _hydra(name, loader) as hydra:
        return [job for batch in hydra.multirun(config, task, overrides) for job in batch]


@contextmanager
def _hydra(name: str, loader: ConfigLoader) -> Iterator[Hydra]:
    callers_job = JobRuntime().conf.get("name")
    try:
        with hydra_version_set():
            yield Hydra(name, loader)
    finally:
        JobRuntime().set("name", callers_job)


@contextmanager
def watching_interpolations(
    before_key: Callable[[str, Container], None],
    before_resolver: Callable[[str, Sequence[Any]], None],
    after_either: Callable[[Any], None],
) -> Iterator[None]:
    """Reports each `${key}` with its whole config, each `${resolver:arguments}`, and the value of both."""

    def follow_key(original: Callable[..., Any], config: Container, inter_key: str, memo: Any) -> Any:
        before_key(inter_key, config._get_root())
        value = original(config, inter_key=inter_key, memo=memo)
        after_either(value)
        return value

    def call_resolver(original: Callable[..., Any], config: Container, **details: Any) -> Any:
        before_resolver(details["inter_type"], details["inter_args"])
        value = original(config, **details)
        after_either(value)
        return value

    with (
        _wrapped(Container, "_resolve_node_interpolation", follow_key),
        _wrapped(Container, "_evaluate_custom_resolver", call_resolver),
    ):
        yield


@contextmanager
def wrapping_launch(target: str, wrapper: Callable[..., Sequence[JobReturn]]) -> Iterator[None]:
    """The launcher class named `target` calls `wrapper(launch, batch, first_number)` instead of `launch`."""

    def launch(original: Callable[..., Any], launcher: object, batch: object, initial_job_idx: int) -> Any:
        return wrapper(partial(original, launcher), batch, initial_job_idx)

    with _wrapped(Plugins.instance().class_name_to_class[target], "launch", launch):
        yield


@contextmanager
def replacing_submitit_failures(instead: Callable[[Any], JobReturn]) -> Iterator[None]:
    """A submitit job that ends without a result gives `instead(job)`, where it would raise."""
    import submitit
    from submitit.core.utils import FailedJobError, UncompletedJobError

    def results(original: Callable[[Any], list[JobReturn]], job: Any) -> list[JobReturn]:
        try:
            return original(job)
        except (FailedJobError, UncompletedJobError):
            return [instead(job)]

    with _wrapped(submitit.Job, "results", results):
        yield


def dead_worker_error() -> type[Exception]:
    """What joblib raises when one of its workers dies."""
    from joblib.externals.loky import BrokenProcessPool

    return cast(type[Exception], BrokenProcessPool)


@contextmanager
def _wrapped(owner: type, name: str, wrapper: Callable[..., Any]) -> Iterator[None]:
    """Sends this thread's calls of a method to `wrapper(original, self, ...)`. Other threads see no change."""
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
