"""The generators of a small cone of inequalities, by Qhull, for the audit alone."""

import math

import numpy as np

from conedist._input.arrays import Array
from conedist._system.extras import needs_extra

with needs_extra("check", "check()"):
    from scipy.linalg import null_space
    from scipy.spatial import ConvexHull, QhullError

#: Singular values and distances below this count as zero.
_ZERO = 1e-11
#: Qhull cannot be interrupted, so it gets no hull that could have more facets than this.
_MOST_FACETS = 200_000


def lines_of(normals: Array, equalities: Array) -> Array:
    """Orthonormal rows that span the largest subspace in the cone."""
    return _orthogonal_to(np.vstack([normals, equalities]))


def rays_of(normals: Array, equalities: Array, lines: Array) -> Array | None:
    """The unit extreme rays of the part orthogonal to `lines`, or None if they may be too many.

    That part is pointed, so the normals span its space. Its rays are the inner normals of the
    facets of the dual cone: the facets through the origin of the hull of 0 and the normals.
    """
    space = _orthogonal_to(np.vstack([equalities, lines]))
    points = normals @ space.T
    points = points[np.linalg.norm(points, axis=1) > _ZERO]
    count, dim = points.shape
    if dim <= 1:
        rays = np.array([[1.0], [-1.0]])[: 2 * dim, :dim]
    elif count == dim:
        rays = np.linalg.inv(points).T
    elif _most_facets(count + 1, dim) > _MOST_FACETS:
        return None
    else:
        try:
            facets = ConvexHull(np.vstack([np.zeros(dim), points])).equations
        except QhullError:
            return None
        rays = -facets[np.abs(facets[:, -1]) <= _ZERO, :-1]
        rays = rays[np.unique(rays.round(12), axis=0, return_index=True)[1]]
    rays = rays / np.linalg.norm(rays, axis=1, keepdims=True)
    if dim <= 1:
        rays = rays[(rays @ points.T >= 0).all(axis=1)]
    return np.asarray(rays @ space)


def _orthogonal_to(rows: Array) -> Array:
    return np.asarray(null_space(rows, _ZERO).T) if len(rows) else np.eye(rows.shape[1])


def _most_facets(vertices: int, dim: int) -> int:
    """McMullen's upper bound theorem."""
    low, high = dim // 2, (dim + 1) // 2
    return math.comb(vertices - high, low) + math.comb(vertices - low - 1, high - 1)
