"""Output that is either complete or absent."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from conedist._system.errors import FileError


def check_target(
    path: Path, suffixes: Collection[str] | None, inputs: Collection[Path] = ()
) -> None:
    """Refuse an output path that could not be written, before any work is spent on it."""
    if suffixes is not None and path.suffix.lower() not in suffixes:
        raise FileError(path, f"unknown output format; use one of {', '.join(suffixes)}")
    if path.exists():
        if not path.is_file():
            raise FileError(path, "exists and is not a regular file")
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise FileError(path, "is also an input; choose another name for the output")
        if not os.access(path, os.W_OK):
            raise FileError(path, "cannot be written: the file is read-only")
    with _writing(path):
        _create_beside(path.resolve()).unlink()


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield an empty file beside `path`, which replaces `path` if the block succeeds.

    Close the file inside the block. After an exception, `path` is as it was before.
    """
    with _writing(path):
        target = path.resolve()  # A symbolic link keeps pointing to the output.
        temporary = _create_beside(target)
        try:
            yield temporary
            sync(temporary, os.O_RDWR)
            with suppress(OSError):  # There is no old file, or its file system has no modes.
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)
    with suppress(OSError):  # Windows and some network file systems cannot sync a folder.
        sync(target.parent, os.O_RDONLY)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        missing = not path.parent.is_dir()
        cause = f"there is no folder {path.parent}" if missing else error.strerror or error
        raise FileError(path, f"cannot be written: {cause}") from error


def _create_beside(target: Path) -> Path:
    # Unlike tempfile's private files, this one gets the permissions of an ordinary new file.
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.part")
    temporary.touch(exist_ok=False)
    return temporary


def sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
