"""Whether one prepared cone lies in another."""

import math
from collections.abc import Callable
from typing import NamedTuple

from conedist import _core

#: What the last digits of an angle may be off by.
LAST_DIGITS = 1e-10


class _Settings(NamedTuple):
    """What the core reads. Containment has no time limit, and never runs Kelley's loop."""

    core_method: str
    tol: float
    time_limit: float = math.inf
    master: None = None
    kelley_tol: float = 0.0
    kelley_max_iter: int = 1
    threads: int = 1


def lies_within(
    inner: _core.Cone,
    outer: _core.Cone,
    tol: float,
    exact: bool,
    decide: Callable[[], bool | None],
) -> bool:
    """Whether Θ(inner, outer) <= tol; ArithmeticError if that cannot be proved either way.

    `decide` says whether Θ is 0, in exact arithmetic, if it can. It is asked where rounding leaves
    the answer open, and for `exact` numbers also where the answer lies in the last digits.
    """
    angle, upper = _core.solve(inner, outer, _Settings("auto", tol), tol)[:2]
    if 0 < angle <= tol < upper <= angle + tol:  # It is proved, but not finely enough.
        angle, upper = _core.solve(inner, outer, _Settings("auto", tol - angle), tol)[:2]
    # A closed form's upper end differs from its angle by rounding alone, which tol=0 must survive.
    settled = angle > tol or upper <= max(tol, angle + LAST_DIGITS)
    if not settled or (exact and max(angle, tol) < LAST_DIGITS):
        inside = decide()
        if inside or (inside is not None and tol == 0):
            return inside
    if settled:
        return angle <= tol
    raise ArithmeticError(
        f"containment to within tol={tol:g} could not be decided: the angle lies between"
        f" {angle:.3g} and {upper:.3g}"
    )
