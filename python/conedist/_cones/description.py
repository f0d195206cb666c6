"""A polyhedral cone in integers of any size, and its other description."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from conedist import _core
from conedist._input.arrays import DOUBLE, Rows
from conedist._input.exact import rationals

Row: TypeAlias = tuple[int, ...]

#: Doubles hold every whole number up to this.
LARGEST_WHOLE = 2**53
#: The changes of coordinates that are tried, and the products of integers that each may take.
_MOST_WHITENINGS, _MOST_PRODUCTS = 12, 3_000_000


def exact_numbers(rows: Rows) -> NDArray[Any] | None:
    """A copy of the numbers if they are exact: integers, fractions, or doubles that are all whole.

    It is of Python's objects only if doubles cannot hold them.
    """
    given = rows.given
    if given.dtype.kind == "f":
        # Most arrays show by their first entry, or by their first few, that they were measured.
        if rows.epsilon > DOUBLE or (given.size and not float(given[0, 0]).is_integer()):
            return None
        if not (_is_whole(given[:1, :16]) and _is_whole(given)):
            return None
    elif given.dtype == object and any(entry.denominator > 1 for entry in given.flat):
        return given.copy()
    if not given.size:
        return given.astype(np.int8)
    least, most = given.min(), given.max()
    if given.dtype.kind == "f" and not -LARGEST_WHOLE <= least <= most <= LARGEST_WHOLE:
        return None
    if (largest := max(-int(least), int(most))) > LARGEST_WHOLE:
        return rationals(given)
    return given.astype(np.min_scalar_type(-largest - 1), order="C")


def _is_whole(values: NDArray[Any]) -> bool:
    return bool((np.rint(values) == values).all())


def primitive(row: Sequence[int | Fraction | float]) -> Row:
    """The least positive multiple of a row that is whole. A float stands for its binary value."""
    ratios = [entry.as_integer_ratio() for entry in row]
    multiple = math.lcm(*{denominator for _, denominator in ratios})
    whole = [numerator * (multiple // denominator) for numerator, denominator in ratios]
    divisor = math.gcd(*whole) or 1
    return tuple(entry // divisor for entry in whole)


def opposite(row: Row) -> Row:
    return tuple(-entry for entry in row)


def as_array(rows: Iterable[Row], dim: int) -> NDArray[np.object_]:
    return np.array(list(rows), object).reshape(-1, dim)


def both_ways(rows: NDArray[Any], two_sided: int) -> NDArray[Any]:
    """The rows, and then the opposites of the last so many."""
    return np.vstack([rows, -rows[len(rows) - two_sided :]])


def directions(rows: NDArray[Any], two_sided: int) -> dict[Row, bool]:
    """Each direction once, and whether its opposite belongs too, as those of the last rows do."""
    found: dict[Row, bool] = {}
    for i, row in enumerate(map(primitive, rows.tolist())):
        if opposite(row) in found:
            found[opposite(row)] = True
        elif any(row):
            found[row] = found.get(row, False) or i >= len(rows) - two_sided
    return found


class Description(NamedTuple):
    """Rays and lines; or, by `inequalities`, normals and equalities. No direction comes twice."""

    one_sided: list[Row]
    two_sided: list[Row]
    dim: int
    inequalities: bool

    @classmethod
    def of(cls, rows: NDArray[Any], two_sided: int, inequalities: bool) -> Description:
        """The last `two_sided` rows stand for their opposites too."""
        found = directions(rows, two_sided)
        parts = ([row for row in found if found[row] == flag] for flag in (False, True))
        return cls(next(parts), next(parts), rows.shape[1], inequalities)

    @property
    def rows(self) -> list[Row]:
        """With the two-sided ones in both directions."""
        return [*self.one_sided, *self.two_sided, *map(opposite, self.two_sided)]

    def dual(self) -> Description:
        return self._replace(inequalities=not self.inequalities)

    def converted(self, brief: bool = False) -> Description | None:
        """The other description, with no redundant row. None if that is past the core's limits.

        If `brief`, those are a tenth of the rays and a fraction of a second's work.
        """
        if not brief and (better := self._converted_in_better_coordinates()) is not None:
            return better
        rows = list(map(list, self.two_sided + self.one_sided))
        found = _core.exact_dual(rows, len(self.two_sided), self.dim, brief)
        if found is None:
            return None
        lines, rays = (list(map(tuple, part)) for part in found)
        return Description(rays, lines, self.dim, not self.inequalities)

    def _converted_in_better_coordinates(self) -> Description | None:
        """For many rows with a short list, floating point guides the core. It needs to see them.

        With v = Tw, the rows A become AT. If the result has no line, T is invertible, and takes
        its rays to those that are sought.
        """
        count = len(self.one_sided)
        if self.two_sided or count <= 4 * self.dim or count * self.dim**2 > _MOST_PRODUCTS:
            return None
        given = as_array(self.one_sided, self.dim)
        if (change := _whitening(given)) is None:
            return None
        rows = [list(primitive(row)) for row in (given @ change).tolist()]
        found = _core.exact_dual(rows, 0, self.dim, False)
        if found is None or found[0]:
            return None
        rays = as_array(map(tuple, found[1]), self.dim) @ change.T
        return Description(list(map(primitive, rays.tolist())), [], self.dim, not self.inequalities)


def _whitening(rows: NDArray[np.object_]) -> NDArray[np.object_] | None:
    """A square matrix of integers that spreads the rows over all directions, unless they are."""
    change = None
    for _ in range(_MOST_WHITENINGS):
        unit = (rows / np.abs(rows).max(axis=1, keepdims=True)).astype(float)
        _, spread, axes = np.linalg.svd(unit, full_matrices=False)
        if spread[-1] > spread[0] / 30:
            break
        step = rationals(np.rint(axes.T * 2.0**20 * spread[0] / spread.clip(1e-4 * spread[0])))
        rows, change = rows @ step, step if change is None else change @ step
        if not (rows != 0).any(axis=1).all():
            return None
    return change


def rank_exceeds(rows: NDArray[Any], rank: int) -> bool | None:
    """Whether the rows span more dimensions than that. None if finding out would take long."""
    if rank >= min(rows.shape):
        return False
    span = Description.of(rows, len(rows), False)
    if rank >= len(span.two_sided):
        return False
    if len(span.two_sided) < span.dim:
        span = Description.of(as_array(span.two_sided, span.dim).T, span.dim, False)
    normals = span.converted(brief=True)
    return None if normals is None else span.dim - len(normals.two_sided) > rank
