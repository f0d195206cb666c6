"""Computing tiles on the workers of a Dask cluster.

A block of cones is scattered when a tile first needs it, and workers then copy it from each other.
Dask cannot rebuild scattered data, so a block that dies with its worker is sent again from here.
"""

import math
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, NamedTuple

from conedist._cones.collection import Collection
from conedist._input.arrays import Array
from conedist._jobs.job import Job, TileResult
from conedist._jobs.tiles import Tile, TileSizer, block_of
from conedist._jobs.worker import (
    Build,
    ConeBlock,
    TileTask,
    conedist_pairs,
    conedist_tile,
    require_build,
    this_build,
)
from conedist._solve.settings import Settings
from conedist._system.build import build_name
from conedist._system.extras import needs_extra

with needs_extra("dask", "Computing on a Dask cluster"):
    import distributed

#: Tiles in flight for each thread of a worker: one runs while the next one's blocks arrive.
TILES_A_THREAD = 2
#: Seconds between two looks at the list of workers, and before a wait for one draws a warning.
_REFRESH_SECONDS = 0.5
_WAIT_SECONDS = 10.0
#: A tile that is lost this often is taken to be the cause.
_MOST_LOSSES = 10
#: What a worker's death looks like from the client.
_LOST = (distributed.CancelledError, distributed.TimeoutError, OSError, KeyError)
_NO_SCHEDULER = "the connection to the Dask scheduler was lost"
_LOOK_AT_WORKERS = "see the workers' logs: they may need more memory or fewer threads"


