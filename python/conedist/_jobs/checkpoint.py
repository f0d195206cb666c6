"""A job that is kept on disk, in a folder beside its output, so that a kill loses little.

The values reach the disk before the record that calls them finished, and the record is replaced
atomically.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

from conedist._jobs.job import Job
from conedist._jobs.lock import locked_folder
from conedist._jobs.state import fingerprint, restore_state, write_state
from conedist._system.errors import FileError

#: The least time between two saves: in seconds, and as a multiple of what the last one took.
SAVE_SECONDS = 1.0
WORK_A_SAVE = 10
#: The files of the values: those of a matrix, and that of a search.
PLANES = "lower.part", "upper.part"
NEIGHBOURS = "neighbours.npy"


class Checkpoint(ABC):
    """The folder and its record. A subclass keeps the values. Use it through `opened`."""

    def __init__(self, output: Path, job: Job, condensed: bool, kernel: str) -> None:
        self._output = output.resolve()
        self.folder = self._output.with_name(f"{self._output.name}.checkpoint")
        self._state = self.folder / "state.json"
        self._job, self._condensed, self._kernel = job, condensed, kernel
        self._next_save = math.inf

    @cached_property
    def _fingerprint(self) -> dict[str, str]:
        return fingerprint(self._job, self._condensed, self._kernel)

    @abstractmethod
    def _open_values(self, resumed: bool) -> None: ...

    @abstractmethod
    def _save_values(self) -> None: ...

    @contextmanager
    def opened(self, resume: bool) -> Iterator[None]:
        """The block computes and writes the output. If it fails, what has been saved is kept."""
        with locked_folder(self.folder):
            try:
                self._open(resume)
                yield
            except BaseException:
                if not self._state.exists():
                    self._clear()
                raise
            self._clear()

    def _open(self, resume: bool) -> None:
        resumed = self._state.exists()
        if not resumed:
            self._clear()
        elif not resume:
            advice = "pass --resume to carry on, or delete the folder to start again"
            raise FileError(self.folder, f"holds an unfinished job; {advice}")
        else:
            restore_state(self._state, self._job, self._fingerprint)
        self._open_values(resumed)
        self._next_save = time.monotonic() + SAVE_SECONDS

    def after_tile(self) -> None:
        """Save if it is time, or if the job is at its end and has been saved before."""
        due = time.monotonic() >= self._next_save
        if due or (not self._job.queue.unfinished() and self._state.exists()):
            identity = self._fingerprint
            start = time.monotonic()
            self._save_values()
            write_state(self._state, self._job, identity)
            end = time.monotonic()
            self._next_save = end + max(SAVE_SECONDS, WORK_A_SAVE * (end - start))

    def _clear(self) -> None:
        """Delete this module's files and no others, the record first."""
        self._state.unlink(missing_ok=True)
        files = [self.folder / name for name in (*PLANES, NEIGHBOURS)]
        for name in (self._state.name, NEIGHBOURS):
            files += self.folder.glob(f".{name}.*.part")
        for file in files:
            with suppress(FileNotFoundError, PermissionError):  # on Windows, while it is mapped
                file.unlink()
