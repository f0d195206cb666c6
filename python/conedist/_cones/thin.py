"""Exact inequalities that nearly cancel, as those of a small polytope far from the origin do.

Double precision cannot tell such a thin cone from a flat one, or from none. But a cone is badly
conditioned by its normals where it is thin, and by its rays only where it is nearly a half-space.
So the rays are listed exactly, and the core gets whichever description it can hold.
"""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from conedist import _core
from conedist._cones import precision
from conedist._cones.description import Description, as_array, both_ways
from conedist._input.arrays import Array
from conedist._input.exact import rounded

#: Up to this condition number, rounding moves an angle by about 1e-10 at most.
_HARMLESS = 1e5
#: The rays take the place of the normals if their condition number is this many times smaller.
_GAIN = 100
#: The entries up to which the condition number is worth asking for.
_MOST_ENTRIES = 250_000


class OnlyOrigin(_core.OnlyOrigin):
    def __init__(self, message: str = "") -> None:
        cause = "only the origin meets all the constraints, so there is no direction"
        super().__init__(message or f"InequalityCone: {cause}")


class Prepared(NamedTuple):
    cone: _core.Cone
    by_rays: bool = False
    #: Whether the core may see other equalities than there are.
    misjudged: bool = False


def prepare_exact(
    exact: NDArray[Any], values: Array, equalities: int, rays: _core.Cone | None
) -> Prepared:
    """For rows that are not zero, the equalities last, and their doubles. `rays` may be known."""
    first = len(values) - equalities
    by_normals = None
    try:
        by_normals = _core.inequalities(values[:first], values[first:])
    except _core.OnlyOrigin:
        pass
    except ValueError as error:
        raise ValueError(f"InequalityCone: {error}") from None
    misjudged = len(values) > 0 and precision.misjudges_lines(
        both_ways(exact, equalities), both_ways(values, equalities)
    )
    large = values.size > _MOST_ENTRIES
    if by_normals is not None and not misjudged and (large or by_normals.condition() <= _HARMLESS):
        return Prepared(by_normals)
    listed = None
    if rays is None:
        listed = Description.of(exact, equalities, True).converted(brief=not misjudged)
    if listed is not None:
        if not listed.rows:
            raise OnlyOrigin
        rays = _unless_misjudged(as_array(listed.rows, listed.dim))
    if by_normals is None:
        if rays is None and listed is not None:
            cause = "the cone is too thin for double precision, and too near to holding a line"
            raise ValueError(f"InequalityCone: {cause}; scale its coordinates")
        if rays is None:
            raise OnlyOrigin
        return Prepared(rays, by_rays=True)
    if rays is not None and (misjudged or _GAIN * rays.condition() < by_normals.condition()):
        return Prepared(rays, by_rays=True)
    return Prepared(by_normals, misjudged=misjudged)


def _unless_misjudged(generators: NDArray[Any]) -> _core.Cone | None:
    values = rounded(generators)[0]
    if precision.misjudges_lines(generators, values):
        return None
    return _core.prepare([values], ["the rays"], 1)[0]
