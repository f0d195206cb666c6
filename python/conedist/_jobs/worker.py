"""What is sent to a Dask worker, and what it does with it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from conedist import _core
from conedist._cones.base import Cone
from conedist._cones.collection import Collection, prepare_all
from conedist._input.arrays import Array, Rows
from conedist._jobs.job import MatrixSpec, TileResult
from conedist._jobs.tiles import Tile
from conedist._solve.settings import Settings
from conedist._system.build import build_name
from conedist._system.memory import SMALLER_CONES, explaining_memory

#: The name by which every release knows this module.
OLD_NAME = "conedist._matrix.worker"


class Build(NamedTuple):
    """What decides the last bits of a process's values.

    Other releases unpickle this and `this_build` to learn that they differ, so both keep their
    names, and this its two fields.
    """

    version: str
    kernel: str


def this_build() -> Build:
    return Build(build_name(), _core.vector_kernel())


Build.__module__ = this_build.__module__ = OLD_NAME


def require_build(found: Build, wanted: Build) -> None:
    if found.version != wanted.version:
        raise ValueError(
            f"a Dask worker has conedist {found.version}, but the client has {wanted.version};"
            " install the same commit or wheel on both"
        )
    if found.kernel != wanted.kernel:
        raise ValueError(
            f"the Dask workers use different vector kernels, {found.kernel} and {wanted.kernel},"
            " whose last bits differ; start all with CONEDIST_KERNEL set to one that all can run"
        )


class ConeBlock:
    """A block of cones, in the caller's own number types."""

    def __init__(self, cones: Collection, block: slice) -> None:
        self._items = [
            item if isinstance(item, Cone) else Rows(item.values) for item in cones.items(block)
        ]
        self._name, self._start = cones.name, block.start

    def __sizeof__(self) -> int:
        """Dask goes by this when it spills data to disk."""
        return sum(
            8 * item._shape[0] * item.ambient_dim if isinstance(item, Cone) else item.values.nbytes
            for item in self._items
        )

    def prepare(self, part: slice) -> list[_core.Cone]:
        items = self._items[part.start - self._start : part.stop - self._start]
        with explaining_memory(f"preparing {self._name}[{part.start}:{part.stop}]", SMALLER_CONES):
            return prepare_all(items, self._name, part.start, 1)


@dataclass
class TileTask:
    """One task's instructions."""

    tile: Tile
    spec: MatrixSpec
    timeout: float
    build: Build


def _stopper(build: Build) -> Callable[[int], None]:
    """Begins a task, and gives the poll that ends it if it is cancelled."""
    import distributed

    require_build(this_build(), build)
    worker: Any = distributed.get_worker()
    key = worker.get_current_task()

    def stop_if_cancelled(_done: int) -> None:
        # Dask cannot interrupt a thread; it only marks the task.
        record = worker.state.tasks.get(key)
        if record is None or record.state == "cancelled":
            raise distributed.Reschedule

    return stop_if_cancelled


def conedist_tile(rows: ConeBlock, columns: ConeBlock, task: TileTask) -> TileResult | None:
    """The task of a matrix or a search. Dask's dashboard shows its name."""
    poll = _stopper(task.build)
    left = rows.prepare(task.tile.rows)
    right = left if task.tile.diagonal else columns.prepare(task.tile.columns)
    return task.spec.compute(task.tile, left, right, poll, task.timeout)


def conedist_pairs(
    x: ConeBlock, y: ConeBlock, part: slice, r: float | None, settings: Settings, build: Build
) -> tuple[slice, Array]:
    """The task of given pairs: their lower ends, upper ends and gaps."""
    poll = _stopper(build)
    return part, _core.paired(x.prepare(part), y.prepare(part), r, settings, poll)[:, 0]
