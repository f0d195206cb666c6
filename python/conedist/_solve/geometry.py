"""Projections, support functions, containment, principal angles and distances of point sets."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conedist import _core
from conedist._cones.kinds import Cone, ConeLike, Subspace, as_cone
from conedist._input.arrays import Array, finite, real_array, require_same_space, rows_of
from conedist._input.scalars import exponent


def _vectors_for(cone: Cone, u: ArrayLike) -> Array:
    vectors = real_array(u, "u")
    if vectors.ndim not in (1, 2):
        raise ValueError(f"u must be a vector, or one a row, but its shape is {vectors.shape}")
    require_same_space("Q", cone._shape, "u", vectors.shape)
    return finite(vectors, "u")


def project(Q: ConeLike, u: ArrayLike) -> Array:
    """The point of the cone Q nearest to `u`, which is a vector, or one vector a row."""
    cone = as_cone(Q, "Q")
    vectors = _vectors_for(cone, u)
    return cone._prepared.project(np.atleast_2d(vectors)).reshape(vectors.shape)


def support(Q: ConeLike, u: ArrayLike) -> tuple[Any, Array]:
    """F_Q(u), the largest <u, v> over the unit vectors v of Q, and a v that attains it.

    That v is a subgradient of F_Q at `u`; where there are several, it is one of them. For a
    vector the value is a float; for one vector a row, it is an array.
    """
    cone = as_cone(Q, "Q")
    vectors = _vectors_for(cone, u)
    values, subgradients = cone._prepared.support(np.atleast_2d(vectors))
    return (float(values[0]), subgradients[0]) if vectors.ndim == 1 else (values, subgradients)


def principal_angles(P: Subspace | ArrayLike, Q: Subspace | ArrayLike) -> Array:
    """The min(dim P, dim Q) principal angles of two subspaces, in ascending order.

    An array stands for the span of its rows. Small angles come from their sines and large ones
    from their cosines, so that all are accurate.
    """
    bases = []
    for name, given in (("P", P), ("Q", Q)):
        if isinstance(given, Subspace):
            bases.append(given.basis)
        elif isinstance(given, Cone):
            raise TypeError(f"{name} must be a Subspace or an array, but is {given!r}")
        else:
            bases.append(Subspace(finite(rows_of(given, name), name)).basis)
    require_same_space("P", bases[0].shape, "Q", bases[1].shape)
    smaller, larger = sorted(bases, key=len)
    products = smaller @ larger.T
    cosines = np.linalg.svd(products, compute_uv=False)
    sines = np.linalg.svd(smaller - products @ larger, compute_uv=False)[::-1]
    angles: Array = np.arctan2(sines, cosines)
    return angles


def set_distance(C: ArrayLike, D: ArrayLike, r: float = 2) -> float:
    """dis_r = |(Λ(C, D), Λ(D, C))|_r between finite point sets, one point a row.

    Λ(C, D) is the largest distance from a point of C to D. r = inf gives the Pompeiu-Hausdorff
    distance, and r = 1 the Pompeiu-Eggleston distance.
    """
    r = exponent(r)
    c, d = finite(rows_of(C, "C"), "C"), finite(rows_of(D, "D"), "D")
    require_same_space("C", c.shape, "D", d.shape)
    smaller, larger = sorted((_core.directed_set_distance(c, d), _core.directed_set_distance(d, c)))
    if smaller == 0 or math.isinf(larger):
        return larger
    return larger * math.pow(1 + math.pow(smaller / larger, r), 1 / r)
