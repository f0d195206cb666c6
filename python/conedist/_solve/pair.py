"""Angles and distances of one pair of cones.

These are called in loops. With two prepared cones, nothing here calls NumPy or enters a context.
"""

import math
from dataclasses import replace

from conedist import _core
from conedist._cones.base import Cone, ConeLike
from conedist._cones.containment import LAST_DIGITS
from conedist._cones.kinds import as_pair
from conedist._cones.membership import includes
from conedist._input.alignment import Missing
from conedist._input.scalars import exponent
from conedist._solve.evidence import wants_certificate, with_certificate
from conedist._solve.result import AngleResult, Unproved, result_from
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    PairSettings,
    Settings,
    pair_settings,
)
from conedist._system.memory import SMALLER_CONES, out_of_memory

#: The entries of two cones up to which exact arithmetic is tried, with a time limit and without.
_FEW, _MANY = 2000, 200_000


def solve(
    P: ConeLike,
    Q: ConeLike,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    missing: Missing = "error",
    certificate: bool = False,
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
        missing: Where both cones name their coordinates, they are matched by name, in the order of
            P. A name that only one has is an "error", or is "zero" in the other.
        certificate: Whether to add the evidence for both ends, which `verify` checks without the
            core. It needs the extra `verify`, and changes nothing else in the result.

    Returns:
        A result with ``angle <= Θ <= upper``, however the work stopped.
    """
    settings = pair_settings(method, tol, time_limit, kelley_tol, kelley_max_iter).settings
    certificate = certificate is not False and wants_certificate(certificate)
    p, q = as_pair(P, Q, missing)
    try:
        found = _core.solve(p._prepared, q._prepared, settings)
    except MemoryError as error:
        raise out_of_memory("comparing cones", SMALLER_CONES) from error
    result = result_from(found, settings.tol)
    if not result.certified and _is_nested(p, q, result.angle, settings):
        result = replace(
            result, angle=0.0, upper=0.0, certified=True, status="certified", v=result.u
        )
    return with_certificate(result, "max-min", p, q, settings) if certificate else result


def _is_nested(p: Cone, q: Cone, lower: float, settings: Settings) -> bool:
    """Whether exact numbers put P inside Q, where the core has left that open."""
    if lower > LAST_DIGITS or p._exact is None or q._exact is None:
        return False
    brief = settings.time_limit < math.inf
    if p._exact.size + q._exact.size > (_FEW if brief else _MANY):
        return False
    inner, outer = p._description(), q._description()
    return inner is not None and outer is not None and bool(includes(outer, inner, brief))


def _value(p: Cone, q: Cone, r: float | None, given: PairSettings) -> float:
    """Dis_r, or Θ if `r` is None."""
    settings, call = given
    try:
        lower, gap = _core.value(p._prepared, q._prepared, r, call)
    except MemoryError as error:
        raise out_of_memory("comparing cones", SMALLER_CONES) from error
    if gap > settings.tol and r is None and _is_nested(p, q, lower, settings):
        return 0.0
    if gap > settings.tol and r is not None:
        lower, gap = _by_directions(p, q, r, given) or (lower, gap)
    if gap > settings.tol:
        Unproved(settings.tol, 1, 1, gap).warn(settings, "solve()")
    return lower


def _by_directions(p: Cone, q: Cone, r: float, given: PairSettings) -> tuple[float, float] | None:
    """Dis_r and its gap, if one cone lies in the other exactly."""
    forward, backward = _is_nested(p, q, 0, given.settings), _is_nested(q, p, 0, given.settings)
    if forward == backward:
        return (0.0, 0.0) if forward else None
    outer, inner = (q, p) if forward else (p, q)
    lower, gap = _core.value(outer._prepared, inner._prepared, None, given.call)
    return _core.combine(lower, 0, r), gap


def theta(
    P: ConeLike,
    Q: ConeLike,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    missing: Missing = "error",
) -> float:
    """The max-min angle Θ(P, Q) in radians: 0 exactly when P lies in Q. See `solve`."""
    settings = pair_settings(method, tol, time_limit, kelley_tol, kelley_max_iter)
    p, q = as_pair(P, Q, missing)
    return _value(p, q, None, settings)


def theta_hat(
    P: ConeLike,
    Q: ConeLike,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    missing: Missing = "error",
) -> float:
    """The min-max angle: the least, over u in P, of the largest angle from u to a vector of Q.

    It is π - Θ(P, -Q), so a value that is not proved is an upper bound. See `solve`.
    """
    settings = pair_settings(method, tol, time_limit, kelley_tol, kelley_max_iter)
    p, q = as_pair(P, Q, missing)
    return math.pi - _value(p, -q, None, settings)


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
    missing: Missing = "error",
) -> float:
    """The metric Dis_r(P, Q) = 2 |(sin(Θ(P, Q) / 2), sin(Θ(Q, P) / 2))|_r, for 1 <= r <= inf.

    See `solve` for the keywords.
    """
    settings = pair_settings(method, tol, time_limit, kelley_tol, kelley_max_iter)
    p, q = as_pair(P, Q, missing)
    return _value(p, q, exponent(r), settings)
