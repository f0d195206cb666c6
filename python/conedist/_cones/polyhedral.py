"""Polyhedral cones by generators and by inequalities, and the conversions between the two."""

from __future__ import annotations

import math
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conedist import _core
from conedist._cones import precision
from conedist._cones.base import Cone, naming, prepare_rows, read_only
from conedist._cones.conversion import converted
from conedist._cones.description import Description, as_array, both_ways, exact_numbers
from conedist._cones.thin import OnlyOrigin, prepare_exact
from conedist._input.alignment import Move
from conedist._input.arrays import DOUBLE, Array, Rows, finite, for_core, row_exponents
from conedist._input.axes import warn_of_axis
from conedist._input.constraints import constraints_of
from conedist._input.exact import rationals
from conedist._input.names import Names
from conedist._input.no_data import warn_of_no_data
from conedist._input.rows import rows_of
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory


class Convertible(Cone):
    """The conversions between the two descriptions of a polyhedral cone."""

    __slots__ = ()

    def to_generators(self) -> PolyhedralCone:
        """The same cone as a `PolyhedralCone`: its extreme rays, and its lines in both directions.

        A `PolyhedralCone` is returned as it is. Integers, fractions and floats that are whole
        numbers give the exact list. Other floats give a cone that is right to 1e-6 radians, or a
        `PrecisionWarning`.

        Raises:
            ValueError: For a round cone, and past 20,000 rays or a few seconds' work.

        Example:
            The cone with y >= 0 and x >= y has two edges.

            >>> wedge = cd.InequalityCone([[0, 1], [1, -1]]).to_generators()
            >>> sorted(wedge.generators.round(2).tolist())
            [[0.71, 0.71], [1.0, 0.0]]
        """
        if isinstance(self, PolyhedralCone):
            return self
        with explaining_memory("converting a cone", SMALLER_CONES):
            found = converted(self, inequalities=False)
            if isinstance(found, _core.Cone):
                return self._generated_by(found.definition() + 0.0)
            return self._generated_by(as_array(found.rows, found.dim))

    def to_inequalities(self) -> InequalityCone:
        """The same cone as an `InequalityCone`: the normals of its facets, and its equalities.

        An `InequalityCone` is returned as it is. The accuracy and the limits are those of
        `to_generators`.

        Example:
            A flat wedge in space has two sides, and lies in one plane.

            >>> wedge = cd.PolyhedralCone([[1, 0, 0], [1, 1, 0]]).to_inequalities()
            >>> len(wedge.normals), len(wedge.equalities)
            (2, 1)
        """
        if isinstance(self, InequalityCone):
            return self
        with explaining_memory("converting a cone", SMALLER_CONES):
            found = converted(self, inequalities=True)
            if isinstance(found, Description):
                rows = as_array(found.one_sided + found.two_sided, found.dim)
                return self._cut_out_by(rows, len(found.two_sided), self._prepared.to_generators())
            doubles = found.definition()
        # The equalities come last, twice, and no other two rows are opposite.
        opposite = np.flatnonzero((doubles == -doubles[-1:]).all(axis=1))
        equalities = len(doubles) - 1 - int(opposite[-1]) if len(opposite) else 0
        return self._bounded_by(found, equalities)

    def _generated_by(self, generators: NDArray[Any]) -> PolyhedralCone:
        cone = object.__new__(PolyhedralCone)
        cone._build(Rows(generators, self._coordinates).holding(generators))
        if cone._misjudged:
            precision.warn_of_misjudged("the list of generators")
        return cone

    def _cut_out_by(
        self, exact: NDArray[Any], equalities: int, rays: _core.Cone | None = None
    ) -> InequalityCone:
        cone = object.__new__(InequalityCone)
        cone._equality_count = equalities
        cone._build(Rows(exact, self._coordinates).holding(exact), rays)
        if cone._misjudged:
            precision.warn_of_misjudged("the list of inequalities", "equalities")
        return cone

    def _bounded_by(self, prepared: _core.Cone, equalities: int = 0) -> InequalityCone:
        cone = object.__new__(InequalityCone)
        rows = prepared.definition()
        cone._equality_count, cone._by_rays = equalities, False
        cone._keep(prepared, Rows(rows[: len(rows) - equalities], self._coordinates))
        return cone


def _powers_between(exact: NDArray[Any], values: NDArray[Any]) -> NDArray[np.intc]:
    """The powers of two that take rows of doubles to the exact ones that they are multiples of."""
    peaks = zip(np.abs(exact).max(axis=1), np.abs(values).max(axis=1), strict=True)
    logs = (
        math.log2(peak.numerator) - math.log2(peak.denominator) - math.log2(near) if peak else 0
        for peak, near in peaks
    )
    return np.array(list(map(round, logs)), np.intc)


