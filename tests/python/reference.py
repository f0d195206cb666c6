"""Answers that share no code with the core, cones with known angles, and other test helpers."""

import itertools
import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
from scipy.optimize import lsq_linear, nnls

import conedist as cd

#: Generators whose least singular value is below this count as dependent.
DEPENDENT = 1e-14
METHODS = ("auto", "global", "local", "kelley")


def unit(rows):
    """A vector at unit length, or the non-zero rows of a matrix."""
    rows = np.asarray(rows, float)
    if rows.ndim == 2:
        rows = rows[rows.any(axis=1)]
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True)


def angle_between(u, v):
    """Of unit vectors; accurate near 0 and π."""
    return 2 * np.arctan2(np.linalg.norm(u - v, axis=-1), np.linalg.norm(u + v, axis=-1))


def dis(forward, backward, r):
    """Dis_r from two angles, or arrays of them."""
    return np.linalg.norm(2 * np.sin(np.array([forward, backward]) / 2), r, axis=0)


def rotation(rng, n, into=None):
    """n orthonormal rows, of length `into`."""
    return np.linalg.qr(rng.normal(size=(into or n, n)))[0].T


def generators_of(cone):
    if isinstance(cone, cd.Subspace):
        return np.vstack([cone.basis, -cone.basis])
    return cone.generators if isinstance(cone, cd.PolyhedralCone) else unit(cone)


def scipy_projection(cone, u):
    """SciPy's nnls can be wrong on the boundary of the polar cone; its BVLS is the reserve."""
    rows = generators_of(cone)
    foot = nnls(rows.T, u, maxiter=100 * len(rows))[0] @ rows
    if max(abs(foot @ (u - foot)), (rows @ (u - foot)).max()) < 1e-12:
        return foot
    return lsq_linear(rows.T, u, (0, np.inf), "bvls", tol=1e-14).x @ rows


def scipy_angle(cone, u):
    """From a unit vector to a cone of any kind."""
    if isinstance(cone, cd.RevolutionCone):
        return max(0.0, angle_between(u, cone.axis) - cone.half_angle)
    foot = scipy_projection(cone, u)
    if np.linalg.norm(foot) < 1e-9:
        return angle_between(u, generators_of(cone)).min()
    return np.arctan2(np.linalg.norm(u - foot), np.linalg.norm(foot))


def assert_witnesses(P, Q, result, tol=1e-9):
    """u is a unit vector of P, v one of Q, and `angle` is the angle from u to v and to all of Q."""
    assert np.abs(np.linalg.norm([result.u, result.v], axis=1) - 1).max() < 1e-12
    assert scipy_angle(P, result.u) <= tol
    assert scipy_angle(Q, result.v) <= tol
    assert abs(angle_between(result.u, result.v) - result.angle) <= tol
    assert abs(scipy_angle(Q, result.u) - result.angle) <= tol
    assert 0 <= result.angle <= result.upper <= np.pi


class SmallPolyhedral:
    """A cone of a few generators, projected onto by trying every independent subset of them."""

    def __init__(self, cone):
        self.rows = np.unique(generators_of(cone), axis=0)
        #: For each size: orthonormal columns that span each subset, and the map from coordinates
        #: in those to weights.
        self.faces = []
        #: How near a subset comes to holding a line. Rounding moves angles by epsilon over this.
        self.depth = 1.0
        for size in range(1, min(self.rows.shape) + 1):
            subsets = self.rows[list(itertools.combinations(range(len(self.rows)), size))]
            subsets = subsets[np.linalg.svd(subsets, compute_uv=False)[:, -1] > DEPENDENT]
            if len(subsets):
                basis, triangle = np.linalg.qr(subsets.transpose(0, 2, 1))
                weights = np.linalg.inv(triangle)
                self.faces.append((basis, weights))
                # The least point of a subset's affine hull counts if it is in the convex hull.
                normals = weights.sum(axis=1)
                convex = (weights @ normals[:, :, None] > 0).all(axis=(1, 2))
                longest = np.linalg.norm(normals[convex], axis=1).max(initial=1)
                self.depth = min(self.depth, 1 / longest)

    def nearest(self, points):
        """The angle from each unit row to the cone, and the unit vector that attains it."""
        each = np.arange(len(points))
        found = self.rows[angle_between(points[:, None], self.rows).argmin(axis=1)]
        angles = angle_between(points, found)
        for basis, weights in self.faces[1:]:
            coordinates = points @ basis
            feet = coordinates @ basis.transpose(0, 2, 1)
            lengths = np.sqrt(np.einsum("spk,spk->sp", feet, feet))
            rest = points - feet
            reached = np.arctan2(np.sqrt(np.einsum("spk,spk->sp", rest, rest)), lengths)
            outside = (coordinates @ weights.transpose(0, 2, 1) < 0).any(axis=2)
            reached[outside | (lengths < DEPENDENT)] = np.inf
            best = reached.argmin(axis=0)
            better = reached[best, each] < angles
            angles[better] = reached[best, each][better]
            found[better] = unit(feet[best, each][better])
        return angles, found

    def sample(self, rng, count):
        """The generators, and points inside faces of every dimension."""
        weights = rng.exponential(size=(count, len(self.rows)))
        weights *= rng.random(weights.shape) < rng.uniform(0.2, 1, (count, 1))
        points = weights @ self.rows
        return unit(np.vstack([self.rows, points[np.linalg.norm(points, axis=1) > 1e-3]]))


