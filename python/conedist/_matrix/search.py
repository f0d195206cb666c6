"""A search for neighbours as a job: of each tile, only the least entries are kept."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from conedist import _core
from conedist._cones.collection import ConesLike
from conedist._input.alignment import Missing
from conedist._input.arrays import Array
from conedist._matrix.job import Job, MatrixSpec, TileResult
from conedist._matrix.tiles import Tile
from conedist._solve.result import Unproved
from conedist._solve.settings import Reduce, Settings

#: The columns of a table of neighbours, which has one row for each.
QUERY, INDEX, VALUE, GAP = range(4)


@dataclass(frozen=True)
class SearchSpec(MatrixSpec):
    """The values of a tile are a table of neighbours.

    `known` has the k least values so far for the queries of one tile: its rows, and its columns too
    if it stands for its mirror image.
    """

    radius: float = math.inf
    known: Array = field(default_factory=lambda: np.empty((0, 0)))

    def _values(
        self,
        tile: Tile,
        left: Sequence[_core.Cone],
        others: Sequence[_core.Cone] | None,
        poll: Callable[[int], None],
        unproved: Unproved,
    ) -> tuple[Array, Array | None]:
        mirror, r = self.mirrors(tile), self.r or 2.0
        table = _core.neighbours(
            left, others, mirror, r, self.reduce, self.known, self.radius, self.settings, poll
        )
        of_row = table[:, QUERY] < tile.height
        table[:, QUERY] += np.where(of_row, tile.top, tile.left - tile.height)
        table[:, INDEX] += np.where(of_row, tile.left, tile.top)
        unproved.total = tile.height * tile.width * (2 if mirror else 1)
        return table, None


class Neighbours:
    """The k nearest so far of each query; or if k is 0, all that the tiles have given."""

    def __init__(self, queries: int, k: int) -> None:
        self.k = k
        #: The k least values of each query, ascending, and filled up with infinity.
        self.known = np.full((queries, k), math.inf)
        self._tables = [np.empty((0, 4))]
        self._rows = self._sorted_rows = 0

    def write(self, finished: TileResult, symmetric: bool) -> None:
        self.add(finished.values)

    def add(self, table: Array) -> None:
        if self.k:
            table, ranks = self._ranked(table)
            queries, places = np.unique(table[:, QUERY].astype(np.intp), return_inverse=True)
            values = np.full((len(queries), self.k), math.inf)
            values[places, ranks] = table[:, VALUE]
            self.known[queries] = np.sort(np.hstack([self.known[queries], values]))[:, : self.k]
        self._tables.append(table)
        self._rows += len(table)
        if self._rows > 2 * self._sorted_rows:
            self.table()

    def _ranked(self, table: Array) -> tuple[Array, NDArray[np.intp]]:
        """In the order of a stable sort of each row of the matrix, and no further than rank k."""
        table = table[np.lexsort((table[:, INDEX], table[:, VALUE], table[:, QUERY]))]
        ranks = np.arange(len(table)) - np.searchsorted(table[:, QUERY], table[:, QUERY])
        wanted = ranks < (self.k or len(table))
        return table[wanted], ranks[wanted]

    def table(self) -> Array:
        """By query, and nearest first."""
        self._tables = [self._ranked(np.vstack(self._tables))[0]]
        self._rows = self._sorted_rows = len(self._tables[0])
        return self._tables[0]


class Search(Job):
    """The `k` nearest of Y for each cone of X, or if k is 0, those within the radius.

    With no Y, each cone of X is searched for among the others.
    """

    spec: SearchSpec

    def __init__(
        self,
        X: ConesLike,
        Y: ConesLike | None,
        k: int,
        radius: float,
        r: float,
        reduce: Reduce | None,
        settings: Settings,
        missing: Missing = "error",
    ) -> None:
        super().__init__(X, Y, r, settings, False, missing, reduce, share=False)
        self.spec = SearchSpec(None if reduce else r, settings, Y is None, 1, reduce, radius)
        if Y is not None and k > len(self.y):
            raise ValueError(f"k is {k}, but Y holds only {len(self.y)} cones")
        if Y is None and 0 < len(self.x) <= k:
            raise ValueError(f"k is {k}, but each cone of X has only {len(self.x) - 1} others")
        self.neighbours = Neighbours(len(self.x), k)

    def spec_for(self, tile: Tile, threads: int) -> MatrixSpec:
        known = self.neighbours.known
        parts = [known[tile.rows], *([known[tile.columns]] if self.spec.mirrors(tile) else [])]
        return replace(self.spec, known=np.vstack(parts)).with_threads(threads)

    def restore(self, table: Array) -> None:
        """Take stored neighbours, but for those of unfinished tiles, which will come again."""
        if table.ndim != 2 or table.shape[1] != 4 or table.dtype != np.float64:
            raise ValueError(f"it holds {table.dtype} of shape {table.shape}")
        rows, columns = table[:, QUERY], table[:, INDEX]
        inside = (rows >= 0) & (rows < self.shape[0]) & (columns >= 0) & (columns < self.shape[1])
        if not inside.all():
            raise ValueError("it names sets that the job does not have")
        if self.spec.symmetric:
            rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
        again = np.zeros(len(table), bool)
        for top, bottom, left, right, _ in self.queue.unfinished():
            again |= (top <= rows) & (rows < bottom) & (left <= columns) & (columns < right)
        self.neighbours.add(table[~again])

    def unproved_neighbours(self) -> Unproved:
        """A pair that is left out is beyond the limit by its lower end, so only these matter."""
        unproved = Unproved(self.spec.settings.tol)
        unproved.add(self.neighbours.table()[:, GAP])
        return unproved
