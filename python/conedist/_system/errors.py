"""Errors that name a file, and warnings that name the caller's line."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType


class FileError(ValueError):
    """A file that cannot be used as it is. The message gives the place and the cause."""

    def __init__(self, path: Path, cause: str, line: int | None = None) -> None:
        super().__init__(f"{path}: {cause}" if line is None else f"{path}, line {line}: {cause}")


@contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """Name the file when another library's parser fails, whichever exception it raises."""
    try:
        yield
    except (FileError, ImportError, MemoryError, Warning):
        raise
    except Exception as error:
        raise FileError(path, f"cannot be read as {kind}: {error}") from error


def warn_at_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn from the first frame outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("conedist."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