class PolyhedralCone(Convertible):
    """The cone of some generators: all their sums with non-negative weights.

    Every function takes a plain array in its place. But a cone object is copied, checked and
    prepared only once, so build one where a cone is used many times.

    Args:
        generators: One generator a row. Zero rows are ignored, and the lengths of the others matter
            only to the weights of `explain`. A data frame's names of columns and rows are kept.

    Example:
        >>> cone = cd.PolyhedralCone([[3, 4], [0, 2]])
        >>> cone
        <PolyhedralCone of 2 rows in R^2>
        >>> cone.generators
        array([[0.6, 0.8],
               [0. , 1. ]])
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
        rows = rows_of(generators, "generators", any_size=True)
        self._build(rows)
        warn_of_no_data(rows.values, "generators")
        self._warn(rows, "generators")

    def _warn(self, rows: Rows, name: str) -> None:
        if self._misjudged:
            precision.warn_of_misjudged(name)
        elif precision.nearly_holds_line(rows):
            precision.warn_of_near_lines([name])

    def _build(self, rows: Rows, name: str = "generators") -> None:
        prepared, values = prepare_rows(rows, name)
        self._keep(prepared, rows, exact := exact_numbers(rows))
        self._misjudged = exact is not None and precision.misjudges_lines(exact, values)
        self._row_names = rows.generators or None
        exponents = prepared.row_exponents()
        self._nonzero = exponents != _core.ZERO_ROW
        exponents *= self._nonzero
        if rows.values.itemsize > values.itemsize == 8:  # Long doubles were scaled on their way.
            exponents += row_exponents(rows.values)
        if rows.rescaled:
            exponents += _powers_between(rows.given, values)
        self._exponents = exponents

    def _rows(self) -> Rows:
        rows = super()._rows()._replace(generators=self._row_names)
        if self._nonzero.all():
            return rows
        values = np.zeros(self._shape)
        values[self._nonzero] = rows.values
        return rows._replace(values=values)

    def _description(self) -> Description:
        return Description.of(self._given().given, 0, False)

    def _rebuilt(self, rows: Rows) -> PolyhedralCone:
        cone = super()._rebuilt(rows)
        if self._exact is not None:  # Those rows have their own lengths.
            return cone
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

        A data frame's index, or its leading column of text, names the coordinates, and its columns
        name the generators.

        Example:
            >>> import pandas as pd
            >>> recipes = pd.DataFrame({"bread": [5, 0], "pastry": [1, 1]}, ["flour", "butter"])
            >>> cone = cd.PolyhedralCone.from_columns(recipes)
            >>> cone.generator_names, cone.coordinate_names
            (('bread', 'pastry'), ('flour', 'butter'))
        """
        rows: Any = rows_of(generators, "generators", any_size=True).transposed()
        warn_of_axis(rows)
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

    def extreme_rays(self) -> NDArray[np.intp]:
        """The indices of a least set of rows that generates the cone, in ascending order.

        They number the rows as they were given, the zero rows included. Of several rows on one
        extreme ray, the first is named. Every row that is left out is within 1e-12 radians of the
        cone of those that are named. That holds for integers and fractions too, so rows that close
        are not told apart. A mixture that was rounded to float32 is mostly farther out, and stays.

        A cone that holds a line has no extreme rays. It gets a set that generates it, and of which
        no row can be spared. For d dimensions of lines, that set has from d + 1 to 2d rows within
        them, and another choice of those may be smaller.

        Example:
            >>> cd.PolyhedralCone([[1, 0], [1, 1], [0, 0], [0, 1], [2, 0]]).extreme_rays().tolist()
            [0, 3]
            >>> cd.PolyhedralCone([[1, 0], [1, 1], [0, 1], [-1, 0]]).extreme_rays().tolist()
            [0, 1, 3]
        """
        with explaining_memory("finding the extreme rays", SMALLER_CONES):
            return np.flatnonzero(self._nonzero)[_core.extreme_rows(self._prepared)]

    def dual(self) -> InequalityCone:
        """The dual cone: the vectors that are within a right angle of every vector of this one.

        It is the `InequalityCone` whose normals are these generators. Raises ValueError if that
        leaves only the origin.

        Example:
            >>> [1, -1] in cd.PolyhedralCone([[1, 0], [1, 1]]).dual()
            True
        """
        if self._exact is None:
            return self._bounded_by(self._prepared.dual())
        try:
            return self._cut_out_by(self._exact, 0)
        except OnlyOrigin:
            cause = "the cone is the whole space, so its dual holds only the origin"
            raise ValueError(cause) from None

    def __repr__(self) -> str:
        return f"<PolyhedralCone of {self._shape[0]} rows in R^{self.ambient_dim}>"


def _stacked(normals: Rows, equalities: Rows) -> Rows:
    """As exact numbers if both are, or if one has some that doubles cannot hold."""
    exact = [exact_numbers(part) for part in (normals, equalities)]
    if exact[0] is not None and exact[1] is not None:
        return normals.holding(np.vstack([exact[0], exact[1]]))._replace(epsilon=DOUBLE)
    parts = {"normals": normals, "equalities": equalities}
    if all(part is None or part.dtype != object for part in exact):
        doubles = np.vstack([for_core(part.values) for part in parts.values()])
        epsilon = max(normals.epsilon, equalities.epsilon)
        return normals._replace(values=doubles, epsilon=epsilon)
    with naming("InequalityCone"):
        for name, part in parts.items():
            finite(part.values, name)
    return normals.holding(np.vstack([rationals(part.given) for part in parts.values()]))


