"""Gives the runs that are asked for."""

import traceback
from collections.abc import Sequence
from typing import Self

from ..errors import ModelError
from ..observer import Observer
from ..recording.run import Run
from .model import Model
from .setting import Setting
from .spec import Execution


class Simulator:
    def __init__(self, model: Model, execution: Execution, observer: Observer) -> None:
        self._model = model
        self.simulated = self.reused = 0
        self.fingerprint = ""
        self.dependencies: dict[str, str] = {}
        self.notes: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        pass

    def expect(self, replications: int) -> None:
        pass

    def discard(self) -> None:
        pass

    def runs(self, wanted: Sequence[tuple[Setting, range]]) -> list[list[Run]]:
        return [[self._run(setting, index) for index in indices] for setting, indices in wanted]

    def _run(self, setting: Setting, index: int) -> Run:
        self.simulated += 1
        try:
            return self._model.run(setting, index)
        except Exception:
            raise ModelError(traceback.format_exc(), setting.scenario, index) from None
