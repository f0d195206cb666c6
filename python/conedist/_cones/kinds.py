"""The kinds of cone. Each wraps a prepared, immutable cone of the core."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conedist import _core
from conedist._cones import precision
from conedist._cones.base import Cone, ConeLike, aligned, prepare_rows, read_cone
from conedist._input.alignment import Missing, Move
from conedist._input.arrays import DOUBLE, Array, Rows, finite, for_core, row_exponents
from conedist._input.constraints import constraints_of
from conedist._input.names import AXIS_HEADING, Names
from conedist._input.rows import read_array, rows_of
from conedist._input.scalars import real_number, whole_number
from conedist._system.errors import warn_at_caller
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


class _Convertible(Cone):
    """The conversions between the two descriptions of a polyhedral cone."""

    __slots__ = ()

    def to_generators(self) -> PolyhedralCone:
        """The same cone by its extreme rays and its lines, each line in both directions.

        A PolyhedralCone is returned as it is. The arithmetic is exact, so the list is complete.
        Raises ValueError for a round cone, and past 20,000 rays or a few seconds' work.
        """
        if isinstance(self, PolyhedralCone):
            return self
        with explaining_memory("converting a cone", SMALLER_CONES):
            return self._generated_by(self._prepared.to_generators())

    def to_inequalities(self) -> InequalityCone:
        """The same cone by the normals of its facets and its equalities. See `to_generators`."""
        if isinstance(self, InequalityCone):
            return self
        with explaining_memory("converting a cone", SMALLER_CONES):
            prepared = self._prepared.to_inequalities()
            rows = prepared.definition()
        # The equalities come last, twice, and no other two rows are opposite.
        opposite = np.flatnonzero((rows == -rows[-1:]).all(axis=1))
        equalities = len(rows) - 1 - int(opposite[-1]) if len(opposite) else 0
        return self._bounded_by(prepared, equalities)

    def _generated_by(self, prepared: _core.Cone) -> PolyhedralCone:
        cone = object.__new__(PolyhedralCone)
        cone._build(Rows(prepared.definition() + 0.0, self._coordinates))
        return cone

    def _bounded_by(self, prepared: _core.Cone, equalities: int = 0) -> InequalityCone:
        cone = object.__new__(InequalityCone)
        rows = prepared.definition()
        cone._equality_count = equalities
        cone._keep(prepared, Rows(rows[: len(rows) - equalities], self._coordinates))
        return cone


class PolyhedralCone(_Convertible):
    """The non-negative combinations of some generators, one a row.

    The generators are copied, checked and prepared once, so build a cone where it is used more
    than once. Their lengths matter only to the weights of `explain`, and zero rows are ignored. A
    data frame's names of columns and rows are kept.
    """

    __module__ = "conedist"
    __slots__ = ("_exponents", "_nonzero", "_row_names")
    _ARRAY = "generators"
    _GENERATED = True
    # Each has one entry for each row as it was given, the zero ones too.
    _row_names: Names | None
    _nonzero: NDArray[np.bool_]  # whether the core kept it
    _exponents: NDArray[np.intc] | None  # it is 2^this times the core's; format 1 did not keep it

    def __init__(self, generators: ArrayLike) -> None:
        rows = rows_of(generators, "generators")
        self._build(rows)
        precision.warn_if_near_line(rows, "generators")

    def _build(self, rows: Rows, name: str = "generators") -> None:
        prepared, values = prepare_rows(rows, name)
        self._keep(prepared, rows)
        self._row_names = rows.generators
        fractions, exponents = np.frexp(_core.row_peaks(values))
        if rows.values.itemsize > values.itemsize == 8:  # Long doubles were scaled on their way.
            exponents += row_exponents(rows.values)
        self._nonzero, self._exponents = fractions.astype(bool), exponents

    def _rows(self) -> Rows:
        rows = super()._rows()._replace(generators=self._row_names)
        if self._nonzero.all():
            return rows
        values = np.zeros(self._shape)
        values[self._nonzero] = rows.values
        return rows._replace(values=values)

    def _rebuilt(self, rows: Rows) -> PolyhedralCone:
        cone = super()._rebuilt(rows)
        cone._exponents = self._exponents
        return cone

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "exponents": self._exponents}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._exponents = state.get("exponents")

    @classmethod
    def from_columns(cls, generators: ArrayLike) -> PolyhedralCone:
        """The cone of a matrix with one generator a column, as in the paper.

        A data frame's index, or its leading column of text, names the coordinates.
        """
        rows: Any = rows_of(generators, "generators").transposed()
        if rows.generators and not rows.coordinates and AXIS_HEADING.fullmatch(rows.generators[0]):
            warn_at_caller(
                f"the column {rows.generators[0]!r} is taken as a generator; if it names the"
                " coordinates, make it the index"
            )
        return cls(rows)

    @property
    def generators(self) -> Array:
        """The generators at unit length, without the zero rows."""
        rows = self._prepared.definition()
        return _read_only(rows / np.linalg.norm(rows, axis=1, keepdims=True))

    @property
    def generator_names(self) -> Names | None:
        """The names that the input gave to the rows of `generators`, as text, or None."""
        names = self._row_names
        return None if names is None else tuple(compress(names, self._nonzero))

    def dual(self) -> InequalityCone:
        """The vectors at no more than a right angle to all of the cone: its rows as normals.

        Raises ValueError if that leaves only the origin.
        """
        return self._bounded_by(self._prepared.dual())

    def __repr__(self) -> str:
        return f"<PolyhedralCone of {self._shape[0]} rows in R^{self.ambient_dim}>"


class InequalityCone(_Convertible):
    """The vectors v with ``normals @ v >= 0`` and ``equalities @ v == 0``.

    Either array may be sparse, or have no rows; `normals` may be None if there are equalities.
    Zero rows are ignored. Raises ValueError if only the origin is left.
    """

    __module__ = "conedist"
    __slots__ = ("_equality_count",)
    _ARRAY = "constraints"
    # `_rows` has the normals and then so many equalities. The core has those twice.
    _equality_count: int

    def __init__(self, normals: ArrayLike | None, equalities: ArrayLike | None = None) -> None:
        one_sided, two_sided = constraints_of(normals, equalities)
        self._prepare(one_sided, two_sided.values)

    def _prepare(self, normals: Rows, equalities: NDArray[Any]) -> None:
        what = "preparing the constraints"
        require_memory(36 * (normals.values.size + 2 * equalities.size), what, SMALLER_CONES)
        with explaining_memory(what, SMALLER_CONES), _naming("InequalityCone"):
            parts = [for_core(part).astype(np.float64) for part in (normals.values, equalities)]
            prepared = _core.inequalities(*parts)
            kept = [part[part.any(axis=1)] for part in parts]
        self._equality_count = len(kept[1])
        self._keep(prepared, normals._replace(values=np.vstack(kept)))

    def _build(self, rows: Rows) -> None:
        first = len(rows.values) - self._equality_count
        self._prepare(rows._replace(values=rows.values[:first]), rows.values[first:])

    def _rows(self) -> Rows:
        rows = super()._rows()
        return rows._replace(values=rows.values[: self._shape[0]])

    def _rebuilt(self, rows: Rows) -> InequalityCone:
        """Rows beyond this cone's own are further equalities."""
        cone = object.__new__(InequalityCone)
        cone._equality_count = self._equality_count + len(rows.values) - self._shape[0]
        cone._build(rows)
        return cone

    def _moved(self, move: Move, name: str) -> InequalityCone:
        """A coordinate that the cone lacks is zero on it, and not free."""
        rows = move.apply(self._rows())
        added = np.setdiff1d(np.arange(len(move.names)), move.positions)
        axes = added[:, None] == np.arange(len(move.names))
        return self._rebuilt(rows._replace(values=np.vstack([rows.values, axes])))

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "equalities": self._equality_count}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._equality_count = state.get("equalities", 0)
        super().__setstate__(state)

    @property
    def normals(self) -> Array:
        """The inward normals at unit length, without the zero rows."""
        return _read_only(self._unit_rows()[: self._shape[0] - self._equality_count])

    @property
    def equalities(self) -> Array:
        """The equalities at unit length, without the zero rows."""
        return _read_only(self._unit_rows()[self._shape[0] - self._equality_count :])

    def _unit_rows(self) -> Array:
        rows = self._rows().values
        unit: Array = rows / np.linalg.norm(rows, axis=1, keepdims=True)
        return unit

    def dual(self) -> PolyhedralCone:
        """The cone of the normals and of ± the equalities; ValueError if there are neither."""
        return self._generated_by(self._prepared.dual())

    def __repr__(self) -> str:
        normals = self._shape[0] - self._equality_count
        equalities = f" and {self._equality_count} equalities" if self._equality_count else ""
        return f"<InequalityCone of {normals} inequalities{equalities} in R^{self.ambient_dim}>"


