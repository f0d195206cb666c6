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
from conedist._input.scalars import exponent, tolerance
from conedist._solve.evidence import wants_certificate, with_certificate
from conedist._solve.result import AngleResult, UncertifiedWarning, Unproved, result_from
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    PairSettings,
    Settings,
    pair_settings,
)
from conedist._system.errors import warn_at_caller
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
    threshold: float | None = None,
) -> AngleResult:
    """Bracket the max-min angle Θ(P, Q): the angle from the farthest direction of P to Q.

    A bracket is a lower and an upper bound. The angle counts as proved when they are within `tol`.
    The other functions that have the keywords below give them the same meaning.

    Args:
        P, Q: Cone objects, or 2-D arrays with one generator a row.
        method: How hard to work for a proof.

            - "auto" proves what it can within a fixed amount of work.
            - "global" goes on until the angle is proved, so give it a `time_limit`.
            - "local" searches for the farthest direction, and tries only the cheap proofs.
            - "kelley" is the paper's cutting-plane method, with a local solver for each step.
            - "kelley-global" is the same with a global solver. It needs the extra "scip".
        tol: The gap between the bounds, in radians, that counts as proved.
        time_limit: Seconds for one angle, or None for no limit. It does not count the time to
            prepare the cones, and may be overrun by under a second.
        kelley_tol: The two Kelley methods stop when their model is this close to cos Θ.
        kelley_max_iter: The most steps that they take. Each step solves one "master" problem.
        missing: Where both cones name their coordinates, as data frames do, these are matched by
            name. This says what becomes of a name that only one cone has.

            - "error" raises ValueError.
            - "zero" takes the other cone to be zero in that coordinate.
            - "drop" leaves the coordinate out.
            - "position" ignores all names.
        certificate: Whether to add a `Certificate`, from which `verify` proves both bounds again.
            It needs the extra "verify", and changes nothing else in the result.
        threshold: An angle, if the question is only whether Θ is above it. The work then stops,
            with the status "decided", once ``angle > threshold`` or ``upper <= threshold``.

    Returns:
        An `AngleResult` with ``angle <= the true angle <= upper``, however the work stopped.

    Warns:
        UncertifiedWarning: If the bracket still holds the `threshold`, so that neither answer is
            proved. That includes an angle within `tol` of it.

    Example:
        The direction of the quadrant that is farthest from this wedge is the y axis.

        >>> quadrant, wedge = [[1, 0], [0, 1]], [[1, 0], [1, 1]]
        >>> result = cd.solve(quadrant, wedge)
        >>> round(result.angle, 4), result.certified
        (0.7854, True)
        >>> np.allclose(result.u, [0, 1])
        True
        >>> result = cd.solve(quadrant, wedge, threshold=0.5)
        >>> result.status, result.angle > 0.5
        ('decided', True)
    """
    settings = pair_settings(method, tol, time_limit, kelley_tol, kelley_max_iter).settings
    certificate = certificate is not False and wants_certificate(certificate)
    if threshold is not None:
        threshold = tolerance(threshold, "threshold")
    p, q = as_pair(P, Q, missing)
    try:
        found = _core.solve(p._prepared, q._prepared, settings, threshold)
    except MemoryError as error:
        raise out_of_memory("comparing cones", SMALLER_CONES) from error
    result = result_from(found, settings.tol)
    is_open = not result.certified if threshold is None else result.status != "decided"
    if is_open and _is_nested(p, q, result.angle, settings):
        status = "certified" if threshold is None else "decided"
        result = replace(result, angle=0.0, upper=0.0, certified=True, status=status, v=result.u)
    elif is_open and threshold is not None:
        advice = "lower tol" if result.certified else f"its status is {result.status!r}"
        warn_at_caller(
            f"the angle lies between {result.angle:.9g} and {result.upper:.9g}, so it is not"
            f" decided whether it is above the threshold {threshold:.9g}; {advice}",
            UncertifiedWarning,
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
    """The max-min angle Θ(P, Q) in radians, as a plain number. See `solve` for the arguments.

    It is 0 exactly when P lies in Q, and it is not symmetric. The number is the lower end of the
    bracket, and comes with an `UncertifiedWarning` if "auto" or "global" could not prove it.

    Example:
        >>> quadrant, wedge = [[1, 0], [0, 1]], [[1, 0], [1, 1]]
        >>> round(cd.theta(quadrant, wedge), 4)
        0.7854
        >>> round(cd.theta(wedge, quadrant), 4)
        0.0
    """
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

    It equals π - Θ(P, -Q), so a value that is not proved is an upper bound. See `solve` for the
    arguments.

    Example:
        The whole quadrant is within 45 degrees of its diagonal, and no direction does better.

        >>> quadrant = [[1, 0], [0, 1]]
        >>> round(cd.theta_hat(quadrant, quadrant), 4)
        0.7854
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
    """The distance Dis_r(P, Q), a metric that joins the max-min angles of both directions.

    It is the r-norm of the two numbers 2 sin(Θ(P, Q) / 2) and 2 sin(Θ(Q, P) / 2), so it is 0 only
    for equal cones. It counts as proved when both angles are, or for r = inf when the larger is.
    Otherwise it is a lower bound, and "auto" and "global" give an `UncertifiedWarning`.

    Args:
        r: From 1, which adds the two numbers, to ``math.inf``, which takes the larger.
        P, Q, method, tol, time_limit, kelley_tol, kelley_max_iter, missing: See `solve`.

    Example:
        Two rays at a right angle have 2 sin(45°) = √2 in each direction.

        >>> [round(cd.dis_r([[1, 0]], [[0, 1]], r), 4) for r in (1, 2, np.inf)]
        [2.8284, 2.0, 1.4142]
    """
    settings = pair_settings(method, tol, time_limit, kelley_tol, kelley_max_iter)
    p, q = as_pair(P, Q, missing)
    return _value(p, q, exponent(r), settings)
