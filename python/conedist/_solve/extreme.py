"""The largest and the smallest angle between a vector of one cone and a vector of another."""

from typing import Literal, TypeAlias, get_args

from conedist import _core
from conedist._cones.base import ConeLike
from conedist._cones.kinds import as_pair
from conedist._input.alignment import Missing
from conedist._solve.evidence import wants_certificate, with_certificate
from conedist._solve.result import AngleResult, result_from
from conedist._solve.settings import KELLEY_MAX_ITER, KELLEY_TOL, TOL, pair_settings
from conedist._system.memory import SMALLER_CONES, explaining_memory

ExtremeMethod: TypeAlias = Literal["auto", "global", "local"]


def max_angle(
    P: ConeLike,
    Q: ConeLike,
    *,
    method: ExtremeMethod = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    missing: Missing = "error",
    certificate: bool = False,
) -> AngleResult:
    """Bracket the largest angle between a vector of P and a vector of Q.

    See `solve` for the arguments. The methods here are "auto", "global" and "local".

    Returns:
        An `AngleResult` with ``angle <= the largest angle <= upper``. Its vectors ``u`` and ``v``
        are ``angle`` apart.

    Example:
        >>> result = cd.max_angle([[1, 0], [1, 1]], [[0, 1], [-1, 1]])
        >>> round(np.degrees(result.angle)), result.certified
        (135, True)
    """
    return _extreme(P, Q, True, method, tol, time_limit, missing, certificate)


def min_angle(
    P: ConeLike,
    Q: ConeLike,
    *,
    method: ExtremeMethod = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    missing: Missing = "error",
    certificate: bool = False,
) -> AngleResult:
    """Bracket the smallest angle between a vector of P and a vector of Q.

    It is π less the largest angle between P and -Q. The arguments are those of `max_angle`.

    Returns:
        An `AngleResult` with ``angle <= the smallest angle <= upper``. Here the vectors ``u`` and
        ``v`` are ``upper`` apart, so read ``upper``: it is usually right to many more digits than
        `tol`, while ``angle`` may be as much as `tol` too low even when it is proved.

    Example:
        >>> result = cd.min_angle([[1, 0], [1, 1]], [[0, 1], [-1, 1]])
        >>> round(np.degrees(result.upper)), result.certified
        (45, True)
    """
    return _extreme(P, Q, False, method, tol, time_limit, missing, certificate)


def _extreme(
    P: ConeLike,
    Q: ConeLike,
    largest: bool,
    method: str,
    tol: float,
    time_limit: float | None,
    missing: Missing,
    certificate: bool,
) -> AngleResult:
    methods = get_args(ExtremeMethod)
    if not isinstance(method, str) or method not in methods:
        raise ValueError(f"method must be one of {list(methods)}, but is {method!r}")
    settings = pair_settings(method, tol, time_limit, KELLEY_TOL, KELLEY_MAX_ITER).settings
    certificate = wants_certificate(certificate)
    p, q = as_pair(P, Q, missing)
    with explaining_memory("comparing cones", SMALLER_CONES):
        found = _core.extreme_angle(p._prepared, q._prepared, largest, settings)
    result = result_from(found, settings.tol)
    if certificate:
        return with_certificate(result, "max" if largest else "min", p, q, settings)
    return result
