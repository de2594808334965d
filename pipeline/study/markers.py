"""Markers for a key's `Annotated` type, which tell the rest of halfwidth how to treat that key."""

from dataclasses import dataclass
from enum import Enum, auto


class Mark(Enum):
    AS_TYPED = auto()  # a name or words, never read as a number: `standard: 010` means the scenario "010"
    PROSE = auto()  # a comma in an override is part of the text
    PATH = auto()  # an override is taken whole, whatever signs it holds
    UNREPORTED = auto()  # no report shows it, so it may come from the environment
    ONE_PER_SWEEP = auto()  # it cannot be swept
    NOT_REPLAYED = auto()  # left out of the replay command that a failure suggests
    NEEDS_MODEL = auto()  # refused in a study of data files alone
    RUNS_CODE = auto()  # it names code to run, which `analyze` refuses
    REACHES_MODEL = auto()  # its value is passed to the model
    PARAM_VALUE = auto()  # it holds values of the model's parameters, whose own keys may be numbers
    LIKE_A_PARAM = auto()  # people put it under params by mistake


@dataclass(frozen=True)
class Example:
    """A value of the right shape for a top-level key, shown when it is given another shape."""

    yaml: str


class AlsoCalled:
    """Other tools' names for a top-level key, which no likeness of spelling would find."""

    def __init__(self, *names: str) -> None:
        self.names = names
