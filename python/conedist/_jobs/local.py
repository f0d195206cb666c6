"""Computing tiles on this machine: one after another, each on all the threads."""

import math
from collections.abc import Callable, Generator

from conedist import _core
from conedist._cones.collection import Collection
from conedist._jobs.job import Job, TileResult
from conedist._jobs.tiles import Tile, TileSizer, block_of
from conedist._system.memory import affordable_threads


class _PreparedBlocks:
    """The one or two blocks that the current tile lies in."""

    def __init__(self, job: Job, threads: int) -> None:
        self._job, self._threads = job, threads
        self._kept: dict[tuple[Collection, int], list[_core.Cone]] = {}

    def cones_of(self, tile: Tile) -> list[list[_core.Cone]]:
        job = self._job
        keys = [
            (job.x, block_of(job.queue.row_starts, tile.top)),
            (job.y, block_of(job.queue.column_starts, tile.left)),
        ]
        self._kept = {key: self._kept[key] for key in keys if key in self._kept}
        sides = []
        for (cones, number), part in zip(keys, (tile.rows, tile.columns), strict=True):
            block = cones.blocks[number]
            if (cones, number) not in self._kept:
                self._kept[cones, number] = cones.prepare(block, self._threads)
            within = slice(part.start - block.start, part.stop - block.start)
            sides.append(self._kept[cones, number][within])
        return sides


def compute_here(
    job: Job, report: Callable[[int], None], timed: bool
) -> Generator[TileResult, None, None]:
    """Yield the tiles of the queue: short ones if `timed`, or else whole pairs of blocks."""
    # Two blocks, at up to three times their least size.
    threads = affordable_threads(job.spec.settings.threads, 6 * job.working_bytes)
    blocks = _PreparedBlocks(job, threads)
    sizer = TileSizer(threads)

    def compute(tile: Tile) -> TileResult | None:
        left, right = blocks.cones_of(tile)
        timeout = sizer.timeout(tile) if timed else math.inf
        return job.spec_for(tile, threads).compute(tile, left, right, report, timeout)

    while tile := job.queue.take(sizer.pairs if timed else math.inf):
        if finished := compute(tile):
            sizer.finished(tile, finished.seconds)
            yield finished
        else:
            sizer.timed_out()
            job.queue.put_back(tile, halved=True)
