"""What a model was seen to use."""

from dataclasses import dataclass, field
from pathlib import Path

from .digests import UNSTEADY


@dataclass
class Seen:
    """A path that was read stays relative if the model gave it so. The others are absolute."""

    read: dict[Path, str] = field(default_factory=dict)  # path to digest
    written: set[Path] = field(default_factory=set)
    scratch: set[Path] = field(default_factory=set)  # temporary folders that the model made
    missed: set[Path] = field(default_factory=set)  # asked about in vain; kept only on a cluster
    imports: set[str] = field(default_factory=set)  # top-level names
    restored: set[str] = field(default_factory=set)  # its variables that were put back between replications

    def __bool__(self) -> bool:
        return bool(self.read or self.written or self.scratch or self.missed or self.imports or self.restored)

    def add_read(self, path: Path, digest: str) -> None:
        if self.read.setdefault(path, digest) != digest:
            self.read[path] = UNSTEADY

    def update(self, other: "Seen") -> None:
        for path, digest in other.read.copy().items():  # a running model may be adding to it
            self.add_read(path, digest)
        self.written |= other.written
        self.scratch |= other.scratch
        self.missed |= other.missed
        self.imports |= other.imports
        self.restored |= other.restored

    def copy(self) -> "Seen":
        copy = Seen()
        copy.update(self)
        return copy

    def made(self, path: Path) -> bool:
        """Whether the model itself made what is at this absolute path."""
        return path in self.written or (bool(self.scratch) and not self.scratch.isdisjoint(path.parents))

    def inputs(self, cwd: Path) -> dict[Path, str]:
        return {path: digest for path, digest in self.read.items() if not self.made(cwd / path)}
