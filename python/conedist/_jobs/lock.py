"""One process at a time in a folder. The system frees the lock however its holder ends."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from conedist._system.errors import FileError


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Create the folder if need be, and remove it afterwards if it holds nothing but the lock."""
    folder.mkdir(exist_ok=True)
    path = folder / "lock"
    with path.open("ab") as file:
        # A run that has just ended may have deleted the file since it was opened here.
        if not (_lock(file.fileno(), folder) and _is_at(file.fileno(), path)):
            raise FileError(folder, "is in use by another run; wait for it, or choose another -o")
        try:
            yield
        finally:
            if sys.platform == "win32":  # An open file cannot be deleted there.
                file.close()
            with suppress(OSError):
                path.unlink()
                file.close()  # NFS keeps a deleted file in its folder for as long as it is open.
                folder.rmdir()


def _is_at(descriptor: int, path: Path) -> bool:
    return path.exists() and os.path.samestat(os.fstat(descriptor), path.stat())


def _lock(descriptor: int, folder: Path) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError as error:
        cause = f"{folder} cannot be locked ({error.strerror}); see that no other run uses it"
        warnings.warn(cause, stacklevel=1)
    return True
