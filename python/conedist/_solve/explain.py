"""Why one cone is as far from another as it is, generator by generator."""

import numpy as np

from conedist import _core
from conedist._cones.base import ConeLike
from conedist._cones.kinds import as_pair, with_generators
from conedist._cones.polyhedral import PolyhedralCone
from conedist._input.alignment import Missing
from conedist._input.arrays import Array
from conedist._solve.explanation import Explanation
from conedist._solve.lengths import Lengths, lengths_of, unit_lengths
from conedist._solve.pair import solve
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    settings_without_proof,
)
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory

#: The weights, their shares, and four arrays of that size on the way to them.
_BYTES_A_WEIGHT = 48


def _as_given(unit: Array, targets: Lengths, parts: Lengths) -> tuple[Array, Array]:
    """From weights between unit generators: those between the given rows, and their shares."""
    unit = unit.reshape(len(targets.fractions), len(parts.fractions))
    weights, shares = (np.zeros((len(targets.nonzero), len(parts.nonzero))) for _ in range(2))
    kept = np.ix_(targets.nonzero, parts.nonzero)
    with np.errstate(over="ignore", under="ignore"):
        weights[kept] = np.ldexp(
            unit * targets.fractions[:, None] / parts.fractions,
            targets.exponents[:, None] - parts.exponents,
        )
    totals = unit.sum(axis=1, keepdims=True)
    shares[kept] = unit / np.where(totals > 0, totals, 1)
    return weights, shares


def _of_witness(unit: Array, parts: Lengths) -> tuple[Array, Array]:
    weights, shares = _as_given(unit, unit_lengths(np.ones(1, bool)), parts)
    return weights[0], shares[0]


def explain(
    P: ConeLike,
    Q: ConeLike,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    n_jobs: int | None = -1,
    missing: Missing = "error",
) -> Explanation:
    """How far each generator of P is from Q, and which mixture of Q's generators comes nearest.

    Args:
        P: A `PolyhedralCone`, or a 2-D array with one generator a row.
        Q: The same, or a cone of another kind, which gives angles but no mixtures.
        method, tol, time_limit, kelley_tol, kelley_max_iter: See `solve`. They bear only on the
            farthest direction of all P, which "local" finds without the costly proofs.
        n_jobs: See `pairwise_distances`.
        missing: See `solve`.

    Returns:
        An `Explanation`, which prints as a table with the farthest generator first.

    Raises:
        ValueError: If a generator is more than π/2 from an `InequalityCone` with too many rays to
            list.

    Warns:
        UserWarning: If a cone comes from a pickle that lacks the lengths of its rows. The weights
            are then for its ``generators``, which have unit length.

    Example:
        The first row of P is a mixture of Q's rows, and the second is not.

        >>> print(cd.explain([[6, 5, 0], [4, 0, 4]], [[2, 0, 0], [0, 5, 0]]))
        generator of P  radians   degrees  cosine  nearest mixture of Q
        P[1]            0.785398    45.00   0.707  2 Q[0] (100%)
        P[0]            0.000000     0.00   1.000  3 Q[0] (55%) + 1 Q[1] (45%)
        <BLANKLINE>
        Theta(P, Q) = 0.785398 rad (45.00 deg)  proved
          from u = 0.177 P[1] (100%)
          to   v = 0.5 Q[0] (100%)
        <BLANKLINE>
        A term reads: weight generator (share), and the largest share comes first.
        The share is the term's length, as a percentage of all the terms' lengths.
    """
    threads = settings_without_proof(n_jobs).threads
    given, q = as_pair(P, Q, missing)
    p = with_generators(given, "P")
    columns = q._shape[0] if isinstance(q, PolyhedralCone) else 0
    what = f"explaining {p._shape[0]:,} rows by {columns:,}"
    require_memory(_BYTES_A_WEIGHT * p._shape[0] * columns, what, SMALLER_CONES)
    result = solve(
        p,
        q,
        method=method,
        tol=tol,
        time_limit=time_limit,
        kelley_tol=kelley_tol,
        kelley_max_iter=kelley_max_iter,
    )
    with explaining_memory(what, SMALLER_CONES):
        found, unit, in_u, in_v = _core.mixtures(
            p._prepared, q._prepared, result.u, result.v, threads
        )
        rows = lengths_of(p, "P")
        angles = np.full(len(rows.nonzero), np.nan)
        angles[rows.nonzero] = found
        u_weights, u_shares = _of_witness(in_u, rows)
        weights = shares = v_weights = v_shares = column_names = None
        if isinstance(q, PolyhedralCone):
            parts, column_names = lengths_of(q, "Q"), q._row_names
            weights, shares = _as_given(unit, rows, parts)
            v_weights, v_shares = _of_witness(in_v, parts)
    return Explanation(
        angles=angles,
        weights=weights,
        shares=shares,
        names=p._row_names,
        column_names=column_names,
        result=result,
        u_weights=u_weights,
        u_shares=u_shares,
        v_weights=v_weights,
        v_shares=v_shares,
    )
