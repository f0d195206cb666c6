"""Which arithmetic converts a cone: integers for exact numbers, the core's for measured ones."""

import math

from conedist import _core
from conedist._cones.base import Cone
from conedist._cones.description import Description
from conedist._cones.precision import PrecisionWarning
from conedist._system.errors import warn_at_caller

#: The angle by which the conversion of measured floats may differ from their cone.
MEASURED_ERROR = 1e-6


def converted(cone: Cone, inequalities: bool) -> Description | _core.Cone:
    """The cone by inequalities or by generators: in integers, or as the core has it."""
    given = None if cone._exact is None else cone._description()
    if given is not None:
        listed = exactly(given)
        if listed is not None and listed.inequalities != inequalities:  # a basis of a subspace
            listed = exactly(listed)
        if listed is not None:
            return listed
    return in_doubles(cone, inequalities)


def exactly(given: Description) -> Description | None:
    """The other description. Past the limits, None if doubles may do, and else ValueError."""
    if (found := given.converted()) is not None:
        return _with_a_direction(found)
    # In many dimensions, or with no more rows than that, doubles may reach where integers do not.
    if (
        given.dim > _core.LARGEST_EXACT_SIMPLEX
        or len(given.one_sided + given.two_sided) <= given.dim
    ):
        return None
    what = "extreme rays" if given.inequalities else "facets"
    raise ValueError(f"the cone's {what} cannot be listed: {_core.past_conversion_limits()}")


def in_doubles(cone: Cone, inequalities: bool) -> Description | _core.Cone:
    """The core's list. Where that may be too far off, the exact one of the floats' own values."""
    prepared = cone._prepared
    found = prepared.to_inequalities() if inequalities else prepared.to_generators()
    error = 0.0 if getattr(cone, "_by_rays", False) else prepared.conversion_error()
    if cone._exact is None:
        if error <= MEASURED_ERROR:
            return found
        if (given := cone._description()) is not None and (listed := given.converted()) is not None:
            return _with_a_direction(listed)
    warn_at_caller(
        "the conversion is past the limits of exact arithmetic, so the list is in double precision,"
        f" and its cone may be up to {min(max(error, 1e-12), math.pi):.2g} rad off",
        PrecisionWarning,
    )
    return found


def _with_a_direction(found: Description) -> Description:
    if not (found.inequalities or found.rows):
        raise _core.OnlyOrigin("only the origin meets all the constraints exactly")
    return found
