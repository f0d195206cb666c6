"""Result files. Each is written atomically."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.names import protect
from conedist._files.sets import FORMAT_VERSION, Array, Sets
from conedist._system.atomic import atomic_path
from conedist._system.extras import needs_extra

TABLE_SUFFIXES = (".csv", ".tsv")
MATRIX_SUFFIXES = (".npy", ".npz", ".mat", *TABLE_SUFFIXES)


def stamp(kind: str) -> dict[str, Any]:
    """The two entries that say what a stored file or a JSON report is."""
    return {"format": f"conedist-{kind}", "version": FORMAT_VERSION}


def write_sets(path: Path, sets: Sets) -> None:
    """Write an .npz file. Ragged sets are stacked, and `sizes` counts the rows of each."""
    entries = {**stamp("sets"), "names": sets.names}
    sizes = [len(array) for array in sets.arrays]
    if len(set(sizes)) == 1:
        entries["sets"] = np.asarray(sets.arrays)
    else:
        entries.update(sets=np.concatenate(sets.arrays), sizes=sizes)
    if sets.labels is not None:
        entries["labels"] = sets.labels
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez(file, **entries)


def write_matrix(
    path: Path,
    matrix: Array,
    names: Sequence[str],
    column_names: Sequence[str],
    details: Mapping[str, Any],
) -> None:
    """Write a matrix in the format of the path's suffix. Only .npz and .mat hold `details`."""
    suffix = path.suffix.lower()
    if suffix in TABLE_SUFFIXES:
        rows = ([name, *row.tolist()] for name, row in zip(names, matrix, strict=True))
        write_table(path, ["set", *map(protect, column_names)], rows)
        return
    if suffix == ".npy":
        with atomic_path(path) as temporary, temporary.open("wb") as file:
            np.save(file, matrix)
        return
    texts = {"names": names, "column_names": column_names}
    write_arrays(path, "matrix", {"matrix": matrix, **details}, texts)


def write_arrays(
    path: Path, kind: str, entries: Mapping[str, Any], texts: Mapping[str, Sequence[str]]
) -> None:
    """Write an .npz or a .mat file. In the latter, `texts` are cell arrays."""
    entries = {**stamp(kind), **entries}
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        if path.suffix.lower() == ".npz":
            np.savez(file, **entries, **texts)  # type: ignore[arg-type]
        else:
            with needs_extra("mat", "Writing .mat files"):
                from scipy.io import savemat
            cells = {key: np.array(value, dtype=object) for key, value in texts.items()}
            savemat(file, {**entries, **cells}, oned_as="column")  # type: ignore[arg-type]


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """Write CSV or TSV: numbers with all their digits, and the rows' text protected."""
    delimiter = "\t" if path.suffix.lower() == ".tsv" else ","
    # Excel reads UTF-8 only after a byte-order mark. File names may hold undecodable bytes.
    with (
        atomic_path(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerow(header)
        writer.writerows([protect(c) if isinstance(c, str) else c for c in row] for row in rows)
