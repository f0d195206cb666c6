"""Writing a cone as a file of cddlib and lrs. See `cdd_sets` for what the rows mean."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from conedist._cones.description import Row, directions, primitive
from conedist._files.sets import Array, Form
from conedist._system.atomic import atomic_path

#: A row of doubles that needs larger whole numbers is taken for one of rounded reals.
_LARGEST_EXACT = 2**48


class Written(NamedTuple):
    rows: int
    linearity: int
    number_type: str


def write_polyhedron(path: Path, given: Array, form: Form) -> Written:
    """Write the cone of the rows, or the polyhedron that it is the cone over.

    The rows are doubles, or else exact; the last `form.equalities` of them are two-sided.
    """
    inequalities = form.inequalities
    if form.space != "polyhedron":
        given = np.hstack([np.zeros((len(given), 1), given.dtype), given])
    rows, width = directions(given, form.equalities), given.shape[1]
    if inequalities:  # 1 >= 0 goes without saying, but lrs needs a row.
        trivial = (1, *[0] * (width - 1))
        rows = {row: linear for row, linear in rows.items() if row != trivial} or {trivial: False}
    exact = given.dtype.kind != "f" or all(abs(x) < _LARGEST_EXACT for row in rows for x in row)
    doubles = {} if exact else {primitive(row): row for row in given.tolist()}

    def spelt(row: Row) -> str:
        is_vertex = row[0] and not inequalities
        if exact:
            return " ".join(_fraction(Fraction(x, row[0] if is_vertex else 1)) for x in row)
        reals = [entry / row[0] for entry in row] if is_vertex else doubles[row]
        return " ".join(repr(entry + 0.0).removesuffix(".0") for entry in reals)

    linearity = [str(i) for i, linear in enumerate(rows.values(), 1) if linear]
    number_type = "rational" if exact else "real"
    lines = [
        "* written by conedist",
        "H-representation" if inequalities else "V-representation",
        *([f"linearity {len(linearity)} {' '.join(linearity)}"] if linearity else []),
        "begin",
        f"{len(rows)} {width} {number_type}",
        *map(spelt, rows),
        "end",
    ]
    with atomic_path(path) as temporary:
        temporary.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")
    return Written(len(rows), len(linearity), number_type)


def _fraction(number: Fraction) -> str:
    """`str` refuses an integer of more than 4300 digits, and Decimal does not."""
    return f"{Decimal(number.numerator):f}/{Decimal(number.denominator):f}".removesuffix("/1")
