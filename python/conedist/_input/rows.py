"""The one path from anything array-like to rows of real numbers."""

import numbers
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conedist._input.alignment import NameMismatch, Side, align
from conedist._input.arrays import Rows, epsilon_of
from conedist._input.exact import joined, may_have_rounded, rationals
from conedist._input.frames import TO_PARSE, is_grouped, is_vector, unpack
from conedist._input.names import names_from
from conedist._input.tensors import to_numpy

_PLAIN = frozenset({list, tuple, float, int, bool})


def rows_of(value: Any, name: str, any_size: bool = False) -> Rows:
    """A 2-D array with something in it."""
    rows = read_array(value, name, any_size)
    array = rows.values
    if array.ndim == 2 and array.size > 0:
        return rows
    if array.ndim > 0 and array.size == 0:
        what = "no rows" if len(array) == 0 else "rows without entries"
        raise ValueError(f"{name} has {what}: its shape is {array.shape}")
    hint = "; write a single row as [row]" if array.ndim == 1 else ""
    raise ValueError(
        f"{name} must be 2-D, with one vector a row, but its shape is {array.shape}{hint}"
    )


def read_array(value: Any, name: str, any_size: bool = False) -> Rows:
    """Real numbers of any shape; a view of `value` where that is a real array already.

    Where only the directions of the rows matter, `any_size` admits those that no double holds.
    """
    rows = _read(value, name, None)
    if rows.rescaled and not any_size and rows is not value:
        raise ValueError(f"{name} holds a number that is too large for a float, or too small")
    return rows


def _read(value: Any, name: str, row: int | None) -> Rows:
    """If `value` is one row of the argument `name`, then `row` is its number, for messages."""
    if type(value) is np.ndarray and value.dtype.kind in "biuf":
        return Rows(value, None, None, epsilon_of(value.dtype))
    if isinstance(value, Rows):
        return value
    if isinstance(value, (list, tuple)):
        return _from_sequence(value, name, row)
    if is_grouped(value):
        many = "which are many cones: pass them to pairwise_distances"
        raise TypeError(f"{name} must be an array of real numbers, but got groups, {many}")
    if (unpacked := unpack(value, name)) is None:
        return _from_array(value, name, row)
    rows = _from_array(unpacked.data, name, row)
    values, epsilon = rows.values, max(rows.epsilon, unpacked.epsilon)
    if values.ndim == 1:
        return rows._replace(coordinates=unpacked.rows, epsilon=epsilon)
    fits = values.ndim == 2 and len(unpacked.rows or ()) in (0, len(values))
    index = unpacked.rows if fits else None
    coordinates = unpacked.columns or rows.coordinates or unpacked.columns
    return rows._replace(coordinates=coordinates, generators=index, epsilon=epsilon)


def _from_sequence(items: Sequence[Any], name: str, row: int | None) -> Rows:
    """NumPy alone would drop the masks, names and precisions of the items."""
    kinds = set(map(type, items))
    if kinds == {np.ndarray}:
        plain = len({item.dtype for item in items}) == 1
    else:
        plain = all(kind in _PLAIN or issubclass(kind, np.generic) for kind in kinds)
    if plain:
        try:
            array = np.asarray(items)
        except (ValueError, TypeError, RuntimeError, np.ma.MaskError):
            pass  # Ragged rows, or tensors further down: the rows are looked at one by one.
        else:
            lossy = kinds != {np.ndarray} and may_have_rounded(array)
            return _from_array(np.array(items, object) if lossy else array, name, row)
    return _stacked(items, name, row)


