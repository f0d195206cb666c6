"""What an index keeps of a cone beside the core's record, as JSON. See docs/index-file.md."""

import json
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from conedist import _core
from conedist._cones.base import Cone
from conedist._cones.kinds import as_cone
from conedist._cones.polyhedral import PolyhedralCone
from conedist._input.arrays import DOUBLE, Rows
from conedist._input.names import Names


def storable(item: Cone | Rows, name: str) -> PolyhedralCone | Rows:
    """Floats as they are, and other numbers as a cone, which knows what doubles lose of them."""
    if isinstance(item, Rows) and item.given.dtype.kind == "f" and item.given.itemsize <= 8:
        return item
    cone = as_cone(item, name, warn=False)
    if not isinstance(cone, PolyhedralCone):
        raise TypeError(
            f"an index holds only cones that are given by generators, but {name} is {cone!r}; add"
            " its to_generators(), or search a list of cones with nearest_cones"
        )
    return cone


def note_on(item: PolyhedralCone | Rows, label: str | None) -> str:
    if isinstance(item, Rows):
        if not item.generators and label is None:
            return _plain_note(item.epsilon)
        return _text(epsilon=item.epsilon, names=item.generators, label=label)
    more: dict[str, Any] = {}
    if item._exact is not None and item._exact.dtype == object:
        more["exact"] = [[f"{x.numerator:x}/{x.denominator:x}" for x in row] for row in item._exact]
    own = item._prepared.row_exponents()
    if item._exponents is None:
        more["exponents"] = []
    elif not np.array_equal(item._exponents[item._nonzero], own[item._nonzero]):
        more["exponents"] = item._exponents.tolist()
    return _text(epsilon=item._epsilon, names=item._row_names, label=label, **more)


@cache
def _plain_note(epsilon: float) -> str:
    return _text(epsilon=epsilon)


def _text(epsilon: float = DOUBLE, **fields: Any) -> str:
    fields["epsilon"] = None if epsilon == DOUBLE else epsilon
    given = {name: value for name, value in fields.items() if value is not None}
    return json.dumps(given, separators=(",", ":")) if given else ""


def note_on_index(coordinates: Names | None) -> str:
    return _text(coordinates=coordinates or None)


def _fields(note: bytes) -> dict[str, Any]:
    return dict(json.loads(note)) if note else {}


def coordinates_in(note: bytes) -> Names | None:
    return tuple(_fields(note).get("coordinates", ())) or None


def label_in(note: bytes) -> str | None:
    return _fields(note).get("label")


def cone_from(prepared: _core.Cone, note: bytes, coordinates: Names | None) -> PolyhedralCone:
    """The cone that was added."""
    fields, exponents = _fields(note), prepared.row_exponents()
    kept = exponents != _core.ZERO_ROW
    given = np.zeros((len(kept), prepared.dim))
    given[kept] = np.ldexp(prepared.definition(), exponents[kept, None])
    if "exact" in fields:
        given = np.array([list(map(_fraction, row)) for row in fields["exact"]], object)
    names = tuple(fields.get("names", ())) or None
    cone = object.__new__(PolyhedralCone)
    cone._build(Rows(given, coordinates, names, fields.get("epsilon", DOUBLE)).holding(given))
    if "exponents" in fields:
        cone._exponents = np.array(fields["exponents"], np.intc) if fields["exponents"] else None
    return cone


def _fraction(text: str) -> Fraction | int:
    numerator, denominator = (int(part, 16) for part in text.split("/"))
    return numerator if denominator == 1 else Fraction(numerator, denominator)
