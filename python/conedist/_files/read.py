"""One entry point for every kind of input."""

import warnings
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.arrays.binary import read_numpy, read_safetensors
from conedist._files.arrays.hdf5 import read_hdf5
from conedist._files.arrays.matlab import read_matlab
from conedist._files.cdd.sets import POLYHEDRON_SUFFIXES, read_polyhedron
from conedist._files.folders import is_folder, list_files
from conedist._files.foreign import what_it_is
from conedist._files.sets import Form, ReadOptions, Sets, joined
from conedist._files.tables.parquet import read_parquet
from conedist._files.tables.sets import read_text
from conedist._files.tables.workbook import read_workbook
from conedist._files.text import TEXT_SUFFIXES, plain_name
from conedist._files.values import check_values, warn_of_axis
from conedist._input.exact import rationals
from conedist._system.errors import FileError

_Reader = Callable[[Path, ReadOptions], Sets]

ARRAY_READERS: dict[str, _Reader] = {
    **dict.fromkeys((".npy", ".npz"), read_numpy),
    ".mat": read_matlab,
    **dict.fromkeys((".h5", ".hdf5"), read_hdf5),
    ".safetensors": read_safetensors,
}
_READERS = {
    **ARRAY_READERS,
    **dict.fromkeys(TEXT_SUFFIXES, read_text),
    **dict.fromkeys((".xlsx", ".xlsm"), read_workbook),
    ".parquet": read_parquet,
    **dict.fromkeys(POLYHEDRON_SUFFIXES, read_polyhedron),
}
#: Beside other sets in a folder, such a file is often a summary, or what they were made from.
_LESSER = {*_READERS, ".gz"} - {".npy", ".npz", ".mat", *TEXT_SUFFIXES}


def read_path(path: Path, options: ReadOptions) -> Sets:
    """The sets of a file or a folder, one generator a row, each in its own coordinates."""
    try:
        sets = _read_folder(path, options) if is_folder(path) else _read_file(path, options)
    except OSError as error:
        raise FileError(Path(error.filename or path), error.strerror or str(error)) from error
    zeros = check_values(path, sets, options.columns)
    return sets.leaving_out([f"{zeros} generator(s) that are zero"] if zeros else [])


def _read_file(path: Path, options: ReadOptions) -> Sets:
    path.stat()  # That a file is missing matters more than its suffix.
    reader = _READERS.get(plain_name(path).suffix.lower() or ".txt")
    try:
        if reader is None:
            raise FileError(path, f"unknown input format; use a folder or {', '.join(_READERS)}")
        sets = reader(path, options)
    except FileError:
        if cause := what_it_is(path, unknown_suffix=reader is None):
            raise FileError(path, cause) from None
        raise
    if sets.forms:  # The file says what its rows are.
        return sets
    sets = _transposed(sets) if options.columns else sets
    if options.inequalities:
        return _as_inequalities(path, sets, options)
    if not (options.no_index or (options.header == "no" and not options.columns)):
        warn_of_axis(path, sets)
    return sets


def _as_inequalities(path: Path, sets: Sets, options: ReadOptions) -> Sets:
    sources = [f"{path}: set {name!r}" for name in sets.names] if len(sets) > 1 else [str(path)]
    if options.sense == "le":  # A type of integers may not hold their negatives.
        widen: Any = rationals if options.exact else np.float64
        signed = (a if a.dtype.kind in "fO" else widen(a) for a in sets.arrays)
        sets = replace(sets, arrays=[-array for array in signed])
    return replace(sets, forms=[Form(source, inequalities=True) for source in sources])


def _transposed(sets: Sets) -> Sets:
    stack = sets.arrays
    arrays = stack.transpose(0, 2, 1) if isinstance(stack, np.ndarray) else [a.T for a in stack]
    turned = {"coordinates": "generators", "generators": "coordinates"}
    sources = {turned.get(role, role): source for role, source in sets.sources.items()}
    sets = replace(sets, coordinates=sets.generators, generators=sets.coordinates)
    return replace(sets, arrays=arrays, sources=sources)


def _read_folder(root: Path, options: ReadOptions) -> Sets:
    layouts = "set.csv or class/set.csv (or .npy, .mat, ...)"
    files = list_files(root, _READERS, 2, layouts, _LESSER)
    chief = [file for file in files if file.suffix.lower() not in _LESSER] or files
    found = {file: _read_file(root / file, options) for file in chief}
    dimensions = {sets.dimension for sets in found.values() if len(sets)}
    for file in (file for file in files if file not in found):
        try:
            sets = _read_file(root / file, options)
            if sets.dimension not in dimensions:
                raise FileError(root / file, f"is in dimension {sets.dimension}, unlike the rest")
            found[file] = sets
        except (FileError, ImportError) as error:
            warnings.warn(f"{root}: skipped 1 file, {file}: {error}", stacklevel=2)

    for file, sets in found.items():
        if len(file.parts) == 2:
            if set(sets.labels or ()) - {file.parts[0]}:
                raise FileError(root / file, "has labels that differ from its folder's name")
            sources = sets.sources | {"labels": "the names of the folders"}
            found[file] = replace(sets, labels=[file.parts[0]] * len(sets), sources=sources)
    unlabelled = [file for file, sets in found.items() if sets.labels is None]
    if 0 < len(unlabelled) < len(found):
        raise FileError(root / unlabelled[-1], "has no labels, while other files of the folder do")
    sets = joined(
        [(_name_of(file, found), found[file]) for file in files if file in found], "files"
    )
    for name, count in Counter(sets.names).items():
        if count > 1:
            raise FileError(root, f"{count} sets would be named {name!r}; rename or remove a file")
    seen = (file.relative_to(root) for depth in ("*", "*/*") for file in sorted(root.glob(depth)))
    others = (file for file in seen if file not in found and (root / file).is_file())
    return sets.leaving_out(
        f"file {f.as_posix()!r}" for f in others if "/." not in f"/{f.as_posix()}"
    )


def _name_of(file: Path, files: Collection[Path]) -> str:
    """Without its suffix, unless that tells the two descriptions of a polyhedron apart."""
    both = all(file.with_suffix(suffix) in files for suffix in POLYHEDRON_SUFFIXES)
    return (file if both else plain_name(file).with_suffix("")).as_posix()
