"""A search as a job, for a collection that need not fit in memory: the core searches each tile."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from conedist import _core
from conedist._cones.collection import ConesLike
from conedist._index.question import INDEX, QUERY, VALUE, Question, ranked, ranks_in, require_room
from conedist._input.alignment import Missing
from conedist._input.arrays import Array
from conedist._jobs.job import Job, MatrixSpec, TileResult
from conedist._jobs.tiles import Tile
from conedist._solve.result import Unproved
from conedist._solve.settings import Settings


@dataclass(frozen=True)
class SearchSpec(MatrixSpec):
    """The values of a tile are a table of neighbours.

    `known` has the k least values so far for the queries of one tile: its rows, and its columns too
    if it stands for its mirror image.
    """

    question: Question = field(default_factory=Question)
    known: Array = field(default_factory=lambda: np.empty((0, 0)))

    def _values(
        self,
        tile: Tile,
        left: Sequence[_core.Cone],
        others: Sequence[_core.Cone] | None,
        poll: Callable[[int], None],
        unproved: Unproved,
    ) -> tuple[Array, Array | None]:
        rows, columns = (left, tile.top), (left if others is None else others, tile.left)
        ways = [(rows, columns, self.known[: tile.height])]
        if self.mirrors(tile):
            ways.append((columns, rows, self.known[tile.height :]))
        tables = []
        for (queries, first), (gallery, start), known in ways:
            position = first - start if self.symmetric else None
            table = _core.search(
                queries, gallery, position, known, self.question, self.settings, poll
            )
            table[:, [QUERY, INDEX]] += first, start
            tables.append(table)
            unproved.total += tile.height * tile.width
        return np.vstack(tables), None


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
            table = table[ranked(table, self.k)]
            queries, places = np.unique(table[:, QUERY].astype(np.intp), return_inverse=True)
            values = np.full((len(queries), self.k), math.inf)
            values[places, ranks_in(table)] = table[:, VALUE]
            self.known[queries] = np.sort(np.hstack([self.known[queries], values]))[:, : self.k]
        self._tables.append(table)
        self._rows += len(table)
        if self._rows > 2 * self._sorted_rows:
            self.table()

    def table(self) -> Array:
        """By query, and nearest first."""
        table = np.vstack(self._tables)
        self._tables = [table[ranked(table, self.k)]]
        self._rows = self._sorted_rows = len(self._tables[0])
        return self._tables[0]


class Search(Job):
    """The neighbours in Y of each cone of X. With no Y, those among the others of X."""

    spec: SearchSpec

    def __init__(
        self,
        X: ConesLike,
        Y: ConesLike | None,
        question: Question,
        settings: Settings,
        missing: Missing = "error",
    ) -> None:
        k, reduce = question.k, question.reduce
        r = None if reduce or question.directed else question.r
        super().__init__(X, Y, r, settings, False, missing, reduce, share=False)
        self.spec = SearchSpec(r, settings, Y is None, 1, reduce, question)
        if Y is not None and k > len(self.y):
            raise ValueError(f"k is {k}, but Y holds only {len(self.y)} cones")
        if Y is None and 0 < len(self.x) <= k:
            raise ValueError(f"k is {k}, but each cone of X has only {len(self.x) - 1} others")
        require_room(len(self.x), k)
        self.neighbours = Neighbours(len(self.x), k)

    @property
    def extent(self) -> dict[str, Any]:
        question = self.spec.question
        return {"-k": question.k} if question.k else {"--radius": question.radius}

    def spec_for(self, tile: Tile, threads: int) -> MatrixSpec:
        known = self.neighbours.known
        parts = [known[tile.rows], *([known[tile.columns]] if self.spec.mirrors(tile) else [])]
        question = self.spec.question
        if question.k and (tile.height, tile.width) != self.shape:  # Tiles are joined by values.
            question = replace(question, wants_values=True)
        return replace(self.spec, question=question, known=np.vstack(parts)).with_threads(threads)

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
