"""Writes a run's results to its output folder, or failing that beside it, or in a temporary folder."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import HalfwidthError, ModelError, StudyError, shown, write_failure
from ..results.ownership import EARLIER_JOBS, job_files, numbered_folder, remove_empty_parents
from ..results.replacement import Replacement


class OutputFolder:
    """The folder that results go to. If that is not the one that was named, `problem` says why."""

    def __init__(self, folder: Path) -> None:
        self.folder = self._named = folder
        self.problem: str | None = None

    @contextmanager
    def holding_jobs(self) -> Iterator[Path]:
        """Clears the folder for a sweep's jobs. An earlier sweep's jobs are put back if its results remain."""
        earlier = Replacement(self.folder, EARLIER_JOBS)

        def clear(folder: Path) -> None:
            nonlocal earlier
            earlier = Replacement(folder, EARLIER_JOBS)
            try:
                earlier.set_aside(job_files(folder))
            except BaseException:
                earlier.undo()
                raise

        self.write(clear)
        home = self.folder
        try:
            yield home
            if self.folder != home:
                _move_jobs(home, self.folder)
                earlier.undo()
        except BaseException as error:
            # Finished jobs may hold runs that no store has, and Slurm's go on without us.
            has_work = any(home.glob("*/manifest.json")) or (home / ".submitit").exists()
            if isinstance(error, StudyError | ModelError) or not has_work:
                _move_jobs(home, None)
                earlier.undo()
                with suppress(OSError):
                    if home != self._named:
                        home.rmdir()
            raise
        finally:
            earlier.finish()

    def write(self, write: Callable[[Path], None]) -> None:
        """Calls `write` on each possible folder until one works. If it fails, it must leave nothing changed."""
        try:
            return write(self.folder)
        except OSError as error:
            self.problem = write_failure(error, self.folder)
        for create in (self._beside, self._temporary):
            with suppress(OSError):
                spare = create()
                try:
                    write(spare)
                except BaseException:
                    shutil.rmtree(spare, ignore_errors=True)
                    raise
                self.folder = spare
                return None
        raise HalfwidthError(
            f"{self.problem} Make room or set another output, and run the same command again: "
            "it reuses what is in the store."
        )

    @property
    def displacement(self) -> str | None:
        """What to tell the user if the results are not where they were asked for."""
        if self.folder == self._named:
            return None
        return (
            f"{self.problem} {shown(self._named)} is as it was; the new results are in {shown(self.folder)}."
        )

    def _beside(self) -> Path:
        return numbered_folder(self._named, first=2)

    def _temporary(self) -> Path:
        return Path(tempfile.mkdtemp(prefix="halfwidth-")).resolve()


def _move_jobs(folder: Path, target: Path | None) -> None:
    """Moves a sweep's job files to `target`, or deletes them if that is None."""
    files = job_files(folder)
    for file in files:
        with suppress(OSError):
            if target:
                (moved := target / file.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(file, moved)
        with suppress(OSError):
            file.unlink()
    remove_empty_parents(files, folder)