def _from_array(value: Any, name: str, row: int | None) -> Rows:
    try:
        array, epsilon = to_numpy(value, name)
    except ValueError as error:
        raise ValueError(f"{name} cannot be read as rows of one length: {error}") from error

    def row_of(flags: NDArray[np.bool_]) -> int:
        places = np.argwhere(np.atleast_2d(flags))
        return row if row is not None else int(places[0][-2]) if len(places) else 0

    if np.ma.is_masked(array):
        place = row_of(np.ma.getmaskarray(array))
        raise ValueError(f"{name}: row {place} has a masked entry; fill or drop it")
    array = np.asarray(array)
    if array.dtype.kind == "O" and array.ndim > 0:
        if any(map(is_vector, array.flat)):
            return _from_cells(array, name, row)
        array = _from_objects(array, name, row)
        if array.dtype == object:
            return Rows(array).holding(array)
    if array.dtype.kind == "c":
        place = row_of(array.imag != 0)
        raise ValueError(f"{name}: row {place} holds complex numbers; cones here are real")
    if array.dtype.kind not in "biuf":
        what = type(value).__name__ if array.ndim == 0 else f"entries of type {array.dtype}"
        raise TypeError(f"{name} must be an array of real numbers, but got {what}")
    return Rows(array, None, None, max(epsilon, epsilon_of(array.dtype)))


def _from_objects(array: NDArray[Any], name: str, row: int | None) -> NDArray[Any]:
    for where, entry in np.ndenumerate(np.atleast_2d(array)):
        if not isinstance(entry, (numbers.Number, np.bool_)):
            advice = f"; {TO_PARSE}" if isinstance(entry, str) and entry[:1] == "[" else ""
            place = where[-2] if row is None else row
            raise ValueError(
                f"{name}: row {place} holds {entry!r:.40}, which is not a number{advice}"
            )
    kinds = set(map(type, array.flat))
    if any(issubclass(kind, (complex, np.complexfloating)) for kind in kinds):
        return array.astype(np.complex128)
    values = None
    with suppress(OverflowError):
        values = array.astype(np.float64)
    floats = [issubclass(kind, (float, np.floating)) for kind in kinds]
    if not all(floats):
        with suppress(ValueError, OverflowError):  # NaN and infinity are named later.
            exact = rationals(array)
            if values is None or not any(floats) or (exact != values).any():
                return exact
    if values is None:
        raise ValueError(f"{name} holds a number that is too large for a float")
    return values


def _from_cells(cells: NDArray[Any], name: str, row: int | None) -> Rows:
    """A column of vectors, or a MATLAB cell array, in which a vector or a number is a matrix."""
    entries = [
        entry.ravel()
        if isinstance(entry, np.ndarray) and entry.ndim == 2 and 1 in entry.shape
        else entry
        for entry in cells.ravel(order="F")
    ]
    rows = _stacked(entries, name, row)
    if cells.size == 1 and rows.values.ndim == 3:
        return _read(entries[0], name, row)
    if cells.ndim == 2 and rows.values.size == cells.size:
        return rows.holding(rows.given.reshape(cells.shape, order="F"))
    return rows


def _stacked(items: Sequence[Any], name: str, row: int | None) -> Rows:
    """The items as the rows of one array, aligned if they name their coordinates."""
    parts = []
    for i, item in enumerate(items):
        place = i if row is None else row
        if item is None or isinstance(item, (str, bytes)):
            raise ValueError(f"{name}: row {place} holds {item!r:.40}, which is not a number")
        if isinstance(item, numbers.Number) and not isinstance(item, np.generic):
            single = _from_array([item], name, place)
            item = single.holding(single.given.reshape(()))
        if isinstance(item, Mapping):
            item = _read(list(item.values()), name, place)._replace(coordinates=names_from(item))
        parts.append(_read(item, name, place))
    sides = (Side(f"{name}[{i}]", p.values.shape, p.coordinates) for i, p in enumerate(parts))
    try:
        moves = align(sides, "error")
    except NameMismatch as error:
        advice = "If what one lacks is zero there, pass pandas.DataFrame(rows).fillna(0)"
        raise ValueError(error.cause if error.respelt else f"{error.cause}. {advice}") from None
    parts = [moves[p.coordinates].apply(p) if p.coordinates in moves else p for p in parts]
    for i, part in enumerate(parts):
        if part.values.shape != parts[0].values.shape:
            raise ValueError(
                f"{name}: the rows must all have one length, but row 0 has shape"
                f" {parts[0].values.shape} and row {i} has {part.values.shape}"
            )
    coordinates = next(
        (part.coordinates for part in parts if part.coordinates), parts[0].coordinates
    )
    stack = _from_array(joined(np.stack, [part.given for part in parts]), name, row)
    return stack._replace(coordinates=coordinates, epsilon=max(part.epsilon for part in parts))
