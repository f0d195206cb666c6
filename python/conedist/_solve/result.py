"""What a computation returns, and how it says that a value is not proved."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from conedist._certificates.certificate import Certificate
from conedist._input.arrays import Array
from conedist._solve.settings import Settings
from conedist._system.errors import warn_at_caller
from conedist._system.formats import require_known_format

#: The version of a pickled result's state, a dict of this number and the fields. Version 2
#: added the certificate.
PICKLE_FORMAT = 2


class UncertifiedWarning(UserWarning):
    """A plain number was returned, but its bracket is wider than `tol`, so it is only a bound.

    The methods "auto" and "global" give this warning once a call. A call that returns the brackets
    themselves does not give it, unless one leaves the question of a `threshold` open.

    Example:
        To make an unproved value an error:

        >>> import warnings
        >>> warnings.simplefilter("error", cd.UncertifiedWarning)
    """

    __module__ = "conedist"


@dataclass(frozen=True, eq=False, repr=False)
class AngleResult:
    """A bracket on an angle, ``angle <= the true value <= upper``, and the evidence for it.

    `solve`, `max_angle` and `min_angle` return it. Both ends allow for rounding.

    Attributes:
        angle: The lower end, in radians. It is the angle between `u` and `v`, less an allowance for
            rounding where generators nearly cancel. For `min_angle`, they attain `upper` instead.
        upper: The upper end.
        certified: Whether the angle is proved, which means ``upper - angle <= tol``.
        status: Why the work ended, and so what may help.

            - "certified": the bracket closed.
            - "decided": it lies on one side of the `threshold` of `solve`.
            - "converged": "local" or a Kelley method met its own test. Try "auto".
            - "iteration_limit": a Kelley method took `kelley_max_iter` steps. Allow more.
            - "budget": the fixed work of "auto" is spent. Try "global".
            - "time_limit": the time ran out. Allow more.
            - "size_limit": the cones are too large for the proof, or to convert. Use fewer rows,
              as from `conedist.learn.SetReducer`.
            - "numerical": rounding keeps the gap open. Use a larger `tol`.
        u: A unit vector of P. For `solve`, it is the farthest from Q that was found.
        v: A unit vector of Q. For `solve`, it is the nearest to `u`. These two are the witnesses.
        projections: How many non-negative least-squares problems were solved.
        iterations: How many steps the search for `u`, or a Kelley method, took.
        sdp_iterations: How many sweeps the semidefinite proof made over its rows.
        nodes: How many pieces of P the proof was tried on. More than one means that it split P.
        certificate: A `Certificate`, if one was asked for and could be made, or else None.

    Example:
        >>> result = cd.solve([[0, 1]], [[1, 0], [1, 1]])
        >>> result
        <AngleResult: angle=0.7853982 (45.00 deg), upper=0.7853982, status='certified', ...>
        >>> result.v.round(4)
        array([0.7071, 0.7071])
    """

    __module__ = "conedist"

    angle: float
    upper: float
    certified: bool
    status: str
    u: Array
    v: Array
    projections: int = 0
    iterations: int = 0
    sdp_iterations: int = 0
    nodes: int = 0
    certificate: Certificate | None = None

    def __repr__(self) -> str:
        evidence = "" if self.certificate is None else ", with a certificate"
        return (
            f"<AngleResult: angle={self.angle:.7g} ({math.degrees(self.angle):.2f} deg),"
            f" upper={self.upper:.7g}, status={self.status!r},"
            f" u and v in R^{np.size(self.u)}{evidence}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT} | {f.name: getattr(self, f.name) for f in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_known_format(state, "result", PICKLE_FORMAT)
        self.__dict__.update({key: state[key] for key in state if key != "format"})


def result_from(found: tuple[Any, ...], tol: float) -> AngleResult:
    """What the core's `solve` returned. A frozen class's constructor takes twice as long."""
    result = object.__new__(AngleResult)
    angle, upper, status, u, v, projections, iterations, sdp_iterations, nodes = found
    result.__dict__.update(
        angle=angle,
        upper=upper,
        certified=upper - angle <= tol,
        status=status,
        u=u,
        v=v,
        projections=projections,
        iterations=iterations,
        sdp_iterations=sdp_iterations,
        nodes=nodes,
        certificate=None,
    )
    return result


@dataclass
class Unproved:
    """A running count of the values whose brackets stayed open."""

    tol: float
    count: int = 0
    total: int = 0
    widest: float = 0.0

    def add(self, gaps: Array | float, copies: int = 1) -> None:
        gaps = np.asarray(gaps)
        self.total += copies * gaps.size
        self.count += copies * int(np.count_nonzero(gaps > self.tol))
        self.widest = max(self.widest, float(gaps.max(initial=0.0)))

    def warn(self, settings: Settings, bounds_from: str) -> None:
        """Warn if a method that sets out to prove its values did not."""
        if self.count == 0 or settings.method not in ("auto", "global"):
            return
        harder = 'use method="global"' if settings.method == "auto" else "raise time_limit"
        warn_at_caller(
            f"{self.count} of {self.total} values are not proved to within"
            f" tol={self.tol:g}; the widest gap is {self.widest:.3g} rad. To prove them, {harder}"
            f" or raise tol; to see the brackets, use {bounds_from}. Sets of hundreds of rows"
            " are far quicker after conedist.learn.SetReducer",
            UncertifiedWarning,
        )