class Subspace(_Convertible):
    """The span of some rows.

    The rows are scaled to unit length, and one that lies within `rank_tol` of the span of the
    others adds no dimension. By default that is 1e-10; for a type narrower than float64, the
    dimensions that its rounding could have made are left out as well.
    """

    __module__ = "conedist"
    __slots__ = ("_dim",)
    _ARRAY = "basis"

    def __init__(self, basis: ArrayLike, rank_tol: float | None = None) -> None:
        self._span(rows_of(basis, "basis"), "basis", rank_tol)

    def _span(self, rows: Rows, name: str, rank_tol: float | None) -> None:
        narrow = rank_tol is None and rows.epsilon > DOUBLE
        rank_tol = precision.RANK_TOL if rank_tol is None else real_number(rank_tol, "rank_tol")
        # The core makes two copies in double precision, besides the one that it may be given.
        copies = 2 if rows.values.dtype == np.float64 else 3
        require_memory(8 * copies * rows.values.size, f"preparing {name}", SMALLER_CONES)
        with explaining_memory(f"preparing {name}", SMALLER_CONES):
            values = finite(for_core(rows.values), name)
            if narrow:
                values = np.ascontiguousarray(precision.without_noise(values, rows.epsilon))
            with _naming("Subspace"):
                self._keep(_core.subspace(values, rank_tol), rows)
        self._dim = len(self._prepared.definition())

    def _build(self, rows: Rows) -> None:
        self._span(rows, "basis", precision.RANK_TOL)

    @classmethod
    def from_data(cls, data: ArrayLike, k: int, rank_tol: float | None = None) -> Subspace:
        """The span of the `k` leading right singular vectors of the rows, which are not centred.

        It has fewer dimensions if singular values fall below `rank_tol` times the largest. By
        default that is 1e-10, or what the rounding of a type narrower than float64 could make.
        """
        given = rows_of(data, "data")
        k = whole_number(k, "k", least=1)
        if rank_tol is not None and not 0 <= real_number(rank_tol, "rank_tol") < 1:
            raise ValueError(f"rank_tol must lie in [0, 1), but is {rank_tol}")
        require_memory(32 * given.values.size, "decomposing data", SMALLER_CONES)
        rows = finite(given.values, "data")
        if not rows.any():
            raise ValueError("data: every row is zero, so they span no direction")
        with explaining_memory("decomposing data", SMALLER_CONES):
            rows = rows / np.abs(rows).max()
            _, values, directions = np.linalg.svd(rows, full_matrices=False)
        if rank_tol is None:
            noise = precision.noise_level(rows, given.epsilon) / values[0]
            rank_tol = min(max(precision.RANK_TOL, noise), 0.5)
        basis = directions[:k][values[:k] > rank_tol * values[0]]
        leading: Any = Rows(basis, given.coordinates, None, given.epsilon)
        return cls(leading, precision.RANK_TOL)

    @property
    def basis(self) -> Array:
        """Orthonormal rows that span the subspace."""
        return _read_only(self._prepared.definition())

    @property
    def dim(self) -> int:
        """The dimension of the subspace."""
        return self._dim

    def dual(self) -> Subspace:
        """The orthogonal complement; ValueError if that is only the origin."""
        with explaining_memory("finding the complement", SMALLER_CONES):
            return self._rebuilt(Rows(self._prepared.dual().definition(), self._coordinates))

    def __neg__(self) -> Subspace:
        return self

    def __repr__(self) -> str:
        return f"<Subspace of dimension {self.dim} in R^{self.ambient_dim}>"


