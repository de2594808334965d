"""What a design must provide."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

from ..schema import StudySpec

Point = dict[str, Any]  # a level for each param, by its dotted name


class Design(ABC):
    """Lists the points to run. It is used if the study gives the key under which `catalogue.DESIGNS` has it.

    A design with a new key has a class attribute `section`: the pydantic `Section` for that key. `settings` is
    what the study gave there.
    """

    def __init__(self, spec: StudySpec, settings: Any) -> None:
        self.spec, self.settings = spec, settings

    @abstractmethod
    def size(self) -> int:
        """The number of points, so that too many can be refused before they are listed."""

    @abstractmethod
    def points(self) -> Iterator[Point]:
        """The same for the same study. Each becomes a scenario, named after its levels, so round them."""
