"""Matching coordinates by name. Every function, estimator and command comes through here."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from conedist._input.arrays import Rows
from conedist._input.names import Names, in_order, listing
from conedist._input.spelling import exact, key_for, loose_for, near_matches
from conedist._system.errors import warn_at_caller
from conedist._system.memory import SMALLER_CONES, require_memory

Missing: TypeAlias = Literal["error", "zero", "drop", "position"]
_POLICIES = get_args(Missing)

_Key: TypeAlias = Callable[[str], Hashable]


class NameWarning(UserWarning):
    """Both sides name their coordinates, but no name agrees, or some are only spelt alike.

    If no name agrees, the coordinates are matched by position. Pass ``missing="position"`` to say
    that you mean this.

    Example:
        >>> import warnings
        >>> warnings.simplefilter("error", cd.NameWarning)
        >>> cd.theta([{"red": 1, "green": 0}], [{"rouge": 1, "vert": 1}])
        Traceback (most recent call last):
        conedist.NameWarning: ...
    """

    __module__ = "conedist"


class Side(NamedTuple):
    """One of the things to compare, under the name that messages call it by."""

    name: str
    shape: tuple[int, ...]
    coordinates: Names | None
    generators: Names | None = None


class Move(NamedTuple):
    """Coordinate j goes to position `positions[j]` of a space with these names; -1 drops it."""

    positions: list[int]
    names: Names

    @property
    def drops(self) -> bool:
        return -1 in self.positions

    def apply(self, rows: Rows) -> Rows:
        shape = *rows.values.shape[:-1], len(self.names)
        require_memory(rows.values.itemsize * math.prod(shape), "aligning names", SMALLER_CONES)
        values, positions = np.zeros(shape, rows.given.dtype), np.array(self.positions)
        kept = positions >= 0 if self.drops else slice(None)
        values[..., positions[kept]] = rows.given[..., kept]
        return rows.holding(values)._replace(coordinates=self.names)


class NameMismatch(ValueError):
    """Names that overlap in part. The attributes let a caller give its own advice.

    Attributes:
        cause: The message without the advice on `missing`.
        sides: The two that differ.
        respelt: Whether some odd names look alike. No way on is right but to rename them.
    """

    cause: str
    sides: tuple[Side, Side]
    respelt: bool


def require_policy(missing: object) -> None:
    if not isinstance(missing, str) or missing not in _POLICIES:
        raise ValueError(f'missing must be "error", "zero", "drop" or "position", not {missing!r}')


def align(sides: Iterable[Side], missing: Missing) -> dict[Names | None, Move]:
    """For each order of names that has to change, how it does.

    Sides with the same names take the order of the first of them. Those without names, or with
    none in common, stay as they are. With "zero" or "drop", all named sides move into one space,
    whose names come in the order in which they first occur.
    """
    require_policy(missing)
    distinct: dict[Names, Side] = {}
    for side in sides:
        if side.coordinates is not None:
            first = distinct.setdefault(side.coordinates, side)
            if not side.coordinates and first.shape[-1:] != side.shape[-1:]:
                distinct[()] = first._replace(shape=())  # They cannot all move alike.
    if len(distinct) < 2 or missing == "position":
        return {}
    named = _with_default_numbers(distinct)
    key = key_for(map(_names, named.values()))
    moves = _into_first_order(named, key) if missing == "error" else _into_one(named, key, missing)
    return {
        given: move
        for given, move in moves.items()
        if move != (list(range(len(move.positions))), _names(named[given]))
    }


def _names(side: Side) -> Names:
    return side.coordinates or ()


def _with_default_numbers(sides: dict[Names, Side]) -> dict[Names, Side]:
    """A frame's default numbers count as names only beside those same numbers in another order."""
    if () in sides:
        for names in sides:
            ordered = in_order(names)
            if ordered and ordered != names and sides[()].shape[-1:] == (len(names),):
                return sides | {(): sides[()]._replace(coordinates=ordered)}
    return {names: side for names, side in sides.items() if names}


