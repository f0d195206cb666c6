"""The audit's own geometry of each kind of cone, on NumPy, SciPy and OSQP alone."""

import math
import signal
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from conedist._audit.rays import normals_within, orthogonal_to, rays_of
from conedist._cones.base import Cone
from conedist._cones.polyhedral import InequalityCone, PolyhedralCone
from conedist._cones.revolution import RevolutionCone
from conedist._cones.subspace import Subspace
from conedist._input.arrays import Array, Rows, finite, for_core
from conedist._input.rows import rows_of
from conedist._system.extras import needs_extra

with needs_extra("check", "check()"):
    import osqp  # type: ignore[import-untyped]
    from scipy import sparse
    from scipy.optimize import linprog, lsq_linear, nnls

#: A residual r is that of the projection if |r| <= _INSIDE, or if it is polar to the cone and
#: orthogonal to the point, up to inner products of _OPTIMAL |r|.
_INSIDE = 1e-13
_OPTIMAL = 1e-12
#: A shorter projection of a unit vector has no direction to rely on.
_LEAST_PROJECTION = 1e-3
#: How many axes are projected on a cone whose rays are too many to list.
_SAMPLED_AXES = 16


def length(vector: Array) -> float:
    return float(np.linalg.norm(vector))


def between(u: Array, v: Array) -> float:
    """The angle of two unit vectors, accurate near 0 and π as well."""
    return 2 * math.atan2(length(u - v), length(u + v))


class Geometry(ABC):
    """A cone. In every method, `u` is a unit vector."""

    #: Unit vectors of the cone, one a row: its generators, where it has finitely many.
    rays: Array
    #: Whether `angle` is right beyond π/2. If not, it stops at π/2.
    knows_obtuse_angles = True

    @abstractmethod
    def project(self, w: Array) -> Array:
        """The point of the cone nearest to any vector."""

    @abstractmethod
    def ties(self, u: Array, tol: float) -> Array:
        """For u in the polar cone: subgradients of the support function whose hull is enough."""

    def angle(self, u: Array) -> float:
        """The least angle from u to a vector of the cone."""
        return _angle_to_projection(u, self.project(u))

    def farthest(self, rays: Array) -> float:
        """The largest angle from one of some unit vectors to the cone."""
        return max(map(self.angle, rays), default=0.0)

    def moves(self, u: Array, slopes: Array) -> Array:
        """Directions that generate the moves from u within the cone, as far as `slopes` see."""
        return self.rays

    def flattest(self, u: Array, slopes: Array) -> Array:
        """The convex combination of `slopes` along which the moves from u descend least."""
        return _flattest_mix(slopes, self.moves(u, slopes))


def _angle_to_projection(u: Array, projection: Array) -> float:
    return math.atan2(length(u - projection), length(projection))


