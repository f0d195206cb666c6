"""The one set of a file by the description that is asked for.

Exact numbers go from the file to the list without passing through doubles, so it does not matter
whether the solver could hold the cone.
"""

import warnings
from dataclasses import replace

from conedist import _core
from conedist._cones.base import Cone, naming
from conedist._cones.conversion import exactly, in_doubles
from conedist._cones.description import Description, as_array, exact_numbers
from conedist._cones.precision import PrecisionWarning
from conedist._files.cones import empty_polyhedron, only_cone
from conedist._files.sets import Array, Form, Sets
from conedist._system.memory import SMALLER_CONES, explaining_memory


def described(sets: Sets, name: str, inequalities: bool) -> tuple[Array, Form]:
    """The rows, which are exact unless they are doubles, and what they mean."""
    form, exact = sets.form(0) or Form(name, False), exact_numbers(sets.rows(0))
    if exact is not None and inequalities == form.inequalities:
        if inequalities:
            _quietly(sets, name)  # This refuses an empty polyhedron.
        return exact, form
    with explaining_memory("converting a cone", SMALLER_CONES):
        found = None if exact is None else _exactly(exact, form)
        if found is None:
            cone = only_cone(sets, name)
            if inequalities == form.inequalities:
                return cone._rows().values, replace(form, equalities=_equalities(cone))
            with naming(name):
                listed = in_doubles(cone, inequalities)
            if not isinstance(listed, Description):
                return listed.definition(), replace(form, inequalities=inequalities, equalities=0)
            found = listed
        rows = as_array(found.one_sided + found.two_sided, found.dim)
    return rows, replace(form, inequalities=inequalities, equalities=len(found.two_sided))


def _exactly(exact: Array, form: Form) -> Description | None:
    over_polyhedron = form.inequalities and form.space == "polyhedron"
    try:
        found = exactly(Description.of(exact, form.equalities, form.inequalities))
    except ValueError as error:
        empty = over_polyhedron and isinstance(error, _core.OnlyOrigin)
        raise empty_polyhedron(form) if empty else ValueError(f"{form.source}: {error}") from None
    if found is not None and over_polyhedron and not any(ray[0] for ray in found.one_sided):
        raise empty_polyhedron(form)
    return found


def _quietly(sets: Sets, name: str) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PrecisionWarning)
        only_cone(sets, name)


def _equalities(cone: Cone) -> int:
    return getattr(cone, "_equality_count", 0)
