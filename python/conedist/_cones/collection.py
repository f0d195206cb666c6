"""Many cones, prepared a block at a time, so that memory does not grow with their number."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conedist import _core
from conedist._cones.kinds import Cone, ConeLike
from conedist._input.arrays import for_core, real_array, require_same_space, rows_of
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory

ConesLike: TypeAlias = Iterable[ConeLike] | ArrayLike

#: A block ends at this many cones, or at this many entries of generators and Gram matrices.
BLOCK_CONES = 1024
BLOCK_ENTRIES = 8_000_000


class Collection:
    """A sequence of cones and arrays, or a 3-D array, whose shapes are known to agree.

    Attributes:
        blocks: The runs of cones that are prepared together.
        block_bytes: The least memory that preparing the largest block takes.
    """

    def __init__(self, cones: ConesLike, name: str) -> None:
        self.name = name
        self._items = _items_of(cones, name)
        self.blocks: list[slice] = []
        self.block_bytes = 0
        self.first_shape: tuple[int, ...] = ()
        start = entries = kept = 0
        for i in range(len(self)):
            if i == 0 or isinstance(self._items, list):  # A 3-D array's sets are all alike.
                item = self.item(i)
                shape = shape_of(item)
                self.first_shape = self.first_shape or shape
                if shape[-1] != self.first_shape[-1]:
                    require_same_space(f"{name}[0]", self.first_shape, f"{name}[{i}]", shape)
                size = math.prod(shape) + min(shape[0], 2048) ** 2 * (len(shape) - 1)
                lasting, passing = _bytes_to_prepare(item)
            entries += size
            kept += lasting
            self.block_bytes = max(self.block_bytes, kept + passing)
            if entries >= BLOCK_ENTRIES or i + 1 - start == BLOCK_CONES or i + 1 == len(self):
                self.blocks.append(slice(start, i + 1))
                start, entries, kept = i + 1, 0, 0

    def __len__(self) -> int:
        return len(self._items)

    def item(self, i: int) -> Cone | NDArray[Any]:
        """A cone object, or a 2-D array of generators."""
        item = self._items[i]
        return item if isinstance(item, Cone) else rows_of(item, f"{self.name}[{i}]")

    def arrays(self) -> list[NDArray[Any]]:
        """The caller's NumPy arrays, which are read again throughout a job."""
        items = self._items if isinstance(self._items, list) else [self._items]
        return [item for item in items if isinstance(item, np.ndarray)]

    def prepare(self, block: slice, threads: int) -> list[_core.Cone]:
        with explaining_memory(f"preparing {self._name_of(block)}", SMALLER_CONES):
            items = {i: self.item(i) for i in range(block.start, block.stop)}
            raw = {i: for_core(item) for i, item in items.items() if not isinstance(item, Cone)}
            names = [f"{self.name}[{i}]" for i in raw]
            made = iter(_core.prepare(list(raw.values()), names, threads))
        return [item._prepared if isinstance(item, Cone) else next(made) for item in items.values()]

    def check(self, threads: int, always: bool = False) -> None:
        """Raise now what preparing a later block would raise in the middle of a long job.

        A single block is taken to be prepared at once, and is looked at only if `always`.
        """
        require_memory(self.block_bytes, f"preparing the cones of {self.name}", SMALLER_CONES)
        if len(self.blocks) == 1 and not always:
            return
        for i in range(len(self)):
            if _is_doubtful(self.item(i)):
                self.prepare(slice(i, i + 1), threads)

    def _name_of(self, block: slice) -> str:
        if block.stop - block.start == 1:
            return f"{self.name}[{block.start}]"
        return f"{self.name}[{block.start}:{block.stop}]"

    def require_same_space(self, other: "Collection") -> None:
        if len(self) and len(other):
            require_same_space(
                f"{self.name}[0]", self.first_shape, f"{other.name}[0]", other.first_shape
            )


def shape_of(item: Cone | NDArray[Any]) -> tuple[int, ...]:
    return item._shape if isinstance(item, Cone) else item.shape


def _bytes_to_prepare(item: Cone | NDArray[Any]) -> tuple[int, int]:
    """The memory that the core keeps, and what it takes besides for a moment.

    It keeps the rows in single precision, padded to 16 entries, and works on a copy in double
    precision, which it keeps too unless single precision holds the numbers exactly.
    """
    if isinstance(item, Cone):
        return 0, 0
    return 4 * len(item) * 16 * math.ceil(item.shape[1] / 16), 8 * item.size


def _is_doubtful(item: Cone | NDArray[Any]) -> bool:
    """Whether the core may refuse a cone. This costs a fraction of preparing it."""
    if isinstance(item, Cone):
        return False
    if item.size > BLOCK_ENTRIES:
        return True
    least, most = float(item.min()), float(item.max())
    return not (math.isfinite(least) and math.isfinite(most)) or least == most == 0


def _items_of(cones: Any, name: str) -> Any:
    """Something with a length that can be indexed by position."""
    wanted = f"{name} must be a sequence of cones, or a 3-D array"
    if getattr(cones, "ndim", None) == 3:
        return real_array(cones, name) if hasattr(cones, "toarray") else cones
    if getattr(cones, "ndim", None) == 2:
        raise ValueError(f"{wanted}, but its shape is {cones.shape}; write one cone as [cone]")
    if isinstance(cones, Cone):
        raise TypeError(f"{wanted}, but is one cone; write it as [cone]")
    if not isinstance(cones, (str, bytes, Mapping, set, frozenset)):
        if isinstance(cones, Iterable) and getattr(cones, "ndim", 1) != 0:
            return list(cones)
        if hasattr(cones, "__array__") and (array := real_array(cones, name)).ndim == 3:
            return array
    raise TypeError(f"{wanted}, but got {type(cones).__name__}")
