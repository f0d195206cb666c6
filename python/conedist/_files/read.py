"""One entry point for every kind of input."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from conedist._files.arrays import read_numpy
from conedist._files.folders import list_files
from conedist._files.matlab import read_matlab
from conedist._files.sets import Array, ReadOptions, Sets, check_same_order
from conedist._files.table import read_table
from conedist._system.errors import FileError

_READERS: dict[str, Callable[[Path, ReadOptions], Sets]] = {
    ".npy": read_numpy,
    ".npz": read_numpy,
    ".mat": read_matlab,
    **dict.fromkeys((".csv", ".tsv", ".tab", ".txt", ".dat"), read_table),
}


def read_sets(path: Path, options: ReadOptions | None = None) -> Sets:
    """Read a file or a folder as sets of equal dimension, or raise ValueError with the cause."""
    options = options or ReadOptions()
    try:
        sets = _read_folder(path, options) if path.is_dir() else _read_file(path, options)
    except OSError as error:
        raise FileError(Path(error.filename or path), error.strerror or str(error)) from error
    if options.columns and isinstance(sets.arrays, np.ndarray):
        sets = replace(sets, arrays=sets.arrays.transpose(0, 2, 1))
    elif options.columns:
        sets = replace(sets, arrays=[array.T for array in sets.arrays])
    _check_shapes(path, sets, options.columns)
    _check_values(path, sets, options.columns)
    return sets


def _read_file(path: Path, options: ReadOptions) -> Sets:
    path.stat()  # That a file is missing matters more than its suffix.
    reader = _READERS.get(path.suffix.lower() or ".txt")
    if reader is None:
        raise FileError(path, f"unknown input format; use a folder or {', '.join(_READERS)}")
    return reader(path, options)


def _read_folder(root: Path, options: ReadOptions) -> Sets:
    arrays: list[Array] = []
    names: list[str] = []
    labels: list[str] = []
    unlabelled = None
    first: tuple[Path, Sets] | None = None  # The first file that has headings.
    for file in list_files(root, _READERS, 2, "set.csv or class/set.csv (or .npy, .mat, ...)"):
        sets = _read_file(root / file, options)
        if sets.headings:
            first = first or (root / file, sets)
            check_same_order(root / file, sets, *first)
        stem = file.with_suffix("").as_posix()
        arrays.extend(sets.arrays)
        names.extend([stem] if len(sets) == 1 else [f"{stem}/{name}" for name in sets.names])
        if len(file.parts) == 2:
            if set(sets.labels or ()) - {file.parts[0]}:
                raise FileError(root / file, "has labels that differ from its folder's name")
            labels.extend([file.parts[0]] * len(sets))
        elif sets.labels is not None:
            labels.extend(sets.labels)
        else:
            unlabelled = file
    if labels and unlabelled:
        raise FileError(root / unlabelled, "has no labels, while other files of the folder do")
    for name, count in Counter(names).items():
        if count > 1:
            raise FileError(root, f"{count} sets would be named {name!r}; rename or remove a file")
    return Sets(arrays, names, labels or None, first[1].headings if first else None)


def _check_shapes(path: Path, sets: Sets, columns: bool) -> None:
    if not len(sets):
        raise FileError(path, "holds no sets")
    arrays = sets.arrays if isinstance(sets.arrays, list) else [sets.arrays[0]]
    for name, array in zip(sets.names, arrays, strict=False):
        if not array.size:
            raise FileError(path, f"set {name!r} is empty")
        if array.shape[1] != sets.dimension:
            hint = ""
            if len({len(other) for other in arrays}) == 1:
                hint = f"; they would agree {'without' if columns else 'with'} --columns"
            first = f"set {sets.names[0]!r} is in dimension {sets.dimension}"
            raise FileError(path, f"{first} and set {name!r} in {array.shape[1]}{hint}")


def _check_values(path: Path, sets: Sets, columns: bool) -> None:
    """Refuse what generates no cone here, where the set still has its name."""
    for name, array in zip(sets.names, sets.arrays, strict=True):
        if not (finite := np.isfinite(array).all(axis=1)).all():
            place = f"{'column' if columns else 'row'} {finite.argmin() + 1} of set {name!r}"
            raise FileError(path, f"{place} holds NaN or infinity")
        if not array.any():
            raise FileError(path, f"set {name!r} holds only zeros, so it generates no cone")