class InequalityCone(Convertible):
    """The cone of the vectors v with ``normals @ v >= 0`` and ``equalities @ v == 0``.

    Either array may be sparse, or have no rows. Zero rows are ignored.

    Args:
        normals: One inequality a row. It may be None if there are equalities.
        equalities: One equality a row, or None.

    Raises:
        ValueError: If only the origin is left, and past a size of about 6,000 coordinates with as
            many constraints.

    Example:
        Three flows, none of them negative, of which the first splits into the other two:

        >>> flows = cd.InequalityCone(np.eye(3), equalities=[[1, -1, -1]])
        >>> [3, 2, 1] in flows, [3, 2, 2] in flows
        (True, False)
        >>> flows.normals.shape, flows.equalities.shape
        ((3, 3), (1, 3))
    """

    __module__ = "conedist"
    __slots__ = ("_by_rays", "_equality_count")
    _ARRAY = "constraints"
    # `_rows` has the normals and then so many equalities. The core has those twice.
    _equality_count: int
    _by_rays: bool  # whether the core has its extreme rays in their place; see `prepare_exact`

    def __init__(self, normals: ArrayLike | None, equalities: ArrayLike | None = None) -> None:
        one_sided, two_sided = constraints_of(normals, equalities)
        self._equality_count, dim = two_sided.values.shape
        if self._equality_count:  # The core would refuse only after several copies were made.
            with naming("InequalityCone"):
                _core.require_searchable(len(one_sided.values) + 2 * self._equality_count, dim)
        self._build(_stacked(one_sided, two_sided))
        if self._misjudged:
            precision.warn_of_misjudged("InequalityCone", "equalities")

    def _build(self, rows: Rows, rays: _core.Cone | None = None) -> None:
        what, first = "preparing the constraints", len(rows.values) - self._equality_count
        size = (len(rows.values) + self._equality_count) * rows.values.shape[1]
        require_memory(36 * size, what, SMALLER_CONES)
        with explaining_memory(what, SMALLER_CONES):
            values = for_core(rows.values).astype(np.float64, copy=False)
            kept = np.asarray(values.any(axis=1))
            self._equality_count = int(kept[first:].sum())
            self._by_rays = misjudged = False
            if (exact := exact_numbers(rows)) is None:
                with naming("InequalityCone"):
                    prepared = _core.inequalities(values[:first], values[first:])
            else:
                exact = exact[kept]
                found = prepare_exact(exact, values[kept], self._equality_count, rays)
                prepared, self._by_rays, misjudged = found
        self._keep(prepared, rows._replace(values=values[kept]), exact)
        self._misjudged = misjudged

    def _rows(self) -> Rows:
        rows = super()._rows()
        if self._exact is None or not self._by_rays:
            return rows._replace(values=rows.values[: self._shape[0]])
        values = rows.holding(self._exact).values.astype(np.float64)
        return rows._replace(values=np.ldexp(values, -row_exponents(values)[:, None]))

    def _description(self) -> Description:
        return Description.of(self._given().given, self._equality_count, True)

    def _rebuilt(self, rows: Rows) -> InequalityCone:
        """Rows beyond this cone's own are further equalities."""
        cone = object.__new__(InequalityCone)
        cone._equality_count = self._equality_count + len(rows.values) - self._shape[0]
        cone._build(rows)
        return cone

    def _moved(self, move: Move, name: str) -> InequalityCone:
        """A coordinate that the cone lacks is zero on it, and not free."""
        rows = move.apply(self._given())
        added = np.setdiff1d(np.arange(len(move.names)), move.positions)
        axes = added[:, None] == np.arange(len(move.names))
        return self._rebuilt(rows.holding(np.vstack([rows.given, axes.astype(np.int8)])))

    def __getstate__(self) -> dict[str, Any]:
        rays = self._prepared.definition() if self._by_rays else None
        return {**super().__getstate__(), "equalities": self._equality_count, "rays": rays}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._equality_count = state.get("equalities", 0)
        rows, rays = self._stored_rows(state), state.get("rays")
        self._build(rows, None if rays is None else prepare_rows(Rows(rays), "rays")[0])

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
        """The dual cone: the `PolyhedralCone` of the normals, and of the equalities both ways.

        Raises ValueError if there are no constraints, since only the origin is then left.

        Example:
            >>> cd.InequalityCone([[3, 4]]).dual().generators
            array([[0.6, 0.8]])
        """
        if self._exact is None or not len(self._exact):
            return self._generated_by(self._prepared.dual().definition() + 0.0)
        return self._generated_by(both_ways(self._exact, self._equality_count))

    def __repr__(self) -> str:
        normals = self._shape[0] - self._equality_count
        equalities = f" and {self._equality_count} equalities" if self._equality_count else ""
        return f"<InequalityCone of {normals} inequalities{equalities} in R^{self.ambient_dim}>"
