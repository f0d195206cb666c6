"""Values that instruments and file formats write where nothing was measured."""

import math
import sys
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conedist._system.errors import warn_at_caller

#: No mark is smaller than this in size, so numbers that are known to be need no look.
LEAST_MARK = 999
#: Its bits in half precision. Numbers of one sign are in the order of their bits.
_LEAST_HALF = int(np.float16(LEAST_MARK).view(np.uint16))
_SIGN_OF_HALF = 0x8000
_BLOCK_ENTRIES = 1 << 20
_NINES = [round(10**digits - rest, 2) for digits in range(3, 10) for rest in (1, 0.1, 0.01)]
#: Runs of nines, the ends of the integer types, and the mark of well logs.
_WRITTEN = [
    *(*_NINES[3:], 2**15 - 1, 2**16 - 1, 2**31 - 1),
    *(-size for size in (*_NINES, 2**15 - 1, 2**15, 2**31 - 1, 2**31, 999.25)),
]
#: Also in single precision, except where that rounds the nines to a power of ten.
_MARKS = {*_WRITTEN, *np.array(_WRITTEN, np.float32).tolist()} - {
    sign * 10**digits for sign in (1, -1) for digits in range(10)
}
#: The marks of USGS's spectra and of netCDF, and the ends of the float types, to three digits.
_HUGE = [-1.23e34, 9.96921e36, 3.4028235e38, -3.4028235e38, -sys.float_info.max]


class NoDataWarning(UserWarning):
    """A set holds a value such as -9999, which usually stands for a missing measurement.

    It is taken as the number that it is, and so outweighs the rest of its row. Leave out the
    coordinates or the rows that hold it. `PolyhedralCone.from_columns` also warns of a column that
    may be an axis, such as wavelengths. If the numbers are meant, filter this warning out.

    Example:
        >>> import warnings
        >>> warnings.simplefilter("error", cd.NoDataWarning)
        >>> cd.PolyhedralCone([[0.9, -9999, 0.2]])
        Traceback (most recent call last):
        conedist.NoDataWarning: ...
    """

    __module__ = "conedist"


def warn_of_no_data(array: NDArray[Any], name: str) -> bool:
    """Warn of the first mark in a vector or a set. Returns whether it did."""
    if not (found := find_mark(array)):
        return False
    value, row, column = found
    warn_at_caller(
        f"{name}: row {row} holds {value} in column {column}, which usually stands for no data, and"
        " is taken as a number; leave out such columns or rows",
        NoDataWarning,
    )
    return True


def find_mark(array: NDArray[Any], declared: Collection[float] = ()) -> tuple[str, int, int] | None:
    """A mark in a vector or a matrix, its row and its column. A file may have `declared` some."""
    for mark in declared:
        if (array == mark).any():
            return _placed(array, mark)
    if not _may_reach_a_mark(array):
        return None
    for end in array.min(), array.max():
        if _is_mark(end) and _stands_apart(array, end):
            return _placed(array, end)
    return None


def _may_reach_a_mark(array: NDArray[Any]) -> bool:
    """The quickest test for each type, which nearly all data fail."""
    code = array.dtype.char
    if code in "fd" and array.flags.c_contiguous:
        return bool(np.vdot(array, array) >= LEAST_MARK**2)
    if code == "e" and array.dtype.isnative and array.size:  # NumPy compares these slowly.
        positive, negative = array.view(np.int16).max(), array.view(np.uint16).max()
        return bool(positive >= _LEAST_HALF or negative >= _LEAST_HALF + _SIGN_OF_HALF)
    return array.dtype.kind in "iuf" and array.itemsize > 1 and array.size > 0


def _is_mark(end: Any) -> bool:
    value = float(end)
    if abs(value) < 1e30:
        return value in _MARKS
    return any(math.isclose(value, mark, rel_tol=1e-3) for mark in _HUGE)


def _stands_apart(array: NDArray[Any], end: Any, others: tuple[Any, ...] = ()) -> bool:
    """Among numbers that come near it, a mark is a number like any other."""
    count, least, most = _rest(array, (*others, end))
    if not count:
        return True
    mark = float(end)
    if mark > 0:  # Measurements are more often large and positive, so this takes a wider gap.
        return max(float(most), -float(least)) <= mark / 10
    if float(least) < mark / 2:
        return _is_mark(least) and _stands_apart(array, least, (*others, end))
    # In a few numbers, 1000 beside -999 is a cone that nearly holds a line.
    return abs(float(most) + mark) > 1 or count > 50


def _blocks(array: NDArray[Any]) -> Iterator[tuple[int, NDArray[Any]]]:
    """Runs of rows, each with its start. The array may be a map that is larger than memory."""
    matrix = np.atleast_2d(array)
    step = max(1, _BLOCK_ENTRIES // max(1, matrix.shape[1]))
    return ((start, matrix[start : start + step]) for start in range(0, len(matrix), step))


def _rest(array: NDArray[Any], marks: tuple[Any, ...]) -> tuple[int, Any, Any]:
    """How many entries are none of the marks, and the least and the most of those."""
    count, ends = 0, []
    for _, block in _blocks(array):
        rest = block[~np.isin(block, marks)]
        count += rest.size
        ends += [rest.min(), rest.max()] if rest.size else []
    return count, min(ends, default=None), max(ends, default=None)


def _placed(array: NDArray[Any], mark: Any) -> tuple[str, int, int]:
    start, block = next((start, block) for start, block in _blocks(array) if (block == mark).any())
    row, column = divmod(int((block == mark).argmax()), block.shape[1])
    value = block[row, column]
    whole = abs(float(value)) < 1e15 and value % 1 == 0
    return str(int(value) if whole else value), start + row, column
