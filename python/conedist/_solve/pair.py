"""Angles and distances of one pair of cones."""

import math

from conedist import _core
from conedist._cones.kinds import ConeLike, as_pair
from conedist._input.scalars import exponent
from conedist._solve.result import AngleResult, Unproved
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    Settings,
    settings_from,
)
from conedist._system.memory import SMALLER_CONES, explaining_memory


def solve(
    P: ConeLike,
    Q: ConeLike,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
) -> AngleResult:
    """Bracket the max-min angle Θ(P, Q): how far the farthest direction of P is from Q.

    Args:
        P, Q: Cones, or 2-D arrays with one generator a row.
        method: "auto" proves what it can within a fixed amount of work; "global" goes on until
            the angle is proved; "local" takes the cheap steps only; "kelley" and "kelley-global"
            are the paper's cutting planes, with a local and a global master.
        tol: The gap in radians that counts as proved.
        time_limit: Seconds for one angle.
        kelley_tol: Kelley's loop stops when its model is this close to cos Θ.
        kelley_max_iter: The most master programs that Kelley's loop solves.

    Returns:
        A result with ``angle <= Θ <= upper``, however the work stopped.
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter)
    p, q = as_pair(P, Q)
    with explaining_memory("comparing cones", SMALLER_CONES):
        angle, upper, status, u, v, *work = _core.solve(p._prepared, q._prepared, settings)
    return AngleResult(angle, upper, upper - angle <= settings.tol, status.name, u, v, *work)


def _value(p: _core.Cone, q: _core.Cone, r: float | None, settings: Settings) -> float:
    with explaining_memory("comparing cones", SMALLER_CONES):
        lower, _, gap = _core.pairwise([p], [q], r, settings, None).ravel().tolist()
    if gap > settings.tol:
        Unproved(settings.tol, 1, 1, gap).warn(settings, "solve()")
    return float(lower)


def theta(
    P: ConeLike,
    Q: ConeLike,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
) -> float:
    """The max-min angle Θ(P, Q) in radians: 0 exactly when P lies in Q. See `solve`."""
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter)
    p, q = as_pair(P, Q)
    return _value(p._prepared, q._prepared, None, settings)


def theta_hat(
    P: ConeLike,
    Q: ConeLike,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
) -> float:
    """The min-max angle: the least, over u in P, of the largest angle from u to a vector of Q.

    It is π - Θ(P, -Q), so a value that is not proved is an upper bound. See `solve`.
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter)
    p, q = as_pair(P, Q)
    return math.pi - _value(p._prepared, (-q)._prepared, None, settings)


def dis_r(
    P: ConeLike,
    Q: ConeLike,
    r: float = 2,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
) -> float:
    """The metric Dis_r(P, Q) = 2 |(sin(Θ(P, Q) / 2), sin(Θ(Q, P) / 2))|_r, for 1 <= r <= inf.

    See `solve` for the keywords.
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter)
    p, q = as_pair(P, Q)
    return _value(p._prepared, q._prepared, exponent(r), settings)