class _Polyhedral(Geometry):
    def __init__(self, rows: Array) -> None:
        rows = rows / np.abs(rows).max(axis=1, keepdims=True)  # squares must not overflow
        self.rays = rows / np.linalg.norm(rows, axis=1, keepdims=True)

    @cached_property
    def _program(self) -> tuple[Any, Array]:
        """Minimise |z - w|² over the polar cone {z : Hz <= 0}, in a basis of the rays' span.

        The multipliers of this program are the weights of the projection of w onto the cone.
        """
        basis, triangle = np.linalg.qr(self.rays.T)
        dim, count = triangle.shape
        solver = osqp.OSQP()
        solver.setup(
            sparse.identity(dim, format="csc"),
            np.zeros(dim),
            sparse.csc_matrix(triangle.T),
            np.full(count, -np.inf),
            np.zeros(count),
            eps_abs=1e-9,
            eps_rel=1e-9,
            max_iter=max(100, min(1000, 10**8 // triangle.size)),
            polishing=False,  # it prints
            verbose=False,
        )
        return solver, basis

    def _weights_by_osqp(self, w: Array) -> Array:
        """OSQP finds the face, and least squares the point on it."""
        solver, basis = self._program
        solver.update(q=-w @ basis)
        found = solver.solve(raise_error=False)
        if found.info.status_val == osqp.SolverStatus.OSQP_SIGINT:  # OSQP took the signal
            signal.raise_signal(signal.SIGINT)
        face = found.y > 1e-9
        weights = np.zeros(len(self.rays))
        weights[face] = np.linalg.lstsq(self.rays[face].T, w, rcond=None)[0]
        return weights

    def _weights_by_nnls(self, w: Array) -> Array:
        try:
            return np.asarray(nnls(self.rays.T, w)[0])
        except RuntimeError:  # its iteration limit
            return np.zeros(len(self.rays))

    def _weights_by_bvls(self, w: Array) -> Array:
        return np.asarray(lsq_linear(self.rays.T, w, (0, np.inf), method="bvls", tol=1e-30).x)

    def _projection(self, u: Array, *solvers: Callable[[Array], Array]) -> Array:
        """The first point that meets the optimality conditions, or else the nearest of them.

        No solver is taken at its word: each of them misses the face on some degenerate inputs.
        """
        points: list[Array] = []
        for solver in solvers:
            points.append(np.maximum(solver(u), 0) @ self.rays)
            residual = u - points[-1]
            violation = max((self.rays @ residual).max(), abs(points[-1] @ residual))
            if length(residual) <= _INSIDE or violation <= _OPTIMAL * length(residual):
                return points[-1]
        return min(points, key=lambda point: length(u - point))

    def project(self, w: Array) -> Array:
        if (size := length(w)) == 0:
            return w
        solvers = self._weights_by_osqp, self._weights_by_nnls, self._weights_by_bvls
        return size * self._projection(w / size, *solvers)

    def _obtuse_angle(self, u: Array) -> float | None:
        """In the polar cone, the nearest unit vectors are generators."""
        cosines = self.rays @ u
        return None if cosines.max() > 0 else float(self._angles_to_rays(u).min())

    def _angles_to_rays(self, u: Array) -> Array:
        apart, along = (np.linalg.norm(self.rays + w, axis=1) for w in (-u, u))
        return np.asarray(2 * np.arctan2(apart, along))

    def angle(self, u: Array) -> float:
        return self._obtuse_angle(u) or super().angle(u)

    def farthest(self, rays: Array) -> float:
        # There may be thousands, so the fastest solver goes first.
        solvers = self._weights_by_nnls, self._weights_by_osqp, self._weights_by_bvls
        angles = (
            self._obtuse_angle(u) or _angle_to_projection(u, self._projection(u, *solvers))
            for u in rays
        )
        return max(angles, default=0.0)

    def ties(self, u: Array, tol: float) -> Array:
        angles = self._angles_to_rays(u)
        return np.asarray(self.rays[angles <= angles.min() + tol])


class _Inequalities(Geometry):
    """By Moreau's decomposition, a vector less its projection on the polar cone.

    In the space that the equalities leave, the negated normals generate the polar cone. Only
    obtuse angles need the cone's own generators.
    """

    def __init__(self, space: Array, normals: Array) -> None:
        """`space` has orthonormal rows, and `normals` are in their coordinates."""
        self.space, self.polar = space, _Polyhedral(-normals)
        lines = orthogonal_to(normals)
        rays = rays_of(normals, lines)
        lines, rays = lines @ space, rays if rays is None else rays @ space
        self.has_line = len(lines) > 0
        if rays is None or not (len(rays) or self.has_line):
            self.knows_obtuse_angles = self.has_line
            axes = space[:_SAMPLED_AXES]
            points = np.array([self.project(axis) for axis in (*axes, *-axes)])
            lengths = np.linalg.norm(points, axis=1)
            rays = (points / np.maximum(lengths, _INSIDE)[:, None])[lengths > _LEAST_PROJECTION]
        self.rays = np.vstack([rays, lines, -lines])

    def project(self, w: Array) -> Array:
        within = self.space @ w
        return np.asarray((within - self.polar.project(within)) @ self.space)

    def angle(self, u: Array) -> float:
        if self.has_line or not self.knows_obtuse_angles or (self.rays @ u).max(initial=-1) > 0:
            return super().angle(u)
        return min((between(u, ray) for ray in self.rays), default=math.pi / 2)

    def ties(self, u: Array, tol: float) -> Array:
        if self.has_line:
            return np.zeros((1, len(u)))  # as for a subspace
        angles = np.array([between(u, ray) for ray in self.rays])
        return np.asarray(self.rays[angles <= angles.min() + tol])

    def flattest(self, u: Array, slopes: Array) -> Array:
        """The mixture nearest to the dual cone, with its weights' sum as one more equation."""
        is_slope = np.arange(len(slopes) + len(self.polar.rays)) < len(slopes)
        system = np.vstack([np.vstack([slopes @ self.space.T, self.polar.rays]).T, is_slope])
        weights = lsq_linear(system, np.eye(len(system))[-1], (0, np.inf), method="bvls").x
        return np.asarray(weights[is_slope] @ slopes / weights[is_slope].sum())


class _Subspace(Geometry):
    def __init__(self, basis: Array) -> None:
        self.basis = basis
        self.rays = np.vstack([basis, -basis])

    def project(self, w: Array) -> Array:
        return (self.basis @ w) @ self.basis

    def ties(self, u: Array, tol: float) -> Array:
        return np.zeros((1, len(u)))  # all unit vectors tie, and this is their centre


class _Revolution(Geometry):
    def __init__(self, axis: Array, half_angle: float) -> None:
        self.axis, self.half_angle = axis, half_angle
        self.rays = axis[None]

    def _rim(self, w: Array) -> Array:
        """The unit vector of the boundary on the side of w; the rim's centre if w is axial."""
        side = _unit_across(w, self.axis)
        return math.cos(self.half_angle) * self.axis + math.sin(self.half_angle) * side

    def project(self, w: Array) -> Array:
        if not w.any() or self.angle(w / length(w)) == 0:
            return w
        rim = self._rim(w)
        return max(0.0, float(w @ rim)) * rim

    def angle(self, u: Array) -> float:
        half_angle = self.half_angle if len(u) > 1 else 0.0  # on a line the cone is a ray
        return max(0.0, between(u, self.axis) - half_angle)

    def ties(self, u: Array, tol: float) -> Array:
        return self._rim(-self.axis if between(u, -self.axis) <= tol else u)[None]

    def moves(self, u: Array, slopes: Array) -> Array:
        inward = _unit_across(self.axis, u)
        room = max(0.0, self.half_angle - between(u, self.axis))
        around = slopes - np.outer(slopes @ inward, inward)
        return np.vstack([inward, -room * inward, around, -around])


def _unit_across(w: Array, u: Array) -> Array:
    """The direction of the part of w that is orthogonal to u, or zero if there is none."""
    part = w - (w @ u) * u
    if length(part) <= 1e-14 * length(w):
        return np.zeros_like(w)
    part -= (part @ u) * u
    return np.asarray(part / length(part))


def geometry_of(cone: Cone | Rows, name: str) -> Geometry:
    if isinstance(cone, Subspace):
        return _Subspace(cone.basis)
    if isinstance(cone, RevolutionCone):
        return _Revolution(cone.axis, cone.half_angle)
    if isinstance(cone, InequalityCone) and cone._by_rays:  # Its normals cancel in doubles.
        return _Polyhedral(cone._prepared.definition())
    if isinstance(cone, InequalityCone):
        space = orthogonal_to(cone.equalities)
        normals = normals_within(space, cone.normals)
        return _Inequalities(space, normals) if len(normals) else _Subspace(space)
    if isinstance(cone, PolyhedralCone):
        return _Polyhedral(cone.generators)
    rows = finite(for_core(rows_of(cone, name).values), name)
    if not rows.any():
        raise ValueError(f"{name}: every row is zero, so they generate no direction")
    return _Polyhedral(rows[rows.any(axis=1)])


def _flattest_mix(slopes: Array, moves: Array) -> Array:
    """The convex combination z of `slopes` whose least <z, move> is largest, up to 0."""
    count = len(slopes)
    if count == 1:
        return np.asarray(slopes[0])
    # Minimise t >= 0 over the weights, subject to -<z, move> <= t for each move.
    cost = np.append(np.zeros(count), 1.0)
    descents = np.hstack([-moves @ slopes.T, -np.ones((len(moves), 1))])
    found = linprog(cost, descents, np.zeros(len(moves)), (1 - cost)[None], [1.0])
    weights = np.ones(count) if found.x is None else np.maximum(found.x[:count], 0)
    return np.asarray(weights @ slopes / weights.sum())
