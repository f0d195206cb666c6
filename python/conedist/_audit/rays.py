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


def orthogonal_to(rows: Array) -> Array:
    """An orthonormal basis, as rows. For a cone's normals, it is that of its lines."""
    return np.asarray(null_space(rows, _ZERO).T) if len(rows) else np.eye(rows.shape[1])


def normals_within(space: Array, normals: Array) -> Array:
    """Unit normals in the coordinates of a subspace, without those that vanish on it."""
    within = normals @ space.T
    lengths = np.linalg.norm(within, axis=1)
    return np.asarray(within[lengths > _ZERO] / lengths[lengths > _ZERO, None])


def rays_of(normals: Array, lines: Array) -> Array | None:
    """The unit extreme rays of the part orthogonal to `lines`, or None if they may be too many.

    That part is pointed, so the normals span its space. Its rays are the inner normals of the
    facets of the dual cone: the facets through the origin of the hull of 0 and the normals.
    """
    space = orthogonal_to(lines)
    points = normals @ space.T
    count, dim = points.shape
    if dim == 1:
        return np.asarray(np.outer([s for s in (1, -1) if (s * points >= 0).all()], space))
    if count == dim:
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
    return np.asarray(rays / np.linalg.norm(rays, axis=1, keepdims=True) @ space)


def _most_facets(vertices: int, dim: int) -> int:
    """McMullen's upper bound theorem."""
    low, high = dim // 2, (dim + 1) // 2
    return math.comb(vertices - high, low) + math.comb(vertices - low - 1, high - 1)
