"""Saying what was read from an input, and what was left out."""

from collections.abc import Sequence
from pathlib import Path

from conedist._files import Sets
from conedist._input.alignment import odd_names
from conedist._input.names import Names, listing

#: A note lists this many names or omissions; `conedist inspect` lists all.
_MOST = 5
_SPACES = {"polyhedron": "a polyhedron", "lifted": "a cone beside a polyhedron"}


def note_on(path: Path, read: Sets, used: Sets, beside_names: bool) -> str:
    """One line on the sets as they were `read`, and as they are `used` beside the other input's."""
    parts = [size_of(read)]
    for role, names in names_in(read).items():
        shown = f"{_ends(names)} from" if names else "numbered by"
        parts.append(f"{role} {shown} {read.sources[role]}")
    if beside_names and not _lists(used.coordinates):
        whose = "" if _lists(read.coordinates) else " have no names, and"
        parts.append(f"the coordinates{whose} are matched by position")
    parts += spaces_of(used)
    left_out = list(read.left_out)
    if used.coordinates and (common := used.coordinates[0]):
        given = list(dict.fromkeys(n for names in _lists(read.coordinates) for n in names))
        if dropped := odd_names(given, common) if used.dimension < len(given) else []:
            left_out.insert(0, f"the coordinates {listing(dropped, _MOST)}")
    if used.dimension > read.dimension and not spaces_of(used):
        parts.append(f"zeros fill it up to {used.dimension} coordinates")
    if left_out:
        more = len(left_out) - _MOST
        rest = f" and {more} more, which conedist inspect lists" if more > 0 else ""
        parts.append(f"left out: {', '.join(left_out[:_MOST])}{rest}")
    return f"{path}: {'; '.join(parts)}"


def size_of(sets: Sets) -> str:
    shapes = [shape_of(sets, i) for i in range(len(sets))]
    forms = (sets.form(i) for i in range(len(sets)))
    kinds = {bool(form and form.inequalities) for form in forms}
    one, many = ("row", "rows") if len(kinds) > 1 else _ROWS[kinds.pop()]
    rows = _counted([shape[0] for shape in shapes], one, many)
    coordinates = _counted([shape[1] for shape in shapes], "coordinate", "coordinates")
    source = f", from {sets.sources['numbers']}" if "numbers" in sets.sources else ""
    return f"{_counted([len(sets)], 'set', 'sets')} of {rows} in {coordinates}{source}"


_ROWS = {False: ("generator", "generators"), True: ("constraint", "constraints")}


def shape_of(sets: Sets, i: int) -> tuple[int, int]:
    """A cone of cddlib or lrs has rows of zeros that stand for its origin, and do not count."""
    array, form = sets.arrays[i], sets.form(i)
    return int((array != 0).any(axis=1).sum()) if form and form.space else len(array), array.shape[
        1
    ]


def names_in(sets: Sets) -> dict[str, Names]:
    """The input's names, by what they name; () for default numbers. One set stands for all."""
    found = {
        "coordinates": next(iter(_lists(sets.coordinates)), ()),
        "generators": next(iter(_lists(sets.generators)), ()),
        "sets": tuple(sets.names),
        "labels": tuple(dict.fromkeys(sets.labels or ())),
    }
    return {role: names for role, names in found.items() if role in sets.sources}


def spaces_of(sets: Sets) -> list[str]:
    """How the polyhedra among the sets became cones."""
    said = []
    for space, what in _SPACES.items():
        forms = enumerate(sets.forms or ())
        if at := {form.source: i for i, form in forms if form and form.space == space}:
            n = sets.arrays[min(at.values())].shape[1]
            cone = f"the cone over it in R^{n}, in which its point x is the direction (1, x)"
            said.append(f"{listing(at)}: {what} in R^{n - 1}, read as {cone}")
    return said


def _lists(names: list[Names | None] | None) -> list[Names]:
    return list(dict.fromkeys(filter(None, names or ())))


def _counted(counts: Sequence[int], one: str, many: str) -> str:
    least, most = min(counts), max(counts)
    return f"{least} to {most} {many}" if least < most else f"{most} {one if most == 1 else many}"


def _ends(names: Names) -> str:
    """The last name is shown too, since that is where a right side or a total stands."""
    if len(names) <= _MOST:
        return listing(names)
    return f"{listing(names[: _MOST - 2])}, ..., {listing(names[-1:])}"
