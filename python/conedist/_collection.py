"""Many cones, prepared a block at a time, so that memory does not grow with their number."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from numpy.typing import ArrayLike, NDArray

from conedist import _core
from conedist._cones import Cone, ConeLike
from conedist._inputs import for_core, real_array, require_same_space, rows_of

ConesLike: TypeAlias = Iterable[ConeLike] | ArrayLike

#: A block ends at this many cones, or at this many entries of generators and Gram matrices.
BLOCK_CONES = 1024
BLOCK_ENTRIES = 8_000_000


class Collection:
    """A sequence of cones and arrays, or a 3-D array, whose shapes are known to agree."""

    def __init__(self, cones: ConesLike, name: str) -> None:
        self.name = name
        self._items = _items_of(cones, name)
        self.blocks: list[slice] = []
        self.first_shape: tuple[int, ...] = ()
        start = entries = 0
        for i in range(len(self)):
            item = self.item(i)
            shape = item._shape if isinstance(item, Cone) else item.shape
            self.first_shape = self.first_shape or shape
            if shape[-1] != self.first_shape[-1]:
                require_same_space(f"{name}[0]", self.first_shape, f"{name}[{i}]", shape)
            entries += math.prod(shape) + min(shape[0], 2048) ** 2 * (len(shape) - 1)
            if entries >= BLOCK_ENTRIES or i + 1 - start == BLOCK_CONES or i + 1 == len(self):
                self.blocks.append(slice(start, i + 1))
                start, entries = i + 1, 0

    def __len__(self) -> int:
        return len(self._items)

    def item(self, i: int) -> Cone | NDArray[Any]:
        """A cone object, or a 2-D array of generators."""
        item = self._items[i]
        return item if isinstance(item, Cone) else rows_of(item, f"{self.name}[{i}]")

    def prepare(self, block: slice, threads: int) -> list[_core.Cone]:
        items = {i: self.item(i) for i in range(block.start, block.stop)}
        raw = {i: for_core(item) for i, item in items.items() if not isinstance(item, Cone)}
        made = iter(_core.prepare(list(raw.values()), [f"{self.name}[{i}]" for i in raw], threads))
        return [item._prepared if isinstance(item, Cone) else next(made) for item in items.values()]

    def check(self, threads: int) -> None:
        """Raise now what preparing a later block would raise in the middle of a long job."""
        for block in self.blocks[1:]:
            self.prepare(block, threads)

    def require_same_space(self, other: "Collection") -> None:
        if len(self) and len(other):
            require_same_space(
                f"{self.name}[0]", self.first_shape, f"{other.name}[0]", other.first_shape
            )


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
