"""The kinds of cone. Each wraps a prepared, immutable cone of the core."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conedist import _core
from conedist._cones.containment import lies_within
from conedist._input.arrays import Array, finite, for_core, real_array, require_same_space, rows_of
from conedist._input.scalars import real_number, tolerance, whole_number
from conedist._system.formats import require_known_format
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory

#: The version of a pickled cone's state, a dict of this number and the constructor's arguments.
PICKLE_FORMAT = 1


class Cone:
    """What all kinds of cone share."""

    __slots__ = ("_prepared", "_shape")
    _prepared: _core.Cone
    _shape: tuple[int, ...]  # of the array that it was built from, for messages

    @property
    def ambient_dim(self) -> int:
        """The dimension of the space that the cone lies in."""
        return self._prepared.dim

    def contains(self, other: ConeLike, tol: float = 1e-9) -> bool:
        """Whether a vector, or a whole cone, lies within `tol` radians of this cone.

        A 1-D array is a vector; a 2-D array is the cone of its rows. Raises ArithmeticError if
        the answer cannot be proved either way.
        """
        tol = tolerance(tol, "tol")
        if not isinstance(other, Cone):
            rows = rows_of(np.atleast_2d(real_array(other, "u")), "u")
            require_same_space("the cone", self._shape, "the other", rows.shape)
            if not rows.any():
                return True
            other = as_cone(rows, "u")
        require_same_space("the cone", self._shape, "the other", other._shape)
        return lies_within(other._prepared, self._prepared, tol)

    def __contains__(self, other: ConeLike) -> bool:
        return self.contains(other)

    def __neg__(self) -> Cone:
        raise NotImplementedError

    def _arguments(self) -> dict[str, Any]:
        """What builds this cone again, with the same bits."""
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT, **self._arguments()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_known_format(state, "cone", PICKLE_FORMAT)
        type(self).__init__(self, **{key: state[key] for key in state if key != "format"})


ConeLike: TypeAlias = Cone | ArrayLike


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


class PolyhedralCone(Cone):
    """The non-negative combinations of some generators, one a row.

    The generators are copied, checked and prepared once, so build a cone where it is used more
    than once. Their lengths do not matter, and zero rows are ignored.
    """

    __module__ = "conedist"
    __slots__ = ()

    def __init__(self, generators: ArrayLike) -> None:
        self._prepare(rows_of(generators, "generators"), "generators")

    def _prepare(self, rows: NDArray[Any], name: str) -> None:
        require_memory(12 * rows.size, f"preparing {name}", SMALLER_CONES)
        with explaining_memory(f"preparing {name}", SMALLER_CONES):
            (self._prepared,) = _core.prepare([for_core(rows)], [name], 1)
        self._shape = rows.shape

    @classmethod
    def from_columns(cls, generators: ArrayLike) -> PolyhedralCone:
        """The cone of a matrix with one generator a column, as in the paper."""
        return cls(rows_of(generators, "generators").T)

    @property
    def generators(self) -> Array:
        """The generators at unit length, without the zero rows."""
        rows = self._prepared.definition()
        return _read_only(rows / np.linalg.norm(rows, axis=1, keepdims=True))

    def __neg__(self) -> PolyhedralCone:
        return PolyhedralCone(-self._prepared.definition())

    def _arguments(self) -> dict[str, Any]:
        rows = self._prepared.definition()
        narrow = rows.astype(np.float32)
        return {"generators": narrow if np.array_equal(narrow, rows) else rows}

    def __repr__(self) -> str:
        return f"<PolyhedralCone of {self._shape[0]} rows in R^{self.ambient_dim}>"


class Subspace(Cone):
    """The span of some rows.

    The rows are scaled to unit length, and one that lies within `rank_tol` of the span of the
    others adds no dimension.
    """

    __module__ = "conedist"
    __slots__ = ("_dim",)

    def __init__(self, basis: ArrayLike, rank_tol: float = 1e-10) -> None:
        rows = for_core(rows_of(basis, "basis"))
        rank_tol = real_number(rank_tol, "rank_tol")
        with _naming("Subspace"):
            self._prepared = _core.subspace(rows, rank_tol)
        self._shape = rows.shape
        self._dim = len(self._prepared.definition())

    @classmethod
    def from_data(cls, data: ArrayLike, k: int, rank_tol: float = 1e-10) -> Subspace:
        """The span of the `k` leading right singular vectors of the rows, which are not centred.

        It has fewer dimensions if singular values fall below `rank_tol` times the largest.
        """
        rows = finite(rows_of(data, "data"), "data")
        k = whole_number(k, "k", least=1)
        if not 0 <= real_number(rank_tol, "rank_tol") < 1:
            raise ValueError(f"rank_tol must lie in [0, 1), but is {rank_tol}")
        if not rows.any():
            raise ValueError("data: every row is zero, so they span no direction")
        _, values, directions = np.linalg.svd(rows / np.abs(rows).max(), full_matrices=False)
        return cls(directions[:k][values[:k] > rank_tol * values[0]])

    @property
    def basis(self) -> Array:
        """Orthonormal rows that span the subspace."""
        return _read_only(self._prepared.definition())

    @property
    def dim(self) -> int:
        """The dimension of the subspace."""
        return self._dim

    def __neg__(self) -> Subspace:
        return self

    def _arguments(self) -> dict[str, Any]:
        return {"basis": self._prepared.definition()}

    def __repr__(self) -> str:
        return f"<Subspace of dimension {self.dim} in R^{self.ambient_dim}>"


class RevolutionCone(Cone):
    """The vectors within `half_angle` radians, in [0, π/2), of an axis."""

    __module__ = "conedist"
    __slots__ = ("_half_angle",)

    def __init__(self, axis: ArrayLike, half_angle: float) -> None:
        vector = real_array(axis, "axis")
        if vector.ndim != 1 or vector.size == 0:
            raise ValueError(f"axis must be one vector, but its shape is {vector.shape}")
        self._half_angle = real_number(half_angle, "half_angle")
        with _naming("RevolutionCone"):
            self._prepared = _core.revolution(for_core(vector[None])[0], self._half_angle)
        self._shape = vector.shape

    @property
    def axis(self) -> Array:
        """The axis at unit length."""
        return _read_only(self._prepared.definition()[0])

    @property
    def half_angle(self) -> float:
        """The largest angle between the axis and a vector of the cone."""
        return self._half_angle

    def __neg__(self) -> RevolutionCone:
        return RevolutionCone(-self.axis, self.half_angle)

    def _arguments(self) -> dict[str, Any]:
        return {"axis": self._prepared.definition()[0], "half_angle": self.half_angle}

    def __repr__(self) -> str:
        return f"<RevolutionCone of half-angle {self.half_angle:g} in R^{self.ambient_dim}>"


def as_cone(value: ConeLike, name: str) -> Cone:
    """A cone as it is, or the polyhedral cone of an array; errors carry `name`."""
    if isinstance(value, Cone):
        return value
    cone = PolyhedralCone.__new__(PolyhedralCone)
    cone._prepare(rows_of(value, name), name)
    return cone


def as_pair(P: ConeLike, Q: ConeLike) -> tuple[Cone, Cone]:
    p, q = as_cone(P, "P"), as_cone(Q, "Q")
    require_same_space("P", p._shape, "Q", q._shape)
    return p, q
