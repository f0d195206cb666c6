"""Whether one prepared cone lies in another."""

import math
from typing import NamedTuple

from conedist import _core
from conedist._cones.membership import all_generated


class _Settings(NamedTuple):
    """What the core reads. Containment has no time limit, and never runs Kelley's loop."""

    core_method: str
    tol: float
    time_limit: float = math.inf
    master: None = None
    kelley_tol: float = 0.0
    kelley_max_iter: int = 1
    threads: int = 1


def lies_within(inner: _core.Cone, outer: _core.Cone, tol: float, generated: bool) -> bool:
    """Whether Θ(inner, outer) <= tol; ArithmeticError if that cannot be proved either way.

    `generated` says that both cones are those of the rows that define them. Near a line, rounding
    can then leave open what exact arithmetic decides.
    """
    angle, upper = _core.solve(inner, outer, _Settings("local", tol))[:2]
    if angle <= tol < upper:
        angle, upper = _core.solve(inner, outer, _Settings("auto", tol - angle))[:2]
    # A closed form's upper end differs from its angle by rounding alone, which tol=0 must survive.
    if angle > tol or upper <= max(tol, angle + 1e-10):
        return angle <= tol
    if generated and all_generated(inner.definition(), outer.definition()):
        return True
    raise ArithmeticError(
        f"containment to within tol={tol:g} could not be decided: the angle lies between"
        f" {angle:.3g} and {upper:.3g}"
    )
