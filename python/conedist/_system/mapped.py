"""Arrays that are mapped from files.

A new mapped file is sparse, and a write to it that finds the disk full ends the process with
SIGBUS. So its space is reserved first, where a full disk is an ordinary error.
"""

import errno
import mmap
import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from conedist._system.memory import size_text

_CHUNK = 1 << 22


class _Extent(NamedTuple):
    """The bytes of a file from the first entry of an array to its last."""

    path: Path
    start: int
    stop: int
    root: "np.memmap[Any, Any]"


def _extent(array: NDArray[Any]) -> _Extent | None:
    root: Any = array
    while isinstance(root.base, np.ndarray):
        root = root.base
    if not (isinstance(root, np.memmap) and isinstance(root.base, mmap.mmap) and root.filename):
        return None
    first = root.offset + array.ctypes.data - root.ctypes.data
    spans = [(n - 1) * stride for n, stride in zip(array.shape, array.strides, strict=True)]
    start = first + sum(span for span in spans if span < 0)
    stop = first + sum(span for span in spans if span > 0) + array.itemsize
    return _Extent(Path(root.filename), start, stop, root) if array.size else None


def overlap(array: NDArray[Any], others: Iterable[NDArray[Any]]) -> bool:
    """Whether an array shares memory with another, or part of a file that is mapped twice."""
    mine = _extent(array)
    for other in others:
        try:
            if np.shares_memory(array, other, max_work=1_000_000):  # type: ignore[arg-type]
                return True
        except RuntimeError:  # NumPy found the strides too hard to tell.
            return True
        if mine and (its := _extent(other)) and its.root is not mine.root:
            meet = mine.start < its.stop and its.start < mine.stop
            if meet and mine.path.exists() and its.path.exists() and mine.path.samefile(its.path):
                return True
    return False


def reserve_mapped(array: NDArray[Any]) -> None:
    """Reserve the disk space of an array, if it is mapped from a file that can still be opened."""
    extent = _extent(array)
    if extent is None or extent.root.mode == "c" or not os.access(extent.path, os.W_OK):
        return
    if extent.path.is_file() and extent.path.stat().st_size >= extent.stop:
        reserve(extent.path, extent.start, extent.stop)


def reserve(path: Path, start: int, stop: int) -> None:
    """Give a file real blocks for the bytes `start:stop`. It may grow, and keeps its content."""
    status, free = path.stat(), shutil.disk_usage(path.parent).free
    held = 512 * status.st_blocks if hasattr(status, "st_blocks") else status.st_size
    try:
        if stop - start - held > free:
            raise OSError(errno.ENOSPC, f"only {size_text(free + held)} is free on its disk")
        if (held < status.st_size or status.st_size < stop) and not _allocate(path, start, stop):
            _rewrite(path, start, stop)
    except OSError as error:
        cause = f"cannot reserve {size_text(stop - start)} for {path}: {error.strerror}"
        raise OSError(error.errno, cause) from None


def _allocate(path: Path, start: int, stop: int) -> bool:
    """False where the system or the file system has no call for it."""
    allocate = getattr(os, "posix_fallocate", None)
    if allocate is None:
        return False
    with path.open("r+b") as file:
        try:
            allocate(file.fileno(), start, stop - start)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.EOPNOTSUPP):
                raise
            return False
    return True


def _rewrite(path: Path, start: int, stop: int) -> None:
    with path.open("r+b") as file:
        for at in range(start, stop, _CHUNK):
            size = min(_CHUNK, stop - at)
            file.seek(at)
            chunk = file.read(size)
            file.seek(at)
            file.write(chunk.ljust(size, b"\0"))