class Cluster:
    """A Dask client whose workers agree on the build of conedist and on the vector kernel."""

    def __init__(self, client: Any) -> None:
        if not isinstance(client, distributed.Client):
            raise TypeError(f"client must be a Dask Client, but got {type(client).__name__}")
        self._client: Any = client
        if self._client.status != "running" or self._client.asynchronous:
            state = "asynchronous" if self._client.status == "running" else self._client.status
            raise ValueError(f"client must be a running, blocking Dask Client, but is {state}")
        first = _first_build(client)
        self.build = Build(build_name(), first.kernel)
        for found in (first, *self._client.run(this_build, on_error="ignore").values()):
            require_build(found, self.build)

    def compute(self, job: Job) -> Generator[TileResult, None, None]:
        """Yield the tiles of the queue as they finish. Closing this cancels the rest."""
        dispatcher = _Dispatcher(self._client, job, self.build)
        try:
            while job.queue.unfinished():
                dispatcher.fill()
                yield from dispatcher.collect()
        finally:
            dispatcher.cancel()

    def paired(
        self, x: Collection, y: Collection, blocks: list[slice], r: float | None, settings: Settings
    ) -> Iterator[tuple[slice, Array]]:
        """Yield the values of runs of given pairs. Each task carries its own cones."""
        threads = max(1, sum(self._client.nthreads().values()))
        step = max(1, len(x) // (4 * threads))
        running: deque[Any] = deque()
        for block in blocks:
            for start in range(block.start, block.stop, step):
                part = slice(start, min(start + step, block.stop))
                task = ConeBlock(x, part), ConeBlock(y, part), part, r, replace(settings, threads=1)
                running.append(self._client.submit(conedist_pairs, *task, self.build, pure=False))
                if len(running) > TILES_A_THREAD * threads:
                    yield running.popleft().result()
        while running:
            yield running.popleft().result()


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """The cluster of a scheduler that is already running."""
    if not address.strip():
        raise ValueError("the address of the Dask scheduler is empty; give tcp://HOST:PORT")
    client_of: Any = distributed.Client
    with client_of(address, set_as_default=False) as client:
        yield Cluster(client)


def _first_build(client: Any) -> Build:
    """Wait for a worker. Asking through a task also makes an adaptive cluster start one."""
    future = client.submit(this_build, pure=False, priority=1)
    try:
        with suppress(distributed.TimeoutError):
            return Build(*future.result(timeout=_WAIT_SECONDS))
        warnings.warn("waiting for a Dask worker with a free thread", stacklevel=1)
        return Build(*future.result())
    except distributed.CancelledError:
        raise ConnectionError(_NO_SCHEDULER) from None
    finally:
        future.release()


class _Submitted(NamedTuple):
    tile: Tile
    worker: str
    blocks: list[Any]


class _Dispatcher:
    """The tiles that are with the workers. Each is one task on one thread."""

    def __init__(self, client: Any, job: Job, build: Build) -> None:
        self._client, self._job, self._build = client, job, build
        self._pairs = sum(tile.pairs for tile in job.queue.unfinished())
        self._sizer = TileSizer(1)
        self._tasks: dict[Any, _Submitted] = {}
        self._sent: dict[tuple[Collection, int], Any] = {}
        self._losses: Counter[Tile] = Counter()
        self._task_ended = threading.Event()
        self._threads: dict[str, int] = {}
        self._refreshed = -math.inf

    def fill(self) -> None:
        """Give each worker its share of tiles."""
        if self._client.status != "running":
            raise ConnectionError(_NO_SCHEDULER)
        if time.monotonic() - self._refreshed > _REFRESH_SECONDS:
            self._refresh()
        if not self._threads and not self._tasks:
            _first_build(self._client)
            return
        share = self._pairs / (4 * sum(self._threads.values()) or 1)
        load = Counter(task.worker for task in self._tasks.values())
        for worker, threads in self._threads.items():
            for _ in range(TILES_A_THREAD * threads - load[worker]):
                tile = self._job.queue.take(min(self._sizer.pairs, share), worker)
                if tile is None:
                    return
                try:
                    self._submit(tile, worker)
                except _LOST as error:
                    self._refresh()
                    if worker in self._threads:
                        self._lost(tile, worker, error)
                    else:  # It has paused or left, which is not the tile's fault.
                        self._job.queue.put_back(tile, worker)
                    return

    def _refresh(self) -> None:
        """List the running workers, and take back the tiles that wait on paused ones.

        A worker pauses when it is short of memory. It then takes no block and starts no task.
        """
        client = self._client
        self._threads = client.sync(client.scheduler.ncores_running)
        self._refreshed = time.monotonic()
        paused = list(client.nthreads().keys() - self._threads.keys())
        if not (paused and self._threads and self._tasks):
            return
        try:
            assigned = set().union(*client.processing(paused).values())
        except KeyError:  # One of them has just left.
            return
        for future in [future for future in self._tasks if future.key in assigned]:
            tile, worker, _ = self._tasks.pop(future)
            future.release()
            self._job.queue.put_back(tile, worker)

    def _submit(self, tile: Tile, worker: str) -> None:
        job = self._job
        blocks = [
            self._block(job.x, block_of(job.queue.row_starts, tile.top), worker),
            self._block(job.y, block_of(job.queue.column_starts, tile.left), worker),
        ]
        task = TileTask(tile, job.spec_for(tile, 1), self._sizer.timeout(tile), self._build)
        future = self._client.submit(
            conedist_tile, *blocks, task, pure=False, workers=[worker], allow_other_workers=True
        )
        self._tasks[future] = _Submitted(tile, worker, blocks)
        future.add_done_callback(lambda _: self._task_ended.set())

    def _block(self, cones: Collection, number: int, worker: str) -> Any:
        sent = self._sent.get((cones, number))
        if sent is None or sent.status != "finished":
            block = ConeBlock(cones, cones.blocks[number])
            sent = self._client.scatter(block, workers=[worker], hash=False, timeout=2)
            self._sent[cones, number] = sent
        return sent

    def collect(self) -> Iterator[TileResult]:
        """Wait a moment for tiles to end. Those that gave no values go back on the queue."""
        self._task_ended.wait(_REFRESH_SECONDS)
        self._task_ended.clear()
        ready = []
        for future, task in list(self._tasks.items()):
            if future.status == "error":
                raise _failure(future.exception())
            if future.status == "finished":
                ready.append(future)
            elif future.status == "cancelled" or any(b.status != "finished" for b in task.blocks):
                self._drop(future, None)
        try:
            results = self._client.gather(ready) if ready else []
        except _LOST as error:
            for future in ready:
                self._drop(future, error)
            return
        for future, finished in zip(ready, results, strict=True):
            tile, worker, _ = self._tasks.pop(future)
            future.release()
            if finished is None:
                self._sizer.timed_out()
                self._job.queue.put_back(tile, worker, halved=True)
            else:
                self._sizer.finished(tile, finished.seconds)
                yield finished

    def _drop(self, future: Any, error: BaseException | None) -> None:
        tile, worker, _ = self._tasks.pop(future)
        future.release()
        self._lost(tile, worker, error)

    def _lost(self, tile: Tile, worker: str, error: BaseException | None) -> None:
        self._losses[tile] += 1
        if self._losses[tile] == _MOST_LOSSES:
            raise RuntimeError(
                f"the Dask cluster lost the tile of rows {tile.top}:{tile.bottom} and columns"
                f" {tile.left}:{tile.right} {_MOST_LOSSES} times; {_LOOK_AT_WORKERS}"
            ) from error
        self._job.queue.put_back(tile, worker)
        self._refreshed = -math.inf

    def cancel(self) -> None:
        """Dask cancels a task, and frees a block, once no client holds its future."""
        for future in (*self._tasks, *self._sent.values()):
            future.release()


def _failure(error: BaseException) -> BaseException:
    if isinstance(error, distributed.KilledWorker):
        return RuntimeError(f"several Dask workers died on the same tile; {_LOOK_AT_WORKERS}")
    return error
