"""The pass that follows a solve with ``certificate=True``."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from conedist._certificates.certificate import Angle
from conedist._cones.base import Cone
from conedist._cones.precision import PrecisionWarning
from conedist._solve.result import AngleResult
from conedist._solve.settings import Settings
from conedist._system.errors import warn_at_caller
from conedist._system.extras import needs_extra
from conedist._system.memory import SMALLER_CONES, explaining_memory

if TYPE_CHECKING:
    from conedist._certificates.ends import Ends

#: What the lower end of the core may be off by.
_LAST_DIGITS = 1e-11


def wants_certificate(certificate: object) -> bool:
    """Checks the keyword, and that the extra is there, before any work is spent."""
    if certificate not in (True, False):
        raise TypeError(
            f"certificate must be True or False, but is {certificate!r:.60};"
            " result.certificate.save(path) writes the file"
        )
    if certificate:
        with needs_extra("verify", "certificate=True"):
            import flint  # noqa: F401
    return bool(certificate)


def evidence_for(
    result: AngleResult, angle: Angle, p: Cone, q: Cone, settings: Settings
) -> Ends | None:
    """What can be proved of a result, be it less or other than it says. None for a round cone."""
    from conedist._certificates.ends import Claim, best_ends
    from conedist._certificates.exact import exact_cone

    with explaining_memory("making a certificate", SMALLER_CONES):
        first, second = exact_cone(p, "P"), exact_cone(q, "Q")
        if first is None or second is None:
            return None
        limits = settings.tol, settings.method.endswith("global"), settings.time_limit
        claim = Claim(angle, result.angle, result.upper, result.u, result.v, *limits)
        return best_ends(first, second, claim)


def with_certificate(
    result: AngleResult, angle: Angle, p: Cone, q: Cone, settings: Settings
) -> AngleResult:
    """The result with a certificate, if one verifies to about the width of its bracket."""
    ends = evidence_for(result, angle, p, q, settings)
    if ends is None:
        return result
    try:
        ends.require_directions()
    except ValueError as error:
        if "origin" in str(error):
            cause = f"{error}, for the numbers exactly as given, so there is no certificate"
            warn_at_caller(
                f"{cause}. The solver takes nearly dependent rows as dependent", PrecisionWarning
            )
        return result
    if max(ends.lower - result.upper, result.angle - ends.upper) > _LAST_DIGITS:
        warn_at_caller(
            f"the angle is in [{ends.lower:.9g}, {ends.upper:.9g}] for the numbers exactly as"
            f" given, and not in [{result.angle:.9g}, {result.upper:.9g}], so there is no"
            " certificate. That happens where a cone is within rounding of holding a line, and is"
            " taken to hold it",
            PrecisionWarning,
        )
        return result
    return replace(result, certificate=ends.certificate()) if ends.closed else result