class RevolutionCone(_Convertible):
    """The vectors within `half_angle` radians, in [0, π/2), of an axis."""

    __module__ = "conedist"
    __slots__ = ("_half_angle",)
    _ARRAY = "axis"

    def __init__(self, axis: ArrayLike, half_angle: float) -> None:
        vector = read_array(axis, "axis")
        if vector.values.ndim != 1 or vector.values.size == 0:
            raise ValueError(f"axis must be one vector, but its shape is {vector.values.shape}")
        self._half_angle = real_number(half_angle, "half_angle")
        self._build(vector)

    def _build(self, rows: Rows) -> None:
        axis = for_core(rows.values[None])[0].astype(np.float64, copy=False)
        with _naming("RevolutionCone"):
            self._keep(_core.revolution(axis, self._half_angle), rows)

    def _rows(self) -> Rows:
        rows = super()._rows()
        return rows._replace(values=rows.values[0])

    def _rebuilt(self, rows: Rows) -> RevolutionCone:
        axis: Any = rows
        return RevolutionCone(axis, self._half_angle)

    def _moved(self, move: Move, name: str) -> RevolutionCone:
        if len(move.names) > self.ambient_dim and self._half_angle > 0:
            raise ValueError(
                f"{name} is a RevolutionCone, which is no longer round once coordinates of zeros"
                " are added; build it on an axis that has all the coordinates"
            )
        return super()._moved(move, name)

    @property
    def axis(self) -> Array:
        """The axis at unit length."""
        return _read_only(self._prepared.definition()[0])

    @property
    def half_angle(self) -> float:
        """The largest angle between the axis and a vector of the cone."""
        return self._half_angle

    def dual(self) -> RevolutionCone | InequalityCone:
        """The revolution cone of half-angle π/2 - `half_angle`; for a ray, a half-space."""
        half_angle = math.pi / 2 - self._half_angle
        if half_angle == math.pi / 2 or self.ambient_dim == 1:
            return self._bounded_by(self._prepared.dual())
        axis: Any = self._rows()
        return RevolutionCone(axis, half_angle)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "half_angle": self._half_angle}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._half_angle = state.get("half_angle", 0.0)
        super().__setstate__(state)

    def __repr__(self) -> str:
        return f"<RevolutionCone of half-angle {self.half_angle:g} in R^{self.ambient_dim}>"


