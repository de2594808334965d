"""Serves Hydra the configs and config groups that lie beside a study."""

import json
from pathlib import Path
from urllib.parse import quote, unquote

from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import OmegaConf

from ..files.yaml_file import read_yaml
from .internals import config_header

OUR_CONFIGS = "_halfwidth_"  # no file stands in for a config whose name starts so
_SUFFIXES = (".yaml", ".yml")
_Names = list[str]  # inside the class, `list` is a method


def config_file(folder: Path, config_path: str) -> Path | None:
    candidates = [config_path] if config_path.endswith(_SUFFIXES) else [config_path + s for s in _SUFFIXES]
    return next((folder / name for name in candidates if (folder / name).is_file()), None)


class StudyFolderSource(ConfigSource):
    """The study's folder as a config source. Unlike Hydra's own, it reads `.yml` and any usual encoding."""

    def __init__(self, provider: str, path: str) -> None:
        super().__init__(provider, path)
        folder, self._not_groups = json.loads(unquote(self.path))
        self._folder = Path(folder)

    @staticmethod
    def scheme() -> str:
        return "study"

    @staticmethod
    def address(folder: Path, not_groups: _Names) -> str:
        """The search path entry, from which any process can rebuild the source. `not_groups` name subfolders."""
        return f"study://{quote(json.dumps([str(folder), not_groups]))}"

    def load_config(self, config_path: str) -> ConfigResult:
        path = config_file(self._folder, config_path)
        assert path is not None
        file = read_yaml(path)
        header = config_header(file.text)
        return ConfigResult(self.provider, self.full_path(), OmegaConf.create(file.content), header)

    def available(self) -> bool:
        return True

    def is_group(self, config_path: str) -> bool:
        return config_path not in self._not_groups and bool(self.list(config_path, ObjectType.CONFIG))

    def is_config(self, config_path: str) -> bool:
        is_ours = config_path.startswith(OUR_CONFIGS)
        return not is_ours and config_file(self._folder, config_path) is not None

    def list(self, config_path: str, results_filter: ObjectType | None) -> _Names:
        files = (self._folder / config_path).glob("*.y*ml") if results_filter != ObjectType.GROUP else ()
        return sorted({file.stem for file in files if file.suffix in _SUFFIXES})
