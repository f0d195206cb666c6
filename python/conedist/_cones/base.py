"""What all kinds of cone share, and how two of them come into one space."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, ClassVar, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conedist import _core
from conedist._cones import precision
from conedist._cones.containment import lies_within
from conedist._cones.description import Description, exact_numbers
from conedist._cones.membership import includes
from conedist._input.alignment import Missing, Move, Side, align, require_policy
from conedist._input.arrays import DOUBLE, Array, Rows, for_core, require_same_space
from conedist._input.names import Names
from conedist._input.no_data import warn_of_no_data
from conedist._input.rows import read_array, rows_of
from conedist._input.scalars import tolerance
from conedist._system.formats import require_known_format
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory

#: The version of a pickled cone's state: a dict of this number and the constructor's arguments,
#: from version 2 the names, the precision, and the powers of two that scaled the generators, and
#: from version 3 exact numbers as they were given.
PICKLE_FORMAT = 3

#: The entries of a cone up to which containment is tried in exact arithmetic.
_MOST_EXACT = 1_000_000

_Kind = TypeVar("_Kind", bound="Cone")


class Cone:
    """What all kinds of cone share."""

    __slots__ = ("_coordinates", "_epsilon", "_exact", "_misjudged", "_prepared", "_shape")
    _prepared: _core.Cone
    _shape: tuple[int, ...]  # of the array that it was built from, for messages
    _coordinates: Names | None
    _epsilon: float
    _exact: NDArray[Any] | None  # the numbers as they were given, if they are exact
    _misjudged: bool  # whether the core may see other lines in them than they have
    _ARRAY: ClassVar[str]  # what the constructor calls that array
    _GENERATED: ClassVar[bool] = False  # whether the cone is that of the array's rows

    @property
    def ambient_dim(self) -> int:
        """The dimension of the space that the cone lies in.

        Example:
            >>> cd.PolyhedralCone([[1, 0, 0]]).ambient_dim
            3
        """
        return self._prepared.dim

    @property
    def coordinate_names(self) -> Names | None:
        """The names that the input gave to the coordinates, as text, or None.

        Example:
            >>> cd.PolyhedralCone([{"flour": 5, "butter": 1}]).coordinate_names
            ('flour', 'butter')
        """
        return self._coordinates or None

    def contains(self, other: ConeLike, tol: float = 1e-9, *, missing: Missing = "error") -> bool:
        """Whether a vector, or a whole cone, lies within `tol` radians of this cone.

        ``other in cone`` is short for this. Where rounding leaves the answer open, cones with flat
        sides are tested in exact arithmetic.

        Args:
            other: A vector, a cone object, or a 2-D array that stands for the cone of its rows.
            tol: The angle to allow.
            missing: See `solve`.

        Raises:
            ArithmeticError: If the answer cannot be proved either way.

        Example:
            >>> wedge = cd.PolyhedralCone([[1, 0], [1, 1]])
            >>> [2, 1] in wedge, [0, 1] in wedge
            (True, False)
            >>> wedge.contains([[2, 1], [1, 1.01]], tol=0.01)
            True
        """
        tol = tolerance(tol, "tol")
        given = other if isinstance(other, Cone) else vectors_of(other, "other", any_size=True)
        outer, inner = aligned(self, "the cone", given, "the other", missing)
        if isinstance(inner, Cone):
            prepared, exact, describe = inner._prepared, inner._exact, inner._description
            misjudged = inner._misjudged
        else:
            rows = inner.holding(np.atleast_2d(inner.given))
            if not rows.values.any():
                return True
            prepared, exact = prepare_rows(rows, "other")[0], exact_numbers(rows)
            describe = partial(Description.of, rows.given, 0, False)
            misjudged = precision.warn_if_near_line(rows, "other")

        def decide() -> bool | None:
            if max(math.prod(side_of(side, "").shape) for side in (outer, inner)) > _MOST_EXACT:
                return None
            first, second = outer._description(), describe()
            return None if first is None or second is None else includes(first, second, False)

        if misjudged or outer._misjudged:
            inside = decide()
            if inside or (inside is not None and tol == 0):
                return inside
        both_exact = exact is not None and outer._exact is not None
        return lies_within(prepared, outer._prepared, tol, both_exact, decide)

    def __contains__(self, other: ConeLike) -> bool:
        return self.contains(other)

    def __neg__(self: _Kind) -> _Kind:
        rows = self._given()
        return self._rebuilt(rows.holding(-rows.given))

    def _rows(self) -> Rows:
        """The doubles that the core was given, with each row scaled by a power of two."""
        return Rows(self._prepared.definition(), self._coordinates, None, self._epsilon)

    def _given(self) -> Rows:
        """What builds this cone again, with the same bits: the exact numbers, or else `_rows`."""
        rows = self._rows()
        return rows if self._exact is None else rows.holding(self._exact)

    def _description(self) -> Description | None:
        """The same numbers, as integers. None for a round cone."""
        return None

    def _build(self, rows: Rows) -> None:
        """The counterpart of `_given`."""
        raise NotImplementedError

    def _keep(self, prepared: _core.Cone, rows: Rows, exact: NDArray[Any] | None = None) -> None:
        self._exact, self._misjudged = exact, False
        self._prepared, self._shape = prepared, rows.values.shape
        self._coordinates, self._epsilon = rows.coordinates, rows.epsilon

    def _rebuilt(self: _Kind, rows: Rows) -> _Kind:
        cone = object.__new__(type(self))
        cone._build(rows)
        return cone

    def _moved(self: _Kind, move: Move, name: str) -> _Kind:
        return self._rebuilt(move.apply(self._given()))

    def __getstate__(self) -> dict[str, Any]:
        rows = self._rows()
        values = self._exact
        if values is None:
            narrow = rows.values.astype(np.float32)
            values = narrow if np.array_equal(narrow, rows.values) else rows.values
        return {
            "format": PICKLE_FORMAT,
            self._ARRAY: values,
            "coordinate_names": rows.coordinates,
            "generator_names": rows.generators,
            "epsilon": rows.epsilon,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._build(self._stored_rows(state))

    def _stored_rows(self, state: dict[str, Any]) -> Rows:
        require_known_format(state, "cone", PICKLE_FORMAT)
        names = state.get("coordinate_names"), state.get("generator_names")
        given = state[self._ARRAY]
        return Rows(given, *names, state.get("epsilon", DOUBLE)).holding(given)


ConeLike: TypeAlias = Cone | ArrayLike

_First = TypeVar("_First", bound=Cone | Rows)
_Second = TypeVar("_Second", bound=Cone | Rows)


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


@contextmanager
def naming(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        kind = _core.OnlyOrigin if isinstance(error, _core.OnlyOrigin) else ValueError
        raise kind(f"{name}: {error}") from None


def read_cone(value: ConeLike | Rows, name: str) -> Cone | Rows:
    """A cone as it is, or the rows of anything else."""
    return value if isinstance(value, Cone) else rows_of(value, name, any_size=True)


def vectors_of(value: ArrayLike, name: str, any_size: bool = False) -> Rows:
    vectors = read_array(value, name, any_size)
    if vectors.values.ndim not in (1, 2):
        shape = vectors.values.shape
        raise ValueError(f"{name} must be a vector, or one a row, but its shape is {shape}")
    warn_of_no_data(vectors.values, name)
    return vectors


def prepare_rows(rows: Rows, name: str) -> tuple[_core.Cone, NDArray[Any]]:
    """The core's polyhedral cone, and the array that it was given."""
    require_memory(12 * rows.values.size, f"preparing {name}", SMALLER_CONES)
    with explaining_memory(f"preparing {name}", SMALLER_CONES):
        values = for_core(rows.values)
        return _core.prepare([values], [name], 1)[0], values