def _into_first_order(sides: dict[Names, Side], key: _Key) -> dict[Names, Move]:
    owners: dict[Hashable, Side] = {}
    families, moves, loose = [], {}, loose_for(map(_names, sides.values()))
    for given, side in sides.items():
        keys = list(map(loose, _names(side)))
        first = next((owners[name] for name in keys if name in owners), None)
        if first is None:
            owners.update(dict.fromkeys(keys, side))
            families.append(side)
        elif (positions := _permutation(_names(first), _names(side), key)) is not None:
            moves[given] = Move(positions, _names(first))
        else:
            _require_distinct(first, side)
            raise _mismatch(first, side)
    if len(families) > 1 and len({len(_names(side)) for side in families}) == 1:
        first, second = families[:2]
        alike = near_matches(_names(first), _names(second))
        warn_at_caller(
            f"{_nothing_in_common(first, second)}. They are matched by position"
            + (f", although {alike}" if alike else "")
            + "; if their orders differ, give both the same names",
            NameWarning,
        )
    return moves


def _into_one(sides: dict[Names, Side], key: _Key, missing: Missing) -> dict[Names, Move]:
    """The union of the names, or with "drop" those that every side has."""
    if not sides:
        return {}
    first = next(iter(sides.values()))
    space = list(_names(first))
    places = {key(name): i for i, name in enumerate(space)}
    found = {}
    for given, side in sides.items():
        positions = _permutation(_names(first), _names(side), key)
        if positions is None:
            _require_distinct(first, side)
            positions = []
            for name in _names(side):
                positions.append(places.setdefault(key(name), len(space)))
                if positions[-1] == len(space):
                    space.append(name)
        found[given] = positions
    holders = Counter(place for positions in found.values() for place in positions)
    kept = [i for i in range(len(space)) if missing == "zero" or holders[i] == len(sides)]
    if not kept:
        cause = _nothing_in_common(*sides.values()) if len(sides) == 2 else "no name is in all sets"
        raise ValueError(f"{cause}. Nothing is left to compare once the others are dropped")
    count = len(_names(first))
    lacked = [name for i, name in enumerate(space[:count]) if holders[i] < len(sides)]
    if alike := near_matches(lacked, space[count:]):
        cause = f"names that {first.name} has are taken to differ from others, although {alike}"
        warn_at_caller(f"{cause}; if they are the same, spell them alike", NameWarning)
    names, new = tuple(space[i] for i in kept), {old: i for i, old in enumerate(kept)}
    return {given: Move([new.get(i, -1) for i in found[given]], names) for given in found}


def _permutation(target: Names, names: Names, key: _Key) -> list[int] | None:
    """Where each name stands in `target`, if the two have the same names."""
    if len(target) != len(names):
        return None
    places, given = {key(name): i for i, name in enumerate(target)}, list(map(key, names))
    if len(places) == len(target) and places.keys() == set(given):
        return [places[name] for name in given]
    loose = loose_for([target, names])
    return list(range(len(names))) if list(map(loose, target)) == list(map(loose, names)) else None


def _require_distinct(*sides: Side) -> None:
    for side in sides:
        if repeated := [name for name, n in Counter(map(exact, _names(side))).items() if n > 1]:
            raise ValueError(
                f"{side.name} has several coordinates named {listing(repeated)}, so they cannot be"
                " matched by name; give each a name of its own"
            )


def odd_names(names: Sequence[str], others: Sequence[str]) -> list[str]:
    """Those of `names` that are not among `others`."""
    key = key_for([tuple(names), tuple(others)])
    known = set(map(key, others))
    return [name for name in names if key(name) not in known]


def same_names(first: Names | None, second: Names | None) -> bool:
    if not (first and second):
        return False
    return _permutation(first, second, key_for([first, second])) is not None


def _nothing_in_common(*sides: Side) -> str:
    shown = "; ".join(f"{side.name} has {listing(_names(side), 4)}" for side in sides)
    return f"no name of a coordinate agrees: {shown}"


def _mismatch(first: Side, second: Side) -> NameMismatch:
    odd = odd_names(_names(first), _names(second)), odd_names(_names(second), _names(first))
    parts = zip((first, second), odd, strict=True)
    shown = "; ".join(f"only {side.name} has {listing(names)}" for side, names in parts if names)
    cause = f"{first.name} and {second.name} have different coordinates: {shown}"
    advice = (
        '. If what one lacks is zero there, pass missing="zero"; if it was not measured,'
        ' missing="drop" compares the rest'
    )
    if alike := near_matches(*odd):
        cause, advice = f"{cause}. But {alike}; spell them alike in both", ""
    elif same_names(first.generators, second.generators):
        advice += ". If the generators are the columns, use PolyhedralCone.from_columns"
    error = NameMismatch(cause + advice)
    error.cause, error.sides, error.respelt = cause, (first, second), bool(alike)
    return error
