"""Projections, support functions, principal angles and distances of point sets."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conedist import _core
from conedist._cones.base import Cone, ConeLike, aligned, moved, read_cone, side_of, vectors_of
from conedist._cones.kinds import as_cone, as_subspace
from conedist._cones.subspace import Subspace
from conedist._input.alignment import Missing, align
from conedist._input.arrays import Array, finite, require_same_space
from conedist._input.rows import rows_of
from conedist._input.scalars import exponent


def _with_vectors(Q: ConeLike, u: ArrayLike, missing: Missing) -> tuple[Cone, Array, Any]:
    """The cone and the vectors in Q's order, and the index that brings results into that of `u`."""
    original, given = as_cone(Q, "Q"), vectors_of(u, "u")
    moves = align([side_of(original, "Q"), side_of(given, "u")], missing)
    cone, vectors = moved(original, "Q", moves), moved(given, "u", moves)
    require_same_space("Q", cone._shape, "u", vectors.values.shape)
    order: Any = slice(None)
    if vectors is not given:
        positions, names = moves[given.coordinates]
        order = [at for at in positions if at >= 0]
        order += sorted(set(range(len(names))).difference(order))
    return cone, finite(vectors.values, "u"), order


def project(Q: ConeLike, u: ArrayLike, *, missing: Missing = "error") -> Array:
    """The point of the cone Q nearest to `u`, which is a vector, or one vector a row.

    Its coordinates come in the order of `u`. See `solve` for `missing`.
    """
    cone, vectors, order = _with_vectors(Q, u, missing)
    return cone._prepared.project(np.atleast_2d(vectors)).reshape(vectors.shape)[..., order]


def support(Q: ConeLike, u: ArrayLike, *, missing: Missing = "error") -> tuple[Any, Array]:
    """F_Q(u), the largest <u, v> over the unit vectors v of Q, and a v that attains it.

    That v is a subgradient of F_Q at `u`; where there are several, it is one of them. Its
    coordinates come in the order of `u`. For a vector the value is a float; for one vector a row,
    it is an array. See `solve` for `missing`.
    """
    cone, vectors, order = _with_vectors(Q, u, missing)
    values, subgradients = cone._prepared.support(np.atleast_2d(vectors))
    subgradients = subgradients[:, order]
    return (float(values[0]), subgradients[0]) if vectors.ndim == 1 else (values, subgradients)


def principal_angles(
    P: Subspace | ArrayLike, Q: Subspace | ArrayLike, *, missing: Missing = "error"
) -> Array:
    """The min(dim P, dim Q) principal angles of two subspaces, in ascending order.

    An array stands for the span of its rows. Small angles come from their sines and large ones
    from their cosines, so that all are accurate. See `solve` for `missing`.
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
    """dis_r = |(Λ(C, D), Λ(D, C))|_r between finite point sets, one point a row.

    Λ(C, D) is the largest distance from a point of C to D. r = inf gives the Pompeiu-Hausdorff
    distance, and r = 1 the Pompeiu-Eggleston distance. See `solve` for `missing`.
    """
    r = exponent(r)
    first, second = aligned(rows_of(C, "C"), "C", rows_of(D, "D"), "D", missing)
    c, d = finite(first.values, "C"), finite(second.values, "D")
    smaller, larger = sorted((_core.directed_set_distance(c, d), _core.directed_set_distance(d, c)))
    if smaller == 0 or math.isinf(larger):
        return larger
    return larger * math.pow(1 + math.pow(smaller / larger, r), 1 / r)