def side_of(given: Cone | Rows, name: str) -> Side:
    if isinstance(given, Cone):
        return Side(name, given._shape, given._coordinates)
    return Side(name, given.values.shape, given.coordinates, given.generators)


def moved(given: _First, name: str, moves: dict[Names | None, Move]) -> _First:
    """A cone or rows in the space that `align` found."""
    move = moves.get(side_of(given, name).coordinates) if moves else None
    if move is None:
        return given
    if move.drops and isinstance(given, Cone) and not given._GENERATED:
        raise ValueError(
            f"{name} is not given by generators, so coordinates cannot be dropped from it; build"
            " it on the coordinates that all sides have"
        )
    return cast(
        _First,
        move.apply(given) if isinstance(given, Rows) else cast(Cone, given)._moved(move, name),
    )


def aligned(
    first: _First, name: str, second: _Second, other: str, missing: Missing
) -> tuple[_First, _Second]:
    """Two cones or arrays in one space, whose coordinates begin with those of the first."""
    sides = side_of(first, name), side_of(second, other)
    require_policy(missing)
    labelled = sides[0].coordinates is not None and sides[1].coordinates is not None
    if labelled and (moves := align(sides, missing)):
        first, second = moved(first, name, moves), moved(second, other, moves)
        sides = side_of(first, name), side_of(second, other)
    require_same_space(name, sides[0].shape, other, sides[1].shape)
    return first, second
