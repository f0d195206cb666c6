"""Polyhedral cones by generators and by inequalities, and the conversions between the two."""

from __future__ import annotations

from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conedist import _core
from conedist._cones import precision
from conedist._cones.base import Cone, naming, prepare_rows, read_only
from conedist._input.alignment import Move
from conedist._input.arrays import Array, Rows, for_core, row_exponents
from conedist._input.constraints import constraints_of
from conedist._input.names import AXIS_HEADING, Names
from conedist._input.rows import rows_of
from conedist._system.errors import warn_at_caller
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory


class Convertible(Cone):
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


class PolyhedralCone(Convertible):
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
        self._row_names = rows.generators or None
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
        # A row that has lost its largest entry was scaled once more.
        before, now = self._exponents, cone._exponents
        cone._exponents = None if before is None or now is None else before + now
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
        return read_only(rows / np.linalg.norm(rows, axis=1, keepdims=True))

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


class InequalityCone(Convertible):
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
        with explaining_memory(what, SMALLER_CONES), naming("InequalityCone"):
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
        return read_only(self._unit_rows()[: self._shape[0] - self._equality_count])

    @property
    def equalities(self) -> Array:
        """The equalities at unit length, without the zero rows."""
        return read_only(self._unit_rows()[self._shape[0] - self._equality_count :])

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
