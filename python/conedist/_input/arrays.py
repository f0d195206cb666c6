"""Turning what users pass into numbers and arrays that the core takes."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def real_array(value: Any, name: str) -> NDArray[Any]:
    """An array of booleans, integers or floats; a view of `value` where that is one already."""
    if type(value) is np.ndarray and value.dtype.kind in "biuf":
        return value
    if hasattr(value, "toarray"):  # SciPy's sparse matrices
        value = value.toarray()
    if np.ma.is_masked(value):
        where = np.argwhere(np.atleast_2d(np.ma.getmaskarray(value)))[0]
        raise ValueError(f"{name}: row {where[-2]} has a masked entry; fill or drop it")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name}: the rows must all have one length ({error})") from None
    if array.dtype.kind == "O" and array.ndim > 0:
        array = _from_objects(array, name)
    if array.dtype.kind == "c":
        where = np.argwhere(np.atleast_2d(array).imag != 0)
        row = where[0][-2] if len(where) else 0
        raise ValueError(f"{name}: row {row} holds complex numbers; cones here are real")
    if array.dtype.kind not in "biuf":
        what = type(value).__name__ if array.ndim == 0 else f"entries of type {array.dtype}"
        raise TypeError(f"{name} must be an array of real numbers, but got {what}")
    return array


def _from_objects(array: NDArray[Any], name: str) -> NDArray[Any]:
    for where, entry in np.ndenumerate(np.atleast_2d(array)):
        if not isinstance(entry, (numbers.Number, np.bool_)):
            raise ValueError(f"{name}: row {where[-2]} holds {entry!r:.40}, which is not a number")
    try:
        return array.astype(np.float64)
    except TypeError:
        return array.astype(np.complex128)
    except OverflowError:
        raise ValueError(f"{name} holds a number that is too large for a float") from None


def rows_of(value: Any, name: str) -> NDArray[Any]:
    """A 2-D real array with something in it."""
    array = real_array(value, name)
    if array.ndim == 2 and array.size > 0:
        return array
    if array.ndim > 0 and array.size == 0:
        what = "no rows" if len(array) == 0 else "rows without entries"
        raise ValueError(f"{name} has {what}: its shape is {array.shape}")
    hint = "; write a single row as [row]" if array.ndim == 1 else ""
    raise ValueError(
        f"{name} must be 2-D, with one vector a row, but its shape is {array.shape}{hint}"
    )


def for_core(rows: NDArray[Any]) -> NDArray[Any]:
    """Generators as float32 or float64 in C order, in the narrower type if that loses nothing."""
    if rows.dtype.itemsize > 8:  # long doubles reach further than doubles; only directions matter
        largest = np.abs(rows).max(axis=1, keepdims=True)
        rows = np.ldexp(rows, -np.frexp(largest)[1])
    narrow = np.can_cast(rows.dtype, np.float32)
    return np.require(rows, np.float32 if narrow else np.float64, ["C", "A"])


def finite(array: NDArray[Any], name: str) -> Array:
    """One vector or rows of them, as float64 in C order."""
    converted: Array = np.require(array, np.float64, ["C", "A"])
    if not np.isfinite(converted).all():
        rows = np.atleast_2d(converted)
        row, column = np.argwhere(~np.isfinite(rows))[0]
        what = "NaN" if np.isnan(rows[row, column]) else "infinity"
        raise ValueError(f"{name}: row {row} holds {what} in column {column}")
    return converted


def require_same_space(name: str, shape: tuple[int, ...], other: str, its: tuple[int, ...]) -> None:
    """The last entry of each shape is the dimension of the space."""
    if shape[-1] == its[-1]:
        return
    hint = ""
    if shape[0] in (its[0], its[-1]) or its[0] == shape[-1]:
        hint = (
            ". One vector is one row: a transpose would fit, and"
            " PolyhedralCone.from_columns takes generators as columns"
        )
    raise ValueError(
        f"{name} and {other} lie in spaces of different dimensions: their shapes are"
        f" {shape} and {its}{hint}"
    )


def require_output(array: object, name: str, shape: tuple[int, ...], dtype: type[Any]) -> None:
    if not isinstance(array, np.ndarray):
        raise TypeError(f"{name} must be a NumPy array, but got {type(array).__name__}")
    if array.shape != shape or array.dtype != dtype:
        raise ValueError(
            f"{name} must have shape {shape} and type {np.dtype(dtype)},"
            f" but has {array.shape} and {array.dtype}"
        )
    if not array.flags.writeable:
        raise ValueError(f"{name} is read-only")
