"""What the numbers themselves show, whichever kind of file they came from."""

import warnings
from pathlib import Path

import numpy as np

from conedist._files.sets import ReadOptions, Sets
from conedist._input.axes import axis_among
from conedist._input.no_data import NoDataWarning, find_mark
from conedist._system.errors import FileError


def check_values(path: Path, sets: Sets, columns: bool) -> int:
    """Count the zero rows, and refuse what generates no cone while the set still has its name."""
    zeros = 0
    if not len(sets):
        raise FileError(path, "holds no sets")
    for i, (name, array) in enumerate(zip(sets.names, sets.arrays, strict=True)):
        if not array.size:
            raise FileError(path, f"set {name!r} is empty")
        if array.dtype != object and not (finite := np.isfinite(array).all(axis=1)).all():
            place = f"{'column' if columns else 'row'} {finite.argmin() + 1} of set {name!r}"
            raise FileError(path, f"{place} holds NaN or infinity")
        if not sets.form(i):
            if not (nonzero := int(np.count_nonzero(array.any(axis=1)))):
                raise FileError(path, f"set {name!r} holds only zeros, so it generates no cone")
            zeros += len(array) - nonzero
    return zeros


def warn_of_marks(path: Path, options: ReadOptions, sets: Sets) -> None:
    """Warn of the first value that stands for no data. Inequalities are not measured."""
    for i in () if options.trust_values else range(len(sets)):
        if sets.form(i) or not (found := find_mark((rows := sets.rows(i)).values, sets.marks)):
            continue
        value, row, column = found
        at = repr(rows.coordinates[column]) if rows.coordinates else column + 1
        warnings.warn(
            f"{path}: generator {row + 1} of set {sets.names[i]!r} holds {value} in coordinate"
            f" {at}, which usually stands for no data, and is taken as a number; leave out such"
            " coordinates or generators, or pass --trust-values if it is meant",
            NoDataWarning,
            stacklevel=2,
        )
        return


def warn_of_axis(path: Path, sets: Sets) -> None:
    """Warn of an axis where no option could take it out: in an array, or in a row of a table."""
    if len(sets) and (found := axis_among(sets.rows(0))):
        place = f"generator {found.row + 1} of set {sets.names[0]!r}"
        cause = f"{place} may be an axis, or describe one, since {found.trait}"
        warnings.warn(f"{path}: {cause}; remove it, or pass --no-index if it is one", stacklevel=2)
