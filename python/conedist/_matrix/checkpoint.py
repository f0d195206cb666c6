"""A matrix that is kept on disk."""

import math
import os
import shutil
import struct
from contextlib import suppress
from pathlib import Path

import numpy as np

from conedist._input.arrays import Array
from conedist._jobs.checkpoint import PLANES, Checkpoint
from conedist._jobs.job import Job
from conedist._matrix.store import Store, stored_shape
from conedist._system.atomic import sync
from conedist._system.errors import FileError
from conedist._system.mapped import reserve
from conedist._system.memory import require_address_space

_HEADER_BYTES = 128


class MatrixCheckpoint(Checkpoint):
    """Maps the job's `store` from files, which lack their .npy header until they are complete."""

    def __init__(self, output: Path, job: Job, condensed: bool, kernel: str) -> None:
        super().__init__(output, job, condensed, kernel)
        self._files = [self.folder / name for name in PLANES[: job.spec.planes]]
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
