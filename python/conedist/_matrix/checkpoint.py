"""A job that is kept on disk, in a folder beside its output, so that a kill loses little.

The values reach the disk before the record that calls them finished, and the record is replaced
atomically.
"""

import math
import os
import shutil
import struct
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from conedist._input.arrays import Array
from conedist._matrix.job import Job
from conedist._matrix.lock import locked_folder
from conedist._matrix.mapped import reserve
from conedist._matrix.search import Search
from conedist._matrix.state import fingerprint, restore_state, write_state
from conedist._matrix.store import Store, stored_shape
from conedist._system.atomic import atomic_path, sync
from conedist._system.errors import FileError, parsing
from conedist._system.memory import require_address_space

#: The least time between two saves: in seconds, and as a multiple of what the last one took.
SAVE_SECONDS = 1.0
WORK_A_SAVE = 10
_HEADER_BYTES = 128
_PLANES = "lower.part", "upper.part"
_NEIGHBOURS = "neighbours.npy"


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
        files = [self.folder / name for name in (*_PLANES, _NEIGHBOURS)]
        for name in (self._state.name, _NEIGHBOURS):
            files += self.folder.glob(f".{name}.*.part")
        for file in files:
            with suppress(FileNotFoundError, PermissionError):  # on Windows, while it is mapped
                file.unlink()


class SearchCheckpoint(Checkpoint):
    """Keeps the table of the neighbours so far."""

    def __init__(self, output: Path, search: Search, kernel: str) -> None:
        super().__init__(output, search, False, kernel)
        self._search, self._file = search, self.folder / _NEIGHBOURS

    def _open_values(self, resumed: bool) -> None:
        if resumed:
            with parsing(self._file, "a table of neighbours"):
                self._search.restore(np.load(self._file))

    def _save_values(self) -> None:
        with atomic_path(self._file) as temporary, temporary.open("wb") as file:
            np.save(file, self._search.neighbours.table())


class MatrixCheckpoint(Checkpoint):
    """Maps the job's `store` from files, which lack their .npy header until they are complete."""

    def __init__(self, output: Path, job: Job, condensed: bool, kernel: str) -> None:
        super().__init__(output, job, condensed, kernel)
        self._files = [self.folder / name for name in _PLANES[: job.spec.planes]]
        self._shape = stored_shape(job, condensed)
        self._size = _HEADER_BYTES + 8 * math.prod(self._shape)
        self.store = Store([], job.shape[1])

    def _open_values(self, resumed: bool) -> None:
        if resumed and self._was_renamed():
            return
        for file in self._files:
            if not resumed:
                file.touch()
            elif not file.is_file() or file.stat().st_size != self._size:
                raise FileError(file, "is missing or cut short; delete its folder to start again")
        require_address_space(self._size * len(self._files), "mapping the result")
        for file in self._files:
            reserve(file, 0, self._size)
        self.store.planes = [self._map(file) for file in self._files]

    def _save_values(self) -> None:
        self.store.flush()

    def _was_renamed(self) -> bool:
        """Whether a kill came between the renaming of the values and the deletion of the record."""
        if self._job.queue.unfinished() or len(self._files) > 1 or self._files[0].exists():
            return False
        return self._output.is_file() and self._output.stat().st_size == self._size

    def _map(self, file: Path) -> Array:
        if not math.prod(self._shape):
            return np.empty(self._shape)
        return np.memmap(file, "<f8", "r+", _HEADER_BYTES, self._shape)

    def rename_to_output(self) -> None:
        """Turn the finished lower bounds into the output, an .npy file, without copying them."""
        if not self.store.planes:
            return
        self.store.flush()
        self.store.planes = []  # Windows cannot rename a file that is mapped.
        about = repr({"descr": "<f8", "fortran_order": False, "shape": self._shape})
        text = f"{about:{_HEADER_BYTES - 11}}\n".encode()
        with self._files[0].open("r+b") as file:
            file.write(b"\x93NUMPY\x01\x00" + struct.pack("<H", len(text)) + text)
        sync(self._files[0], os.O_RDWR)
        with suppress(OSError):  # There is no old file, or its file system has no modes.
            shutil.copymode(self._output, self._files[0])
        os.replace(self._files[0], self._output)
        with suppress(OSError):  # Not every system can sync a folder.
            sync(self._output.parent, os.O_RDONLY)

    def _clear(self) -> None:
        self.store.planes = []
        super()._clear()
