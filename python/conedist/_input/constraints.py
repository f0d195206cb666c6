"""The two arrays that describe a cone by inequalities and equalities."""

from typing import Any

import numpy as np

from conedist._input.alignment import NameMismatch, Side, align
from conedist._input.arrays import Rows, require_same_space
from conedist._input.rows import read_array, rows_of


def constraints_of(normals: Any, equalities: Any) -> tuple[Rows, Rows]:
    """Both as rows in one space, with its names. Either may be None, or empty."""
    parts = {"normals": _part(normals, "normals"), "equalities": _part(equalities, "equalities")}
    given = {name: part for name, part in parts.items() if part is not None}
    if not given:
        raise ValueError(
            "there are neither normals nor equalities, so the dimension is unknown; for the whole"
            " of R^n, give normals of shape (0, n)"
        )
    sides = [Side(name, part.values.shape, part.coordinates) for name, part in given.items()]
    try:
        moves = align(sides, "error")
    except NameMismatch as error:
        raise ValueError(f"{error.cause}. Give both the same columns") from None
    require_same_space(sides[0].name, sides[0].shape, sides[-1].name, sides[-1].shape)
    for name, part in given.items():
        given[name] = moves[part.coordinates].apply(part) if part.coordinates in moves else part
    names = next((part.coordinates for part in given.values() if part.coordinates), None)
    none = Rows(np.zeros((0, sides[0].shape[1])))
    first, second = (given.get(name, none)._replace(coordinates=names) for name in parts)
    return first, second


def _part(value: Any, name: str) -> Rows | None:
    """None where it says nothing, not even the dimension."""
    if value is None:
        return None
    rows = read_array(value, name, any_size=True)
    shape = rows.values.shape
    if len(shape) == 2 and shape[0] == 0 and shape[1] > 0:
        return rows._replace(values=np.zeros(shape))
    return None if shape[:1] == (0,) else rows_of(rows, name, any_size=True)
