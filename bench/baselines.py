"""Θ(P, Q) as it would be computed without conedist. Cones are arrays with one generator a row."""

import math
from collections.abc import Callable
from contextlib import suppress

import nlopt
import numpy as np
import osqp
from scipy import sparse
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from common import Array

#: Gives the weights of a vector's projection onto one cone.
Projector = Callable[[Array], Array]

#: The paper's stopping rule.
KELLEY_TOL = 1e-3
KELLEY_MAX_ITER = 200


def unit_rows(rows: Array) -> Array:
    rows = np.asarray(rows, float)
    rows = rows[rows.any(axis=1)]
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def nnls_projector(h: Array) -> Projector:
    columns = np.ascontiguousarray(h.T)
    return lambda u: nnls(columns, u, maxiter=30 * len(h))[0]


def osqp_projector(h: Array) -> Projector:
    """Minimises y'HH'y / 2 - (Hu)'y over y >= 0. One factorisation serves every u."""
    count = len(h)
    solver = osqp.OSQP()
    solver.setup(
        sparse.csc_matrix(np.triu(h @ h.T)),
        np.zeros(count),
        sparse.identity(count, format="csc"),
        np.zeros(count),
        np.full(count, np.inf),
        eps_abs=1e-6,
        eps_rel=1e-6,
        verbose=False,
    )

    def weights(u: Array) -> Array:
        solver.update(q=-h @ u)
        return np.maximum(solver.solve(raise_error=False).x, 0)

    return weights


def nearest_unit(h: Array, projector: Projector, u: Array) -> Array:
    """A unit vector of the cone that is nearest to u: a subgradient of F_Q."""
    cosines = h @ u
    if cosines.max() > 0 and (point := projector(u) @ h).any():
        return point / np.linalg.norm(point)
    return h[cosines.argmax()]


def arccos(cosine: float) -> float:
    return math.acos(min(1.0, max(-1.0, cosine)))


def paper_theta(
    P: Array, Q: Array, projector_for: Callable[[Array], Projector] = nnls_projector
) -> float:
    """The paper's local method: the generator scan, then Kelley's loop. A lower bound on Θ."""
    g, h = unit_rows(P), unit_rows(Q)
    projector, gram = projector_for(h), g @ g.T
    cuts = np.array([nearest_unit(h, projector, u) for u in g]) @ g.T  # as functions of x
    best = cuts.diagonal().min()
    x = np.eye(len(g))[cuts.diagonal().argmin()]
    for _ in range(KELLEY_MAX_ITER):
        x = _local_master(gram, cuts, x)
        cut = g @ nearest_unit(h, projector, x @ g)
        best = min(best, cut @ x)
        if cut @ x - (cuts @ x).max() <= KELLEY_TOL:
            break
        cuts = np.vstack([cuts, cut])
    return arccos(best)


def _local_master(gram: Array, cuts: Array, start: Array) -> Array:
    """SLSQP on z = (x, r): minimise r subject to cuts x <= r, x'Ax = 1 and x >= 0."""
    count = len(start)
    rows = np.hstack([cuts, -np.ones((len(cuts), 1))])
    last = np.append(start, (cuts @ start).max())

    def level(z: Array, gradient: Array) -> float:
        last[:] = z  # NLopt's Python interface returns no point when it stops by an exception
        if gradient.size:
            gradient[:count], gradient[count] = 0, 1
        return z[count]

    def on_sphere(z: Array, gradient: Array) -> float:
        product = gram @ z[:count]
        if gradient.size:
            gradient[:count], gradient[count] = 2 * product, 0
        return product @ z[:count] - 1

    def below_level(values: Array, z: Array, gradient: Array) -> None:
        values[:] = rows @ z
        if gradient.size:
            gradient[:] = rows

    solver = nlopt.opt(nlopt.LD_SLSQP, count + 1)
    solver.set_min_objective(level)
    solver.add_equality_constraint(on_sphere, 1e-8)
    solver.add_inequality_mconstraint(below_level, np.full(len(cuts), 1e-8))
    solver.set_lower_bounds(np.append(np.zeros(count), -np.inf))
    solver.set_ftol_abs(1e-8)
    solver.set_xtol_rel(1e-6)
    solver.set_maxeval(200)
    with suppress(nlopt.RoundoffLimited, getattr(nlopt, "runtime_error", RuntimeError)):
        last[:] = solver.optimize(last.copy())
    x = np.maximum(last[:count], 0)
    squared = x @ gram @ x
    return x / math.sqrt(squared) if squared > 1e-12 else start


class GramCone:
    """The best that SciPy allows, for independent generators: HH' = LL', factored once."""

    def __init__(self, generators: Array) -> None:
        self.rows = unit_rows(generators)
        self.factor = cholesky(self.rows @ self.rows.T, lower=True)
        self.upper = np.ascontiguousarray(self.factor.T)

    def widest_angle(self, products: Array) -> float:
        """The largest angle to the cone from unit vectors u, given the columns Hu, if acute.

        |H'y - u|² = |L'y - t|² + 1 - |t|² with Lt = Hu, which leaves a problem of order q.
        """
        targets = solve_triangular(self.factor, products, lower=True, check_finite=False).T
        return arccos(math.sqrt(min(t @ t - nnls(self.upper, t)[1] ** 2 for t in targets)))


def gram_angles(p: GramCone, q: GramCone) -> tuple[float, float]:
    """The generator scan in both directions: lower bounds on Θ(P, Q) and Θ(Q, P)."""
    products = q.rows @ p.rows.T
    return q.widest_angle(products), p.widest_angle(products.T)