def as_cone(value: ConeLike | Rows, name: str, warn: bool = True) -> Cone:
    """A cone as it is, or the polyhedral cone of an array; errors carry `name`."""
    if isinstance(value, Cone):
        return value
    cone, rows = object.__new__(PolyhedralCone), rows_of(value, name)
    cone._build(rows, name)
    if warn:
        precision.warn_if_near_line(rows, name)
    return cone


def as_subspace(value: Subspace | ArrayLike, name: str) -> Subspace:
    """The same, with an array standing for its span."""
    if isinstance(value, Subspace):
        return value
    if isinstance(value, Cone):
        raise TypeError(f"{name} must be a Subspace or an array, but is {value!r}")
    span = object.__new__(Subspace)
    span._span(rows_of(value, name), name, None)
    return span


def with_generators(cone: Cone, name: str) -> PolyhedralCone:
    """The cone, if it is of the kind that has generators."""
    if not isinstance(cone, PolyhedralCone):
        raise TypeError(
            f"{name} must be a PolyhedralCone or an array, since the angles are those of its"
            f" generators, but is {cone!r}"
        )
    return cone


def as_pair(P: ConeLike, Q: ConeLike, missing: Missing) -> tuple[Cone, Cone]:
    """Two cones in one space. Two that are so already pass at next to no cost."""
    if (
        isinstance(P, Cone)
        and isinstance(Q, Cone)
        and P._coordinates == Q._coordinates
        and P._shape[-1] == Q._shape[-1]
        and missing in ("error", "zero")
    ):
        return P, Q
    p, q = aligned(read_cone(P, "P"), "P", read_cone(Q, "Q"), "Q", missing)
    return as_cone(p, "P"), as_cone(q, "Q")
