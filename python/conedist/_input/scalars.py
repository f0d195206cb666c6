"""Arguments that are single numbers."""

import math
import numbers
from typing import Any

import numpy as np

from conedist._input.tensors import to_numpy


def unboxed(value: Any, name: str) -> Any:
    """The entry of an array or a tensor of no dimensions. Anything else stays as it is."""
    if getattr(value, "ndim", None) != 0 or isinstance(value, np.generic):
        return value
    array = to_numpy(value, name)[0]
    return None if np.ma.is_masked(array) else array.item()


def real_number(value: object, name: str) -> float:
    if type(value) is float or type(value) is int:  # far quicker than asking an abstract class
        return float(value)
    value = unboxed(value, name)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, but is {value!r}")
    return float(value)


def whole_number(value: object, name: str, least: int | None = None) -> int:
    value = value if type(value) is int else unboxed(value, name)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, but is {value!r}")
    if least is not None and int(value) < least:
        raise ValueError(f"{name} must be at least {least}, but is {value}")
    return int(value)


def exponent(r: object) -> float:
    """The r of Dis_r."""
    value = real_number(r, "r")
    if not 1 <= value <= math.inf:
        raise ValueError(f"r must lie in [1, inf], but is {r}")
    return value


def tolerance(value: float, name: str) -> float:
    number = real_number(value, name)
    if not number >= 0:
        raise ValueError(f"{name} must be at least 0, but is {value}")
    return number
