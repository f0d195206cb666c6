"""Numbers that doubles may not hold: integers of any size, fractions and decimals."""

import numbers
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: A short text such as 1e999999999 must not be written out in full.
_LARGEST_EXPONENT = 10_000


def rational(number: Any) -> int | Fraction:
    """The value of a real number. Raises ValueError or OverflowError if it is not finite."""
    if isinstance(number, (numbers.Integral, np.bool_)):
        return int(number)
    if isinstance(number, numbers.Rational):
        above, below = int(number.numerator), int(number.denominator)
    elif isinstance(number, Decimal) and abs(int(number.as_tuple().exponent)) > _LARGEST_EXPONENT:
        raise OverflowError("the exponent is too large")
    else:
        held = number if hasattr(number, "as_integer_ratio") else float(number)
        above, below = held.as_integer_ratio()
    return above if below == 1 else Fraction(above, below)


def rationals(array: NDArray[Any]) -> NDArray[np.object_]:
    """An array of the same shape whose entries are Python's integers and fractions."""
    entries = [rational(entry) for entry in array.ravel().tolist()]
    return np.array(entries, object).reshape(array.shape)


def may_have_rounded(array: NDArray[Any]) -> bool:
    """Whether NumPy may have lost digits of an integer when it gave all entries one type.

    Doubles hold every integer below 2^53. A sum of squares is the quickest bound on the entries.
    """
    return array.dtype == np.float64 and bool(np.vdot(array, array) >= 2.0**106)


def joined(join: Callable[[Any], NDArray[Any]], parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Arrays of several types as one. It holds objects where no type of NumPy's holds them all."""
    array = join(parts)
    if any(part.dtype.kind in "iu" for part in parts) and may_have_rounded(array):
        return join([part.astype(object) for part in parts])
    return array


def rounded(exact: NDArray[np.object_]) -> tuple[NDArray[np.float64], bool]:
    """The nearest doubles, and whether a row beyond their range was scaled by a power of two."""
    rows = exact.reshape(-1, exact.shape[-1]) if exact.ndim and exact.size else exact.reshape(-1, 1)
    values, rescaled = np.empty(rows.shape), False
    for i, row in enumerate(rows):
        sizes = (x.numerator.bit_length() - x.denominator.bit_length() for x in row if x)
        bits = max(sizes, default=0)
        beyond = abs(bits) > 1000 and not sys.float_info.min <= abs(row).max() <= sys.float_info.max
        values[i] = row / Fraction(2) ** bits if beyond else row
        rescaled |= beyond
    return values.reshape(exact.shape), rescaled
