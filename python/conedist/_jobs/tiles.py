"""The rectangles of a matrix that are left to compute, and how large to cut the next one."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple

#: A timed tile should take about TILE_SECONDS. After TIMEOUT_SECONDS it is cut up and begun again.
TILE_SECONDS = 2.0
TIMEOUT_SECONDS = 30.0


class Tile(NamedTuple):
    """Rows `top:bottom` and columns `left:right`.

    In a matrix of one collection against itself, a tile is either a square on the diagonal, or
    lies above the diagonal and stands for its mirror image too.
    """

    top: int
    bottom: int
    left: int
    right: int
    diagonal: bool = False

    @property
    def rows(self) -> slice:
        return slice(self.top, self.bottom)

    @property
    def columns(self) -> slice:
        return slice(self.left, self.right)

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def pairs(self) -> int:
        return self.height * (self.height - 1) // 2 if self.diagonal else self.height * self.width

    def cut_rows(self, at: int) -> list["Tile"]:
        if not self.diagonal:
            return [self._replace(bottom=at), self._replace(top=at)]
        between = Tile(self.top, at, at, self.right)
        return [self._replace(bottom=at, right=at), between, self._replace(top=at, left=at)]

    def cut_columns(self, at: int) -> list["Tile"]:
        return [self._replace(right=at), self._replace(left=at)]

    def halves(self) -> list["Tile"]:
        if self.height >= self.width:
            return self.cut_rows(self.top + self.height // 2)
        return self.cut_columns(self.left + self.width // 2)


def block_of(starts: Sequence[int], position: int) -> int:
    """The number of the block that holds a position."""
    return bisect_right(starts, position) - 1


class TileQueue:
    """The unfinished tiles: a few large ones, which are cut only as they are taken.

    Each worker has a stack of its own, and takes the largest tile at the bottom of another's when
    that is empty. So a worker stays among the same few blocks of cones for as long as it can.
    """

    def __init__(
        self, tiles: Iterable[Tile], row_starts: Sequence[int], column_starts: Sequence[int]
    ) -> None:
        self.row_starts, self.column_starts = row_starts, column_starts
        self._stacks = {"": sorted(tiles, reverse=True)}
        self._taken: set[Tile] = set()

    def unfinished(self) -> list[Tile]:
        return [*self._taken, *(tile for stack in self._stacks.values() for tile in stack)]

    def take(self, most_pairs: float, worker: str = "") -> Tile | None:
        """A tile within one block of rows and one of columns, or None if all are taken.

        A local run, which gives no worker, goes along one block of rows after another, which suits
        keeping just two blocks. Workers halve the matrix again and again, so that successive tiles
        form a square.
        """
        stack = self._stacks.setdefault(worker, [])
        if not stack:
            fullest = max(self._stacks.values(), key=lambda other: other[0].pairs if other else -1)
            if not fullest:
                return None
            stack.append(fullest.pop(0))
        while parts := self._cut(stack[-1], most_pairs, by_rows=not worker):
            stack[-1:] = reversed(parts)
        self._taken.add(stack[-1])
        return stack.pop()

    def finish(self, tile: Tile) -> None:
        self._taken.remove(tile)

    def put_back(self, tile: Tile, worker: str = "", halved: bool = False) -> None:
        self._stacks[worker].extend(reversed(tile.halves()) if halved else [tile])
        self._taken.remove(tile)

    def _cut(self, tile: Tile, most_pairs: float, by_rows: bool) -> list[Tile]:
        rows = _between(self.row_starts, tile.top, tile.bottom)
        columns = _between(self.column_starts, tile.left, tile.right)
        if rows and (by_rows or len(rows) >= len(columns)):
            return tile.cut_rows(rows[0 if by_rows else len(rows) // 2])
        if columns:
            return tile.cut_columns(columns[0 if by_rows else len(columns) // 2])
        return tile.halves() if tile.pairs > max(most_pairs, 1) else []


def _between(starts: Sequence[int], low: int, high: int) -> Sequence[int]:
    return starts[bisect_right(starts, low) : bisect_left(starts, high)]


class TileSizer:
    """How many pairs make a tile of TILE_SECONDS, judged by the tiles so far.

    One pair takes anything from microseconds to hours, so tiles start small and grow.
    """

    def __init__(self, threads: int) -> None:
        self._least = 4 * threads - 3  # Threads wait for each other at the end of a tile.
        self._longest = 0.0
        self.pairs: float = self._least

    def timeout(self, tile: Tile) -> float:
        """The seconds after which a tile should be given up. The smallest ones never are."""
        if tile.pairs <= self._least:
            return math.inf
        return max(TIMEOUT_SECONDS, 2 * self._longest)

    def finished(self, tile: Tile, seconds: float) -> None:
        self._longest = max(self._longest, seconds)
        if tile.pairs:
            fitting = tile.pairs * TILE_SECONDS / max(seconds, 1e-6)
            self.pairs = max(self._least, min(fitting, 4 * self.pairs))

    def timed_out(self) -> None:
        self.pairs = self._least
