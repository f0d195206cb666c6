"""Real arrays with their names and precision, and the checks that they go through."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conedist._input.exact import rounded
from conedist._input.names import Names
from conedist._system.memory import SMALLER_CONES, require_memory

Array = NDArray[np.float64]

#: The distances from 1 to the next number.
DOUBLE, SINGLE, HALF = 2.0**-52, 2.0**-23, 2.0**-10


@dataclass(slots=True, eq=False)
class Rows:
    """An array of booleans, integers or floats, with what its source said of it.

    Attributes:
        coordinates: The names along the last axis.
        generators: The names of the rows.
        epsilon: The precision that the numbers came in, which `values` may exceed.
        exact: The integers and fractions that were given, where `values` are their nearest doubles.
        rescaled: Whether a row of `exact` is beyond the range of doubles, so that `values` has a
            positive multiple of it.
    """

    values: NDArray[Any]
    coordinates: Names | None = None
    generators: Names | None = None
    epsilon: float = DOUBLE
    exact: NDArray[np.object_] | None = None
    rescaled: bool = False

    @property
    def given(self) -> NDArray[Any]:
        """The numbers before any rounding."""
        return self.values if self.exact is None else self.exact

    @property
    def is_exact(self) -> bool:
        """Whether the numbers came as integers or fractions, and not as floats."""
        return self.given.dtype.kind != "f"

    def holding(self, given: NDArray[Any]) -> "Rows":
        """These names on other numbers, which may be an array of integers and fractions."""
        exact = given if given.dtype == object else None
        values, rescaled = (given, False) if exact is None else rounded(exact)
        return Rows(values, self.coordinates, self.generators, self.epsilon, exact, rescaled)

    def transposed(self) -> "Rows":
        turned = self.holding(self.given.T)
        return turned._replace(coordinates=self.generators, generators=self.coordinates)

    def _replace(self, **fields: Any) -> "Rows":
        """New values end the tie to the exact numbers; `holding` replaces both."""
        stale: dict[str, Any] = {"exact": None, "rescaled": False} if "values" in fields else {}
        return replace(self, **stale | fields)


def epsilon_of(dtype: Any) -> float:
    """The precision of a number type of NumPy or pandas. Integers count as exact."""
    if dtype.kind != "f":
        return DOUBLE
    size = getattr(dtype, "subtype", dtype).itemsize
    return HALF if size == 2 else SINGLE if size == 4 else DOUBLE


def row_exponents(rows: NDArray[Any]) -> NDArray[np.intc]:
    """The powers of two that divide each row so that its largest magnitude lies in [0.5, 1)."""
    exponents: NDArray[np.intc] = np.frexp(np.abs(rows).max(axis=1))[1]
    return exponents


def for_core(rows: NDArray[Any]) -> NDArray[Any]:
    """Generators as float32 or float64 in C order, in the narrower type if that loses nothing."""
    if rows.dtype.itemsize > 8:  # long doubles reach further than doubles; only directions matter
        rows = np.ldexp(rows, -row_exponents(rows)[:, None])
    narrow = np.can_cast(rows.dtype, np.float32)
    return np.require(rows, np.float32 if narrow else np.float64, ["C", "A"])


def finite(array: NDArray[Any], name: str) -> Array:
    """One vector or rows of them, as float64 in C order."""
    if array.dtype != np.float64 or not array.flags.c_contiguous:
        require_memory(8 * array.size, f"converting {name}", SMALLER_CONES)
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
            ". One vector is one row: if yours are columns, a transpose would fit, and"
            " PolyhedralCone.from_columns takes them so"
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
