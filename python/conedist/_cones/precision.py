"""Decisions that depend on the precision that the numbers came in.

The core works in double precision, and takes every digit as meant. Rounding to a narrower type
makes dependent rows independent, and a cone that holds a line pointed. Exact numbers have the
opposite trouble: rows that differ beyond double precision are the same to the core.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conedist import _core
from conedist._cones.description import Description, exact_numbers, rank_exceeds
from conedist._input.arrays import DOUBLE, SINGLE, Array, Rows, for_core
from conedist._system.errors import warn_at_caller

#: The default `rank_tol` for double precision and for integers.
RANK_TOL = 1e-10
#: The core takes a cone that is this close to holding a line to hold it.
_EXACT = 1e-12
#: The multiplications, about, up to which a cone is searched for a line. More would take seconds.
_MOST_WORK = 200_000_000
#: Whole numbers up to these come within 1e-12 of dependent only by design, and are not looked at:
#: the first in an array of up to so many entries, and the second in a larger one.
_TINY, _SMALL, _FEW_ENTRIES = 100, 2**16, 2500


class PrecisionWarning(UserWarning):
    """Rounding may decide which lines a cone holds, or its rank, or has changed a conversion.

    The angles are then those of the numbers as given, and may be far from those that were meant.
    The usual cause is a set that was centred on its own mean in float32. Centre it in float64.

    Example:
        >>> import warnings
        >>> warnings.simplefilter("error", cd.PrecisionWarning)
        >>> rows = np.random.default_rng(0).random((5, 20), np.float32)
        >>> cd.PolyhedralCone(rows - rows.mean(axis=0))
        Traceback (most recent call last):
        conedist.PrecisionWarning: ...
    """

    __module__ = "conedist"


def noise_level(rows: Array, epsilon: float) -> float:
    """The singular values up to which rounding may have raised zero ones.

    Independent relative errors of ε / 2 make a matrix whose norm is at most about ε / 2 times the
    longest row plus the longest column. Sums in single precision add errors that grow as the root
    of their length.
    """
    if epsilon <= DOUBLE:
        return 0.0
    longest = (math.sqrt(np.einsum(axes, rows, rows).max()) for axes in ("ij,ij->i", "ij,ij->j"))
    return sum(longest) * max(epsilon / 2, 2 * SINGLE * math.sqrt(min(max(rows.shape), 1024)))


def unit_rows(values: NDArray[Any]) -> Array:
    """Finite rows at unit length, without the zero ones."""
    largest = np.maximum(values.max(axis=1), -values.min(axis=1))
    rows: Array = values[largest > 0].astype(np.float64, copy=False)
    rows /= largest[largest > 0, None]  # Squares must not overflow.
    rows /= np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]
    return rows


def without_noise(values: Array, epsilon: float) -> Array:
    """The rows as they are, or if rounding alone gives them a dimension, a basis without it."""
    unit = unit_rows(values)
    if len(unit) < 2:
        return values
    shares, directions = np.linalg.eigh(unit @ unit.T if _is_wide(unit) else unit.T @ unit)
    kept = shares > min(noise_level(unit, epsilon) ** 2, shares[-1] / 2)
    if kept.all():
        return values
    basis: Array = directions.T[kept][::-1]
    return basis @ unit if _is_wide(unit) else basis


def _is_wide(rows: Array) -> bool:
    return bool(len(rows) <= rows.shape[1])


def _reach(epsilon: float) -> float:
    """How far rounding may have moved a cone. Centring on a large mean multiplies the error."""
    return max(2 * epsilon, 128 * SINGLE)


#: A cone whose least lean is above this holds no line in any precision, not even in bfloat16.
CLEAR_LEAN = 2 * _reach(2.0**-7)


def nearly_holds_line(rows: Rows) -> bool:
    """Whether rounding may have opened a line of the cone, or added a dimension beside one."""
    values = rows.values
    if rows.epsilon <= DOUBLE or len(values) < 2 or values.size * min(values.shape) > _MOST_WORK:
        return False
    reach = _reach(rows.epsilon)
    if _is_clearly_pointed(values, reach) or not -math.inf < values.min() < 0:
        return False
    if not values.max() < math.inf:
        return False
    unit = unit_rows(values)
    depth = _distance_from_origin(unit)
    if depth > _EXACT:
        return depth <= reach
    spread = np.linalg.svd(unit, compute_uv=False)
    return bool(((spread > RANK_TOL) & (spread <= noise_level(unit, rows.epsilon))).any())


def _is_clearly_pointed(values: NDArray[Any], reach: float) -> bool:
    """Whether every row leans towards the mean direction by more than `reach`, as most cones do."""
    return bool(_core.survey([for_core(values)], 1)[0, 0] > 2 * reach)


def _distance_from_origin(points: Array) -> float:
    """That of their convex hull.

    The projection of (0, 1) on the cone of the rows (point, 1) is a multiple of (nearest, 1).
    """
    lifted = np.hstack([points, np.ones((len(points), 1))])
    (cone,) = _core.prepare([lifted], ["the hull"], 1)
    (projection,) = cone.project(np.eye(1, lifted.shape[1], lifted.shape[1] - 1))
    return float(np.linalg.norm(projection[:-1]) / projection[-1])


def _may_hide_digits(exact: NDArray[Any]) -> bool:
    """Whether rows that are independent could be within the core's tolerance of being dependent.

    By Hadamard's inequality, k independent whole rows of length up to L are, at unit length, about
    L^-k from that.
    """
    if exact.dtype == object:
        return True
    largest = max(-int(exact.min(initial=0)), int(exact.max(initial=1)))
    if min(exact.shape) * math.log(largest * math.sqrt(exact.shape[1])) < math.log(1e10):
        return False
    return largest > (_TINY if exact.size <= _FEW_ENTRIES else _SMALL)


def misjudges_rank(exact: NDArray[Any], rank: int) -> bool:
    """Whether exact rows span more than the core found, or were rounded and cannot be checked."""
    if not _may_hide_digits(exact):
        return False
    exceeds = rank_exceeds(exact, rank)
    return exact.dtype == object if exceeds is None else exceeds


def misjudges_lines(exact: NDArray[Any], values: NDArray[Any]) -> bool:
    """Whether the core sees other lines in the cone of exact rows than it has.

    `values` are the rows as doubles. Where those leave a cone pointed, it is. Where they give it
    lines, the cone of the rows along them must be a subspace of that dimension.
    """
    if not _may_hide_digits(exact) or values.min() >= 0 or _is_clearly_pointed(values, 1e-9):
        return False
    if values.size * min(values.shape) > 10 * _MOST_WORK:
        return bool(exact.dtype == object)
    unit = unit_rows(values.astype(np.float64))
    lines = _core.lines_of(unit)
    along = np.linalg.norm(unit - unit @ lines.T @ lines, axis=1) < _EXACT
    if not along.any():
        return False
    spanning = exact[values.any(axis=1)][along]
    if misjudges_rank(spanning, len(lines)):
        return True
    # They span as much. That their cone is all of that span is certain if it is so by a margin.
    if _core.prepare([unit[along]], ["the lines"], 1)[0].condition() < 1e8:
        return False
    facets = Description.of(spanning, 0, False).converted(brief=True)
    return facets is None or bool(facets.one_sided)


def warn_of_misjudged(name: str, what: str = "lines") -> None:
    warn_at_caller(
        f"{name}: the numbers are exact, but the solver works in double precision, which may change"
        f" the {what} that they give; so its angles may be those of another cone. Conversions and"
        " verify take the numbers as they are. Moving the data towards the origin, or scaling its"
        " coordinates, can help",
        PrecisionWarning,
    )


def warn_if_near_line(rows: Rows, name: str) -> bool:
    """For rows that no cone object is made of. Returns whether they are exact, and misjudged."""
    exact = exact_numbers(rows)
    misjudged = exact is not None and misjudges_lines(exact, rows.values)
    if misjudged:
        warn_of_misjudged(name)
    elif nearly_holds_line(rows):
        warn_of_near_lines([name])
    return misjudged


def warn_of_near_lines(names: list[str]) -> None:
    """One warning for these cones, if there are any."""
    if names:
        others = f" (and {len(names) - 1} more)" if len(names) > 1 else ""
        warn_at_caller(
            f"the cone of {names[0]}{others} is within its number type's rounding of holding a"
            " line, so the rounding may decide its angles. If the rows were centred on their own"
            " mean, convert them to float64 and centre them again. If they stand for a subspace,"
            " use Subspace.from_data with its dimension. If they are exact, convert them to"
            " float64",
            PrecisionWarning,
        )