class Round:
    """A revolution cone, from its definition."""

    depth = 1.0

    def __init__(self, cone):
        self.axis, self.half_angle = cone.axis, cone.half_angle

    def nearest(self, points):
        beyond = angle_between(points, self.axis) - self.half_angle
        across = points - np.outer(points @ self.axis, self.axis)
        across -= np.outer(across @ self.axis, self.axis)
        lengths = np.linalg.norm(across, axis=1, keepdims=True)
        across /= np.where(lengths > DEPENDENT, lengths, np.inf)  # opposite the axis: take the axis
        rim = unit(np.cos(self.half_angle) * self.axis + np.sin(self.half_angle) * across)
        return np.maximum(beyond, 0), np.where(beyond[:, None] > 0, rim, points)

    def sample(self, rng, count):
        return self.nearest(unit(rng.normal(size=(count, len(self.axis)))))[1]


def model_of(cone):
    return Round(cone) if isinstance(cone, cd.RevolutionCone) else SmallPolyhedral(cone)


def sampled_theta(p, q, rng, count=600, rounds=10):
    """A lower bound on Θ between two models: dense samples, then ever finer ones near the best."""
    points = p.sample(rng, count)
    n = points.shape[1]
    points = np.vstack([points, p.nearest(unit(rng.normal(size=(count // 4, n))))[1]])
    angles = q.nearest(points)[0]
    for radius in np.geomspace(0.3, 1e-4, rounds):
        best = np.argsort(-angles)[:4]
        moved = np.repeat(points[best], 16, axis=0) + radius * rng.normal(size=(64, n))
        moved = p.nearest(unit(moved))[1]
        points = np.vstack([points[best], moved])
        angles = np.concatenate([angles[best], q.nearest(moved)[0]])
    return angles.max()


def schur(n):
    return np.eye(n)[:-1] - np.eye(n)[1:]


def non_increasing(n):
    """The dual of the Schur cone; it holds the line of constant vectors."""
    return np.vstack([np.tri(n), -np.ones(n)])


def hard_pair(n=30, seed=0):
    """Two cones at an acute angle that the cheap steps do not prove."""
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, n)), rng.normal(size=(n + n // 2, n))


def image_like(rng, count, n=40, sizes=(3, 12)):
    """Ragged sets of non-negative rows, which the residual certificate settles."""
    return [rng.random((rng.integers(*sizes), n)) ** 2 for _ in range(count)]


def mixed_cones(rng, count, n=4):
    """Acute and signed polyhedral cones, subspaces and revolution cones, in turn."""
    kinds = [
        lambda: cd.PolyhedralCone(rng.random((rng.integers(1, n + 2), n))),
        lambda: cd.Subspace(rng.normal(size=(rng.integers(1, n), n))),
        lambda: cd.RevolutionCone(rng.normal(size=n) + 0.5, rng.uniform(0, 1.3)),
        lambda: cd.PolyhedralCone(rng.normal(size=(rng.integers(1, n + 2), n))),
    ]
    return [kinds[i % len(kinds)]() for i in range(count)]


def shared_angles(folder, step):
    """(P, Q, lower, upper) in both directions, for every `step`-th pair of both random families."""
    for family in ("normal", "uniform"):
        for case in json.loads((folder / "cases" / f"{family}.json").read_text())[::step]:
            yield np.array(case["P"]), np.array(case["Q"]), *case["theta_pq"]
            yield np.array(case["Q"]), np.array(case["P"]), *case["theta_qp"]


def python_command(code, *arguments, **environment):
    """Keywords for `subprocess`, to run code in a new interpreter that can import this module."""
    path = filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")])
    return {
        "args": [sys.executable, "-c", textwrap.dedent(code), *map(str, arguments)],
        "env": os.environ | {"PYTHONPATH": os.pathsep.join(path)} | environment,
        "text": True,
    }


def run_python(code, *arguments, **environment):
    """What the code prints; it must succeed."""
    command = python_command(code, *arguments, **environment)
    done = subprocess.run(**command, capture_output=True, timeout=300, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout
