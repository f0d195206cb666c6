"""Small cones by both descriptions, and their largest angle, with nothing from the core."""

import itertools

import numpy as np
from scipy.linalg import null_space

import conedist as cd
from reference import SmallPolyhedral, angle_between, rotation, unit

#: The generators below are in general position or are small integers, so nothing is near this.
FLAT = 1e-9


def facets(rows):
    """The normals and the equalities of the rows' cone, from each subset that could span one."""
    rows = unit(rows)
    equalities = null_space(rows, FLAT).T
    rank = rows.shape[1] - len(equalities)
    normals = []
    for subset in itertools.combinations(rows, rank - 1):
        normal = (
            null_space(np.vstack([*subset, equalities]), FLAT).T if rows.shape[1] > 1 else [[1]]
        )
        if len(normal) == 1:
            both = (sign * np.asarray(normal[0], float) for sign in (1, -1))
            normals += [w for w in both if (rows @ w).min() > -FLAT]
    return np.reshape(normals, (-1, rows.shape[1])), equalities


def by_inequalities(rows):
    return cd.InequalityCone(*facets(rows))


def small_cone(rng, n):
    """Generators of a pointed, flat or obtuse cone, of one with lines, or of a degenerate one."""
    count = rng.integers(1, n + 4)
    rows = rng.normal(size=(count, n))
    match rng.integers(6):
        case 0:
            rows += 2 * rng.normal(size=n)
        case 1:
            rows = np.abs(rows)
        case 2:
            rows = np.vstack([rows[:n], -rows[0]])
        case 3:
            rows = rng.integers(-1, 2, size=rows.shape).astype(float)
            rows[~rows.any(axis=1), 0] = 1
        case 4:
            rows = (rows[:, 1:] + 1) @ rotation(rng, n - 1, n)
    return rows


def small_pair(rng, largest=5):
    n = rng.integers(2, largest + 1)
    P, Q = small_cone(rng, n), small_cone(rng, n)
    match rng.integers(8):
        case 0:
            Q = np.vstack([P[: n + 1], Q[:2]])
        case 1:
            Q = unit(P) + 0.1 * rng.normal(size=P.shape)
    return P, Q


def enumerated_max_angle(P, Q):
    """It is a principal angle, or π less one, of the spans of two independent subsets."""
    p, q = SmallPolyhedral(P), SmallPolyhedral(Q)
    best = angle_between(p.rows[:, None], q.rows).max()
    for (a, a_weights), (b, b_weights) in itertools.product(p.faces, q.faces):
        if a.shape[2] + b.shape[2] > a.shape[1] + 1:
            continue
        left, _, right = np.linalg.svd(a.transpose(0, 2, 1)[:, None] @ b, full_matrices=False)
        x, y = left[..., :1], -right.swapaxes(2, 3)[..., :1]
        weights = np.concatenate([a_weights[:, None] @ x, b_weights @ y], axis=2)
        inside = (weights > -FLAT).all(axis=(2, 3)) | (weights < FLAT).all(axis=(2, 3))
        angles = angle_between((a[:, None] @ x)[..., 0], (b @ y)[..., 0])
        best = max(best, angles[inside].max(initial=0))
    return best


def metric_and_cut(points):
    """The triangle inequalities, and the cuts, on the pairs of so many points."""
    pairs = list(itertools.combinations(range(points), 2))
    triangles = [
        [(pair != longest) - (pair == longest) if set(pair) < set(triple) else 0 for pair in pairs]
        for triple in itertools.combinations(range(points), 3)
        for longest in itertools.combinations(triple, 2)
    ]
    cuts = [[(s >> a & 1) ^ (s >> b & 1) for a, b in pairs] for s in range(1, 2 ** (points - 1))]
    return np.array(triangles), np.array(cuts)
