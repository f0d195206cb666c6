"""The files under a folder, in a fixed order."""

import re
import warnings
from collections.abc import Collection, Iterator
from pathlib import Path

from conedist._files.order import natural
from conedist._files.text import plain_name
from conedist._system.errors import FileError

_CLUTTER = re.compile(r"\..*|~\$.*|__macosx|thumbs\.db|desktop\.ini", re.IGNORECASE)
_NOTES = re.compile(r"(readme|licen[cs]e)(\..*)?", re.IGNORECASE)


def is_folder(path: Path) -> bool:
    """Whether it is a folder of files, and not one table or array in several parts."""
    return path.is_dir() and path.suffix.lower() not in (".parquet", ".zarr")


def list_files(
    root: Path,
    suffixes: Collection[str],
    max_depth: int,
    layouts: str,
    lesser: Collection[str] = (),
) -> list[Path]:
    """Return the files with these suffixes, relative to `root`. All must be equally deep.

    What file managers leave behind is passed over in silence; other files, with one warning.
    So is a file with a `lesser` suffix that is not as deep as the rest, or has the name of one.
    """
    files: list[Path] = []
    strays: list[Path] = []
    for path in _walk(root, max_depth, layouts):
        (files if plain_name(path).suffix.lower() in suffixes else strays).append(
            path.relative_to(root)
        )
    if chief := [file for file in files if file.suffix.lower() not in lesser]:
        stems = {file.with_suffix("") for file in chief}
        aside = {
            file
            for file in set(files).difference(chief)
            if len(file.parts) != len(chief[0].parts) or plain_name(file).with_suffix("") in stems
        }
        files, strays = [file for file in files if file not in aside], strays + sorted(aside)
    if not files:
        raise FileError(root, f"holds no files that can be read; expected {layouts}")
    for file in files:
        if len(file.parts) != len(files[0].parts):
            raise FileError(root, f"{files[0]} and {file} are not equally deep; expected {layouts}")
    if strays:
        message = f"{root}: skipped {len(strays)} file(s) of other types, such as {strays[0]}"
        warnings.warn(message, stacklevel=2)
    return files


def _walk(folder: Path, depth: int, layouts: str) -> Iterator[Path]:
    for path in sorted(folder.iterdir(), key=lambda path: natural(path.name)):
        if _CLUTTER.fullmatch(path.name):
            continue
        if not is_folder(path):
            if not _NOTES.fullmatch(path.name):
                yield path
        elif depth > 1:
            yield from _walk(path, depth - 1, layouts)
        else:
            raise FileError(path, f"this folder is nested too deeply; expected {layouts}")
