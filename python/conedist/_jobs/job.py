"""What a matrix is of, and the work on one tile of it."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from conedist import _core
from conedist._cones.base import side_of
from conedist._cones.collection import Collection, ConesLike, collect
from conedist._cones.kinds import with_generators
from conedist._input.alignment import Missing
from conedist._input.arrays import Array
from conedist._jobs.tiles import Tile, TileQueue
from conedist._solve.result import Unproved
from conedist._solve.settings import Reduce, Settings
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory

#: Kelley's method takes any cone of this many rows, even a subspace, whose rows count twice.
_FEW_ROWS = 150
#: The core holds three numbers for each pair of a tile, and copies them into an array.
_BYTES_A_PAIR = 48


class TileResult(NamedTuple):
    """A tile's lower bounds, and upper ones if wanted, as (1 or 2, rows, columns).

    `mirrored` holds the tile across the diagonal, where that is not the transpose.
    """

    tile: Tile
    values: Array
    mirrored: Array | None
    unproved: Unproved
    seconds: float


class _TimedOut(Exception):
    pass


@dataclass(frozen=True)
class MatrixSpec:
    """All that computing a tile needs, but for its cones.

    The matrix is of Dis_r if there is an `r`, of generator angles if there is a `reduce`, and
    otherwise of Θ.
    """

    r: float | None
    settings: Settings
    symmetric: bool
    planes: int
    reduce: Reduce | None = None

    def with_threads(self, threads: int) -> "MatrixSpec":
        if threads == self.settings.threads:
            return self
        return replace(self, settings=replace(self.settings, threads=threads))

    def mirrors(self, tile: Tile) -> bool:
        """Whether a tile stands for its mirror image too."""
        return self.symmetric and not tile.diagonal

    def compute(
        self,
        tile: Tile,
        left: Sequence[_core.Cone],
        right: Sequence[_core.Cone],
        report: Callable[[int], None],
        timeout: float = math.inf,
    ) -> TileResult | None:
        """None after `timeout` seconds. `report` is told the entries done, and may raise."""
        start = time.perf_counter()
        unproved = Unproved(self.settings.tol)

        def poll(done: int) -> None:
            report(unproved.total + done)
            if time.perf_counter() - start > timeout:
                raise _TimedOut

        with suppress(_TimedOut), explaining_memory("comparing cones", SMALLER_CONES):
            others = None if tile.diagonal else right
            values, mirrored = self._values(tile, left, others, poll, unproved)
            return TileResult(tile, values, mirrored, unproved, time.perf_counter() - start)
        return None

    def _values(
        self,
        tile: Tile,
        left: Sequence[_core.Cone],
        others: Sequence[_core.Cone] | None,
        poll: Callable[[int], None],
        unproved: Unproved,
    ) -> tuple[Array, Array | None]:
        """The fields `values` and `mirrored` of the result. It counts them in `unproved`."""
        mirror = self.mirrors(tile)
        if self.reduce is not None:
            threads = self.settings.threads
            found = _core.generator_angles(left, others, self.reduce, mirror, threads, poll)
            unproved.total = found.size
            size = tile.height * tile.width
            mirrored = found[size:].reshape(1, tile.width, tile.height) if mirror else None
            return found[:size].reshape(1, tile.height, tile.width), mirrored
        copies = 2 if mirror and self.r is not None else 1

        def one_way(x: Sequence[_core.Cone], y: Sequence[_core.Cone] | None) -> Array:
            found = _core.pairwise(x, y, self.r, self.settings, lambda done: poll(copies * done))
            unproved.add(found[2], copies)
            return found[: self.planes]

        values = one_way(left, others)
        return values, one_way(others, left) if others and mirror and self.r is None else None


class Job:
    """A matrix to compute, and how far it has got.

    Attributes:
        queue: The tiles that are left.
        unproved: The count of the finished entries, and of the open brackets among them.
    """

    def __init__(
        self,
        X: ConesLike,
        Y: ConesLike | None,
        r: float | None,
        settings: Settings,
        bounds: bool,
        missing: Missing = "error",
        reduce: Reduce | None = None,
        share: bool = True,
    ) -> None:
        """With `share`, a Y that is X counts as None."""
        alone = Y is None or (share and Y is X)
        collections = collect({"X": X} if alone else {"X": X, "Y": Y}, missing)
        self.x, self.y = collections[0], collections[-1]
        self.shape = len(self.x), len(self.y)
        self.spec = MatrixSpec(r, settings, self.x is self.y, 2 if bounds else 1, reduce)
        whole = Tile(0, len(self.x), 0, len(self.y), self.spec.symmetric)
        self.start_from([whole] if all(self.shape) else [], Unproved(settings.tol))

    def start_from(self, tiles: list[Tile], unproved: Unproved) -> None:
        starts = ([block.start for block in cones.blocks] for cones in (self.x, self.y))
        self.queue = TileQueue(tiles, *starts)
        self.unproved = unproved

    def spec_for(self, tile: Tile, threads: int) -> MatrixSpec:
        """What a worker is told, when the tile is handed out."""
        return self.spec.with_threads(threads)

    def finish(self, finished: TileResult) -> None:
        self.queue.finish(finished.tile)
        self.unproved.count += finished.unproved.count
        self.unproved.total += finished.unproved.total
        self.unproved.widest = max(self.unproved.widest, finished.unproved.widest)

    @property
    def collections(self) -> list[Collection]:
        return [self.x] if self.spec.symmetric else [self.x, self.y]

    @property
    def extent(self) -> dict[str, Any]:
        """For a search, which of the entries it keeps, by the name of the command's flag."""
        return {}

    def tally(self, condensed: bool) -> Unproved:
        """The counts of a finished job, over the entries that are stored."""
        if not condensed:
            return self.unproved
        total = math.comb(len(self.x), 2)
        return replace(self.unproved, count=self.unproved.count // 2, total=total)

    @property
    def working_bytes(self) -> int:
        """The least memory that a run on this machine takes besides its input and output."""
        if not all(self.shape):
            return 0
        pairs: int = self.x.blocks[0].stop * self.y.blocks[0].stop
        return max(self.x.block_bytes, self.y.block_bytes) + _BYTES_A_PAIR * pairs

    def require_working_memory(self) -> int:
        name = "X" if self.x.block_bytes >= self.y.block_bytes else "Y"
        require_memory(self.working_bytes, f"working on the cones of {name}", SMALLER_CONES)
        return self.working_bytes

    def check(self) -> None:
        """Raise now for a cone that would stop the job later."""
        if self.spec.reduce is not None:
            for name, cone in self.x.cone_objects().items():
                with_generators(cone, name)
        for cones in self.collections:
            cones.check(self.spec.settings.threads)
        if self.spec.settings.method == "kelley" and all(self.shape):
            self._check_kelley(self.x, self.y)
            if self.spec.r is not None and not self.spec.symmetric:
                self._check_kelley(self.y, self.x)

    def _check_kelley(self, cones: Collection, others: Collection) -> None:
        """Begin one angle from each large cone, for the core to refuse if it is too large."""
        no_time = replace(self.spec.settings, time_limit=1e-9)
        for i, item in enumerate(cones):
            if side_of(item, cones.name).shape[0] > _FEW_ROWS:
                j = (i + 1) % len(others)
                p, q = cones.prepare(slice(i, i + 1), 1), others.prepare(slice(j, j + 1), 1)
                try:
                    _core.solve(p[0], q[0], no_time)
                except ValueError as error:
                    raise ValueError(f"{cones.name}[{i}]: {error}") from None
