"""Subspaces, whose rank follows the precision of their rows."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from conedist import _core
from conedist._cones import precision
from conedist._cones.base import naming, read_only
from conedist._cones.description import Description, as_array, exact_numbers
from conedist._cones.polyhedral import Convertible
from conedist._input.arrays import DOUBLE, Array, Rows, finite, for_core
from conedist._input.no_data import warn_of_no_data
from conedist._input.rows import rows_of
from conedist._input.scalars import real_number, whole_number
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory


class Subspace(Convertible):
    """The span of some rows: all their sums, with weights of either sign.

    Args:
        basis: One vector a row. They need be neither orthogonal nor independent.
        rank_tol: The rows are scaled to unit length, and one that lies within this of the span of
            the others adds no dimension. By default it is 1e-10. For a type narrower than float64,
            the default also leaves out the dimensions that rounding could have made.

    Example:
        >>> plane = cd.Subspace([[1, 0, 0], [1, 1, 0], [0, 2, 0]])
        >>> plane.dim, plane.basis.shape
        (2, (2, 3))
        >>> [-5, 3, 0] in plane
        True
    """

    __module__ = "conedist"
    __slots__ = ("_dim",)
    _ARRAY = "basis"

    def __init__(self, basis: ArrayLike, rank_tol: float | None = None) -> None:
        self._span(rows := rows_of(basis, "basis", any_size=True), "basis", rank_tol)
        warn_of_no_data(rows.values, "basis")
        self._warn("basis")

    def _warn(self, name: str) -> None:
        if self._misjudged:
            precision.warn_of_misjudged(name, "rank")

    def _span(self, rows: Rows, name: str, rank_tol: float | None) -> None:
        chosen, narrow = rank_tol is not None, rank_tol is None and rows.epsilon > DOUBLE
        rank_tol = precision.RANK_TOL if rank_tol is None else real_number(rank_tol, "rank_tol")
        # The core makes two copies in double precision, besides the one that it may be given.
        copies = 2 if rows.values.dtype == np.float64 else 3
        require_memory(8 * copies * rows.values.size, f"preparing {name}", SMALLER_CONES)
        with explaining_memory(f"preparing {name}", SMALLER_CONES):
            values = finite(for_core(rows.values), name)
            if narrow:
                values = np.ascontiguousarray(precision.without_noise(values, rows.epsilon))
            with naming("Subspace"):
                self._keep(_core.subspace(values, rank_tol), rows)
        self._dim = len(self._prepared.definition())
        if (exact := exact_numbers(rows)) is None:
            return
        # A tolerance of the caller's own is there to leave dimensions out.
        if not chosen:
            self._exact, self._misjudged = exact, precision.misjudges_rank(exact, self._dim)
        elif self._dim == min(exact.shape) and rank_tol >= precision.RANK_TOL:
            self._exact = exact

    def _description(self) -> Description:
        rows = self._given().given
        return Description.of(rows, len(rows), False)

    def _build(self, rows: Rows) -> None:
        self._span(rows, "basis", None if rows.is_exact else precision.RANK_TOL)

    @classmethod
    def from_data(cls, data: ArrayLike, k: int, rank_tol: float | None = None) -> Subspace:
        """The subspace of `k` dimensions that fits some rows best.

        It is the span of their leading right singular vectors. The rows are not centred.

        Args:
            data: One vector a row.
            k: The most dimensions to keep.
            rank_tol: Directions whose singular values are below this times the largest are left
                out. By default it is 1e-10, or what the rounding of a narrower type could make.

        Example:
            >>> line = cd.Subspace.from_data([[5, 0.1], [5, -0.1]], k=1)
            >>> abs(line.basis).round(4)
            array([[1., 0.]])
        """
        given = rows_of(data, "data")
        warn_of_no_data(given.values, "data")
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
        return read_only(self._prepared.definition())

    @property
    def dim(self) -> int:
        """The dimension of the subspace."""
        return self._dim

    def dual(self) -> Subspace:
        """The orthogonal complement. Raises ValueError if that is only the origin.

        Example:
            >>> cd.Subspace([[1, 0, 0]]).dual()
            <Subspace of dimension 2 in R^3>
        """
        with explaining_memory("finding the complement", SMALLER_CONES):
            normals = None if self._exact is None else self._description().converted(brief=True)
            if normals is not None and normals.two_sided:
                exact = as_array(normals.two_sided, normals.dim)
                dual = self._rebuilt(Rows(exact, self._coordinates).holding(exact))
                dual._warn("the complement")
                return dual
            return self._rebuilt(Rows(self._prepared.dual().definition(), self._coordinates))

    def __neg__(self) -> Subspace:
        return self

    def __repr__(self) -> str:
        return f"<Subspace of dimension {self.dim} in R^{self.ambient_dim}>"
