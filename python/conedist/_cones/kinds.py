"""From an argument to a cone of the kind that a function needs."""

from __future__ import annotations

from numpy.typing import ArrayLike

from conedist._cones.base import Cone, ConeLike, aligned, read_cone
from conedist._cones.polyhedral import PolyhedralCone
from conedist._cones.subspace import Subspace
from conedist._input.alignment import Missing
from conedist._input.arrays import Rows
from conedist._input.no_data import warn_of_no_data
from conedist._input.rows import rows_of


def as_cone(value: ConeLike | Rows, name: str, warn: bool = True) -> Cone:
    """A cone as it is, or the polyhedral cone of an array; errors carry `name`."""
    if isinstance(value, Cone):
        return value
    cone, rows = object.__new__(PolyhedralCone), rows_of(value, name, any_size=True)
    cone._build(rows, name)
    warn_of_no_data(rows.values, name)
    if warn:
        cone._warn(rows, name)
    return cone


def as_subspace(value: Subspace | ArrayLike, name: str) -> Subspace:
    """The same, with an array standing for its span."""
    if isinstance(value, Subspace):
        return value
    if isinstance(value, Cone):
        raise TypeError(f"{name} must be a Subspace or an array, but is {value!r}")
    span = object.__new__(Subspace)
    span._span(rows := rows_of(value, name, any_size=True), name, None)
    warn_of_no_data(rows.values, name)
    span._warn(name)
    return span


def with_generators(cone: Cone, name: str) -> PolyhedralCone:
    """The cone, if it is of the kind that has generators."""
    if not isinstance(cone, PolyhedralCone):
        raise TypeError(
            f"{name} must be a PolyhedralCone or an array, since the angles are those of its"
            f" generators, but is {cone!r}"
        )
    return cone


def as_pair(P: ConeLike, Q: ConeLike, missing: Missing) -> tuple[Cone, Cone]:
    """Two cones in one space. Two that are so already pass at next to no cost."""
    if (
        isinstance(P, Cone)
        and isinstance(Q, Cone)
        and P._coordinates == Q._coordinates
        and P._shape[-1] == Q._shape[-1]
        and missing in ("error", "zero")
    ):
        return P, Q
    p, q = aligned(read_cone(P, "P"), "P", read_cone(Q, "Q"), "Q", missing)
    return as_cone(p, "P"), as_cone(q, "Q")
