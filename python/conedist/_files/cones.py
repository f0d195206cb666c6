"""From the sets that were read to what the solvers take."""

from typing import Any

import numpy as np

from conedist import _core
from conedist._cones.base import Cone
from conedist._cones.kinds import as_cone
from conedist._cones.polyhedral import InequalityCone
from conedist._files.sets import Form, Sets
from conedist._input.arrays import Rows
from conedist._solve.geometry import project

#: A polyhedron has a point for certain if (1, 0) projects on the cone over it at this length.
_CLEARLY_FEASIBLE = 1e-6


def cones_of(sets: Sets) -> Any:
    """The sets for a batch. Generators stay arrays, which are prepared a block at a time."""
    if not sets.forms:
        return sets.arrays
    return [
        _cut_out(Rows(array).holding(array), form) if form and form.inequalities else array
        for array, form in zip(sets.arrays, sets.forms, strict=True)
    ]


def only_cone(sets: Sets, name: str) -> Cone:
    """The first set, with its names."""
    form = sets.form(0)
    if form and form.inequalities:
        return _cut_out(sets.rows(0), form)
    return as_cone(sets.rows(0), name)


def _cut_out(rows: Rows, form: Form) -> InequalityCone:
    parts = np.split(rows.given, [len(rows.values) - form.equalities])
    normals, equalities = (rows.holding(part)._replace(generators=None) for part in parts)
    given: list[Any] = [normals, equalities if form.equalities else None]
    try:
        cone = InequalityCone(*given)
    except ValueError as error:
        empty = form.space == "polyhedron" and isinstance(error, _core.OnlyOrigin)
        raise empty_polyhedron(form) if empty else ValueError(f"{form.source}: {error}") from None
    holds_origin = (parts[0][:, 0] >= 0).all() and (parts[1][:, 0] == 0).all()
    if form.space == "polyhedron" and not holds_origin:
        _require_a_point(cone, form)
    return cone


def empty_polyhedron(form: Form) -> ValueError:
    return ValueError(f"{form.source}: no point meets the inequalities: the polyhedron is empty")


def _require_a_point(cone: InequalityCone, form: Form) -> None:
    """The rows of an empty polyhedron may still leave directions (0, x), but none with t > 0."""
    if np.linalg.norm(project(cone, np.eye(1, cone.ambient_dim)[0])) >= _CLEARLY_FEASIBLE:
        return
    if (rays := cone._description().converted()) is None:
        cause = "the polyhedron is empty, or too far from the origin to tell; move or scale it"
        raise ValueError(f"{form.source}: {cause}")
    if not any(ray[0] for ray in rays.one_sided):
        raise empty_polyhedron(form)
