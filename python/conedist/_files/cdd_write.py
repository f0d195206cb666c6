"""Writing a cone as a file of cddlib and lrs. See `cdd_sets` for what the rows mean."""

from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from conedist._cones.polyhedral import InequalityCone, PolyhedralCone
from conedist._files.rationals import as_integers
from conedist._system.atomic import atomic_path

#: A row that needs larger whole numbers is taken for one of rounded reals.
_LARGEST_EXACT = 2**48

_Row = tuple[int, ...]


class Written(NamedTuple):
    rows: int
    linearity: int
    number_type: str


def write_polyhedron(path: Path, cone: PolyhedralCone | InequalityCone, over: bool) -> Written:
    """Write the cone, or with `over` the polyhedron that it is the cone over."""
    inequalities = isinstance(cone, InequalityCone)
    values = [row for row in cone._rows().values.tolist() if any(row)]
    if not over:
        values = [[0.0, *row] for row in values]
    whole = list(map(as_integers, values))
    doubles = dict(zip(whole, values, strict=True))
    equalities = len(cone.equalities) if isinstance(cone, InequalityCone) else 0
    rows = _without_repeats(whole, len(whole) - equalities)
    if inequalities:  # 1 >= 0 goes without saying, but lrs needs a row.
        trivial = (1, *[0] * (cone.ambient_dim - over))
        rows = {row: linear for row, linear in rows.items() if row != trivial} or {trivial: False}
    exact = all(abs(entry) < _LARGEST_EXACT for row in rows for entry in row)

    def spelt(row: _Row) -> str:
        is_vertex = row[0] and not inequalities
        if exact:
            return " ".join(str(Fraction(entry, row[0]) if is_vertex else entry) for entry in row)
        reals = [entry / row[0] for entry in row] if is_vertex else doubles[row]
        return " ".join(repr(entry + 0.0).removesuffix(".0") for entry in reals)

    linearity = [str(i) for i, linear in enumerate(rows.values(), 1) if linear]
    number_type = "rational" if exact else "real"
    lines = [
        "* written by conedist",
        "H-representation" if inequalities else "V-representation",
        *([f"linearity {len(linearity)} {' '.join(linearity)}"] if linearity else []),
        "begin",
        f"{len(rows)} {cone.ambient_dim + (not over)} {number_type}",
        *map(spelt, rows),
        "end",
    ]
    with atomic_path(path) as temporary:
        temporary.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")
    return Written(len(rows), len(linearity), number_type)


def _without_repeats(rows: list[_Row], first_linear: int) -> dict[_Row, bool]:
    """Each direction once, and whether its opposite belongs too."""
    kept: dict[_Row, bool] = {}
    for i, row in enumerate(rows):
        if (opposite := tuple(-entry for entry in row)) in kept:
            kept[opposite] = True
        else:
            kept[row] = kept.get(row, False) or i >= first_linear
    return kept
