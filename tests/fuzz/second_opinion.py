"""What the verifier proves of a result of the core. All the seeded searches ask it."""

import math

import numpy as np
from flint import fmpz_mat

import conedist as cd
from conedist import _core
from conedist._certificates.exact import exact_cone
from conedist._certificates.verifier.cones import integers
from conedist._cones.kinds import as_cone, as_pair
from conedist._solve.evidence import evidence_for
from conedist._solve.settings import KELLEY_MAX_ITER, KELLEY_TOL, settings_from

#: What the last digits of an angle may be off by.
ROUNDING = 2e-12


def evidence(P, Q, result, angle="max-min", tol=1e-4, time_limit=2.0):
    """The best certificate that can be made, or None for a revolution cone.

    `certificate=True` withholds one that proves a wider bracket than the result's, which could hide
    a contradiction. So this takes the evidence as it comes.
    """
    settings = settings_from("auto", tol, time_limit, KELLEY_TOL, KELLEY_MAX_ITER)
    ends = evidence_for(result, angle, *as_pair(P, Q, "error"), settings)
    return ends and ends.certificate()


def verified(P, Q, result, angle="max-min", tol=1e-4, time_limit=2.0):
    """(lower, upper) from the text of that certificate, or None."""
    certificate = evidence(P, Q, result, angle, tol, time_limit)
    try:
        return certificate and cd.verify(P, Q, certificate)
    except ValueError as error:
        # Constraints that are dependent only up to rounding may leave nothing to have an angle.
        if "only the origin" in str(error) and any(map(holds_a_line_by_rounding, (P, Q))):
            return 0.0, math.nextafter(math.pi, 4)
        raise


def holds_a_line_by_rounding(cone):
    """Whether the rows that the core takes for lines span more, as exact numbers, than it thinks.

    The core settles rank to 1e-12, and Θ jumps there; see "Rounding" in docs/method.md.
    """
    exact = exact_cone(as_cone(cone, "the cone"), "the cone")
    units = exact.units.astype(float)
    lines = _core.lines_of(units) if len(units) else units
    along = np.linalg.norm(units - units @ lines.T @ lines, axis=1) < 1e-11
    return along.any() and fmpz_mat(integers(exact.rows[along])).rank() > len(lines)


def contradiction(bracket, lower, upper):
    """By how much two brackets miss each other beyond rounding, or 0."""
    apart = max(bracket[0] - upper, lower - bracket[1]) if bracket else -math.inf
    return apart if apart > ROUNDING else 0
