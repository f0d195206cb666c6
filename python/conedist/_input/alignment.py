"""Matching coordinates by name. Every function, estimator and command comes through here."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from conedist._input.arrays import Rows
from conedist._input.names import Names, listing
from conedist._system.memory import SMALLER_CONES, require_memory

Missing: TypeAlias = Literal["error", "zero"]

_WHOLE = re.compile(r"(-?\d+)\.0*")
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")


class Side(NamedTuple):
    """One of the things to compare, under the name that messages call it by."""

    name: str
    shape: tuple[int, ...]
    coordinates: Names | None
    generators: Names | None = None


class Move(NamedTuple):
    """Coordinate j goes to position `positions[j]` of a space with these names."""

    positions: list[int]
    names: Names

    def apply(self, rows: Rows) -> Rows:
        shape = *rows.values.shape[:-1], len(self.names)
        require_memory(rows.values.itemsize * math.prod(shape), "aligning names", SMALLER_CONES)
        values = np.zeros(shape, rows.given.dtype)
        values[..., self.positions] = rows.given
        return rows.holding(values)._replace(coordinates=self.names)


class NameMismatch(ValueError):
    """Names that overlap in part. The attributes let a caller give its own advice."""

    cause: str
    sides: tuple[Side, Side]


def require_policy(missing: object) -> None:
    if not isinstance(missing, str) or missing not in ("error", "zero"):
        raise ValueError(f'missing must be "error" or "zero", but is {missing!r}')


def align(sides: Iterable[Side], missing: Missing) -> dict[Names | None, Move]:
    """For each order of names that has to change, how it does.

    Sides with the same names take the order of the first of them. Those without names, or with
    none in common, stay as they are. With missing="zero", all named sides move into one space,
    whose names come in the order in which they first occur.
    """
    require_policy(missing)
    distinct: dict[Names, Side] = {}
    for side in sides:
        if side.coordinates is not None:
            distinct.setdefault(side.coordinates, side)
    if len(distinct) < 2:
        return {}
    moves = _into_union(distinct) if missing == "zero" else _into_first_order(distinct)
    return {
        names: move
        for names, move in moves.items()
        if move.names != names or move.positions != list(range(len(names)))
    }


def _into_first_order(sides: dict[Names, Side]) -> dict[Names, Move]:
    owners: dict[Hashable, Names] = {}
    moves = {}
    for names, side in sides.items():
        keys = list(map(_loose, names))
        first = next((owners[key] for key in keys if key in owners), None)
        if first is None:
            owners.update(dict.fromkeys(keys, names))
        elif (positions := _permutation(first, names)) is not None:
            moves[names] = Move(positions, first)
        else:
            _require_distinct(first, sides[first].name)
            _require_distinct(names, side.name)
            raise _mismatch(sides[first], side)
    return moves


def _into_union(sides: dict[Names, Side]) -> dict[Names, Move]:
    first = next(iter(sides))
    union = list(first)
    places = {_exact(name): i for i, name in enumerate(first)}
    found = {}
    for names, side in sides.items():
        positions = _permutation(first, names)
        if positions is None:
            _require_distinct(first, sides[first].name)
            _require_distinct(names, side.name)
            positions = []
            for name in names:
                positions.append(places.setdefault(_exact(name), len(union)))
                if positions[-1] == len(union):
                    union.append(name)
        found[names] = positions
    space = tuple(union)
    return {names: Move(positions, space) for names, positions in found.items()}


def _exact(name: str) -> str:
    """Without outer blanks, with accents in one encoding, and with 400.0 as 400."""
    name = unicodedata.normalize("NFC", name.strip())
    return whole[1] if (whole := _WHOLE.fullmatch(name)) else name


def _loose(name: str) -> Hashable:
    """Without case, and a number by its value."""
    name = _exact(name).casefold()
    return float(name) if _DECIMAL.fullmatch(name) else name


def _permutation(target: Names, names: Names) -> list[int] | None:
    """Where each name stands in `target`, if the two have the same names."""
    if len(target) == len(names):
        for key in (_exact, _loose):
            wanted, given = list(map(key, target)), list(map(key, names))
            places = {name: i for i, name in enumerate(wanted)}
            if len(places) == len(target) and places.keys() == set(given):
                return [places[name] for name in given]
            if wanted == given:
                return list(range(len(names)))
    return None


def _require_distinct(names: Names, owner: str) -> None:
    if repeated := [name for name, count in Counter(map(_exact, names)).items() if count > 1]:
        raise ValueError(
            f"{owner} has several coordinates named {listing(repeated)}, so they cannot be matched"
            " by name; give each a name of its own"
        )


def odd_names(names: Sequence[str], others: Sequence[str]) -> list[str]:
    """Those of `names` that are not among `others`."""
    known = set(map(_exact, others))
    return [name for name in names if _exact(name) not in known]


def same_names(first: Names | None, second: Names | None) -> bool:
    return first is not None and second is not None and _permutation(first, second) is not None


def _mismatch(first: Side, second: Side) -> NameMismatch:
    parts = [
        f"only {side.name} has {listing(odd)}"
        for side, other in ((first, second), (second, first))
        if (odd := odd_names(side.coordinates or (), other.coordinates or ()))
    ]
    cause = f"{first.name} and {second.name} have different coordinates: {'; '.join(parts)}"
    advice = 'If what one lacks is zero there, pass missing="zero"; otherwise drop or rename those'
    if same_names(first.generators, second.generators):
        advice += ". If the generators are the columns, use PolyhedralCone.from_columns"
    error = NameMismatch(f"{cause}. {advice}")
    error.cause, error.sides = cause, (first, second)
    return error
