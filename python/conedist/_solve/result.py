"""What a computation returns, and how it says that a value is not proved."""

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
    """A returned value is only a lower bound: its bracket is wider than `tol`."""

    __module__ = "conedist"


@dataclass(frozen=True, eq=False)
class AngleResult:
    """A bracket, ``angle <= Θ(P, Q) <= upper``, and the evidence for it.

    Attributes:
        angle: The angle in radians from `u` to Q, reached at `v`; less an allowance for rounding
            where generators nearly cancel.
        upper: A proved upper bound on Θ.
        certified: Whether ``upper - angle <= tol``.
        status: "certified", or why the work stopped short of that: "converged",
            "iteration_limit", "budget", "time_limit", "size_limit" or "numerical".
        u: A unit vector of P.
        v: The unit vector of Q nearest to `u`.
        projections: Non-negative least-squares problems solved.
        iterations: Ascent steps, or master programs of Kelley's loop.
        sdp_iterations: Sweeps over the rows of the semidefinite proof.
        nodes: Pieces of P that the proof was tried on; more than one means that it branched.
        certificate: The proof of the bracket, for `verify`; None unless it was asked for and could
            be made.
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
            f" or raise tol; to see the brackets, use {bounds_from}",
            UncertifiedWarning,
        )
