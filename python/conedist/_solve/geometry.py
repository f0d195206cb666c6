"""Projections, support functions, principal angles and distances of point sets."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conedist import _core
from conedist._cones.base import ConeLike, aligned, read_cone
from conedist._cones.kinds import as_subspace
from conedist._cones.subspace import Subspace
from conedist._input.alignment import Missing
from conedist._input.arrays import Array, finite
from conedist._input.no_data import warn_of_no_data
from conedist._input.rows import rows_of
from conedist._input.scalars import exponent
from conedist._solve.vectors import nearest_points, with_vectors


def project(Q: ConeLike, u: ArrayLike, *, missing: Missing = "error") -> Array:
    """The point of the cone Q that is nearest to a vector.

    Args:
        Q, missing: See `solve`.
        u: A vector, or a 2-D array with one vector a row.

    Returns:
        The nearest point, or one for each row. Named coordinates come in the order of `u`.

    Example:
        >>> cd.project([[1, 0], [0, 1]], [3, -4]).round(4)
        array([3., 0.])
    """
    cone, vectors, order = with_vectors(Q, u, "u", missing)
    return nearest_points(cone, vectors, None).reshape(vectors.shape)[..., order]


def support(Q: ConeLike, u: ArrayLike, *, missing: Missing = "error") -> tuple[Any, Array]:
    """The largest inner product of `u` with a unit vector of Q, and a vector that attains it.

    For a unit `u`, the value is the cosine of the angle from `u` to Q. The paper calls it F_Q(u).
    The vector is a subgradient of F_Q at `u`; where there are several, it is one of them.

    Args:
        Q, u, missing: As for `project`.

    Returns:
        ``(value, vector)``, or for a 2-D `u` an array of values and one of vectors. Named
        coordinates come in the order of `u`.

    Raises:
        ValueError: If `u` is more than π/2 from an `InequalityCone` with too many rays to list.

    Example:
        >>> value, vector = cd.support([[1, 0], [0, 1]], [0.6, -0.8])
        >>> round(value, 4), vector.round(4)
        (0.6, array([1., 0.]))
    """
    cone, vectors, order = with_vectors(Q, u, "u", missing)
    values = np.empty(len(vectors) if vectors.ndim == 2 else 1)
    subgradients = nearest_points(cone, vectors, values)[:, order]
    return (float(values[0]), subgradients[0]) if vectors.ndim == 1 else (values, subgradients)


def principal_angles(
    P: Subspace | ArrayLike, Q: Subspace | ArrayLike, *, missing: Missing = "error"
) -> Array:
    """The principal angles of two subspaces, in radians and in ascending order.

    There are as many as the smaller subspace has dimensions. Small angles come from their sines
    and large ones from their cosines, so that all are accurate.

    Args:
        P, Q: Each is a `Subspace`, or an array that stands for the span of its rows.
        missing: See `solve`.

    Example:
        These two planes share a line, and meet along it at 45 degrees.

        >>> floor, ramp = [[1, 0, 0], [0, 1, 0]], [[1, 0, 0], [0, 1, 1]]
        >>> np.degrees(cd.principal_angles(floor, ramp)).round(4)
        array([ 0., 45.])
    """
    p: Any
    q: Any
    p, q = aligned(read_cone(P, "P"), "P", read_cone(Q, "Q"), "Q", missing)
    spans = as_subspace(p, "P"), as_subspace(q, "Q")
    bases = [span.basis for span in spans]
    smaller, larger = sorted(bases, key=len)
    products = smaller @ larger.T
    cosines = np.linalg.svd(products, compute_uv=False)
    sines = np.linalg.svd(smaller - products @ larger, compute_uv=False)[::-1]
    angles: Array = np.arctan2(sines, cosines)
    return angles


def set_distance(C: ArrayLike, D: ArrayLike, r: float = 2, *, missing: Missing = "error") -> float:
    """The distance between two finite sets of points, which is to them what `dis_r` is to cones.

    Take the largest distance from a point of C to the set D, and the same from D to C. The result
    is the r-norm of those two numbers.

    Args:
        C, D: 2-D arrays with one point a row.
        r: From 1, the Pompeiu-Eggleston distance, to ``math.inf``, the Pompeiu-Hausdorff distance.
        missing: See `solve`.

    Example:
        >>> round(cd.set_distance([[0, 0], [3, 4]], [[0, 0]], r=np.inf), 4)
        5.0
    """
    r = exponent(r)
    first, second = aligned(rows_of(C, "C"), "C", rows_of(D, "D"), "D", missing)
    c, d = finite(first.values, "C"), finite(second.values, "D")
    warn_of_no_data(c, "C")
    warn_of_no_data(d, "D")
    smaller, larger = sorted((_core.directed_set_distance(c, d), _core.directed_set_distance(d, c)))
    if smaller == 0 or math.isinf(larger):
        return larger
    return larger * math.pow(1 + math.pow(smaller / larger, r), 1 / r)
