"""Many cones, prepared a block at a time, so that memory does not grow with their number."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conedist import _core
from conedist._cones.base import Cone, ConeLike, moved, read_cone, side_of
from conedist._cones.description import exact_numbers
from conedist._cones.precision import (
    CLEAR_LEAN,
    misjudges_lines,
    nearly_holds_line,
    warn_of_misjudged,
    warn_of_near_lines,
)
from conedist._input.alignment import Missing, Move, Side, align
from conedist._input.arrays import DOUBLE, Array, Rows, epsilon_of, for_core, require_same_space
from conedist._input.names import Names
from conedist._input.no_data import LEAST_MARK, warn_of_no_data
from conedist._input.rows import read_array
from conedist._input.sets import count_of, part_of, sets_of
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory

ConesLike: TypeAlias = Iterable[ConeLike] | ArrayLike

#: A block ends at this many cones, or at this many entries of generators and Gram matrices.
BLOCK_CONES = 1024
BLOCK_ENTRIES = 8_000_000

_ARRAYS = (np.ndarray, np.memmap)


def collect(
    given: Mapping[str, Any], missing: Missing, reference: Side | None = None
) -> list["Collection"]:
    """One collection for each named argument, all in one space.

    Its coordinates begin with those of `reference`, or else of the first cone that names them.
    """
    looks = [_FirstLook(cones, name) for name, cones in given.items()]
    sides = [side for look in looks for side in look.named.values()]
    moves = align([reference, *sides] if reference else sides, missing)
    collections = [Collection(look, moves) for look in looks]
    filled = [cones for cones in collections if len(cones)]
    for other in filled[1:]:
        first = filled[0]
        require_same_space(
            f"{first.name}[0]", first.first_shape, f"{other.name}[0]", other.first_shape
        )
    return collections


class _Outline(NamedTuple):
    shape: tuple[int, ...]
    names: Names | None
    prepared: bool
    #: The position of a revolution cone with names, each of which may refuse to move.
    position: int | None = None


class _FirstLook:
    """A first look at an argument: its sets, and what their alignment and their blocks need.

    Attributes:
        outlines: Each distinct outline of a set, with the position of the first set that has it.
        kinds: For each set, the number of its outline.
        named: The first set with each order of names.
        narrow, wide: Whether some array has fewer digits than a double, or may have more.
        plain: Whether all are NumPy's arrays of floats, which the core takes as they are.
    """

    def __init__(self, cones: Any, name: str) -> None:
        if isinstance(cones, Cone):
            wanted = f"{name} must be a sequence of cones, or a 3-D array"
            raise TypeError(f"{wanted}, but is one cone; write it as [cone]")
        self.name, self.sets = name, sets_of(cones, name)
        self.named: dict[Names, Side] = {}
        self.narrow = self.wide = False
        self.outlines: dict[_Outline, int] = {}
        count = count_of(self.sets)
        looked_at = self.sets if isinstance(self.sets, list) else [self.sets[0]] if count else []
        # Thousands of arrays have few shapes and types, and each of those is examined once.
        looks = [(a.shape, a.dtype) if type(a) in _ARRAYS else None for a in looked_at]
        arrays = {look: self._outline_of(*look) for look in set(looks) if look}
        self.plain = type(self.sets) in (list, *_ARRAYS) and all(
            look and arrays[look] and _is_float(look[1]) for look in set(looks)
        )
        numbers: dict[_Outline, int] = {}
        known: dict[Any, int] = {}
        kinds = []
        for i, look in enumerate(looks):
            if (kind := known.get(look)) is None:
                outline = arrays[look] if look else None
                found = outline or self._add(self._read(looked_at[i], f"{name}[{i}]"), i)
                kind = numbers.setdefault(found, len(numbers))
                self.outlines.setdefault(found, i)
                if outline:
                    known[look] = kind
            kinds.append(kind)
        self.kinds = np.broadcast_to(np.array(kinds, np.intp), count)

    def _outline_of(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> _Outline | None:
        """None for an array that has to be read to be understood."""
        if len(shape) != 2 or not all(shape) or dtype.kind not in "biuf":
            return None
        self.narrow = self.narrow or epsilon_of(dtype) > DOUBLE
        self.wide = self.wide or _may_be_rounded(dtype)
        return _Outline(shape, None, False)

    def _add(self, item: Cone | Rows, i: int) -> _Outline:
        name = f"{self.name}[{i}]"
        side = side_of(item, name)
        # Equal names are kept once, however many sets have them.
        names = side.coordinates
        if names is not None:
            first = self.named.setdefault(names, side)
            names = first.coordinates
            if first.shape[-1] != side.shape[-1]:
                require_same_space(first.name, first.shape, name, side.shape)
        if isinstance(item, Rows):
            self.narrow = self.narrow or item.epsilon > DOUBLE
            self.wide = self.wide or _may_be_rounded(item.given.dtype)
        round_one = i if len(side.shape) == 1 and names is not None else None
        return _Outline(side.shape, names, isinstance(item, Cone), round_one)

    def _read(self, item: Any, name: str) -> Cone | Rows:
        if isinstance(item, Cone):
            return item
        rows = read_array(item, name, any_size=True)
        if rows.values.ndim == 1 and rows.values.size:
            raise ValueError(
                f"{name} must be 2-D, with one vector a row, but its shape is {rows.values.shape};"
                f" if {self.name} is one cone, write it as [cone], and a single row as [row]"
            )
        return read_cone(rows, name)


class Collection:
    """A sequence of cones and arrays, or a 3-D array, in one space. Made by `collect`.

    Attributes:
        coordinates: The names of the first cone that has any, once it is aligned.
        blocks: The runs of cones that are prepared together.
        block_bytes: The least memory that preparing the largest block takes.
        entries: How many numbers all cones have.
    """

    def __init__(self, look: _FirstLook, moves: dict[Names | None, Move]) -> None:
        self.name, self._sets, self._narrow = look.name, look.sets, look.narrow
        self._wide, self._plain, self._moves = look.wide, look.plain, moves
        names = next(filter(None, look.named), () if look.named else None)
        self.coordinates = moves[names].names if names in moves else names
        self.first_shape: tuple[int, ...] = ()
        costs = [self._costs(outline, i) for outline, i in look.outlines.items()]
        entries, sizes, lasting, passing = np.array(costs, float).reshape(-1, 4)[look.kinds].T
        self.entries = int(entries.sum())
        self.blocks: list[slice] = []
        self.block_bytes = start = 0
        while start < len(sizes):
            filled = np.cumsum(sizes[start : start + BLOCK_CONES])
            count = min(len(filled), int(np.searchsorted(filled, BLOCK_ENTRIES)) + 1)
            self.blocks.append(block := slice(start, start := start + count))
            most = (np.cumsum(lasting[block]) + passing[block]).max()
            self.block_bytes = max(self.block_bytes, int(most))

    def _costs(self, outline: _Outline, i: int) -> tuple[int, int, int, int]:
        """A set's entries, those with its Gram matrix, and the two of `_bytes_to_prepare`."""
        shape, names, prepared, _ = outline
        if names in self._moves:
            shape = *shape[:-1], len(self._moves[names].names)
            if prepared and len(shape) == 1:  # A revolution cone may refuse to move.
                self.item(i)
            prepared = False
        self.first_shape = self.first_shape or shape
        require_same_space(f"{self.name}[0]", self.first_shape, f"{self.name}[{i}]", shape)
        size = math.prod(shape) + min(shape[0], 2048) ** 2 * (len(shape) - 1)
        return math.prod(shape), size, *((0, 0) if prepared else _bytes_to_prepare(shape))

    def __len__(self) -> int:
        return count_of(self._sets)

    def __iter__(self) -> Iterator[Cone | Rows]:
        for block in self.blocks:
            yield from self.items(block)

    def items(self, block: slice) -> Iterator[Cone | Rows]:
        """Cone objects, or the rows of arrays."""
        for i, given in enumerate(part_of(self._sets, block), block.start):
            name = f"{self.name}[{i}]"
            yield moved(read_cone(given, name), name, self._moves)

    def item(self, i: int) -> Cone | Rows:
        return next(self.items(slice(i, i + 1)))

    def arrays(self) -> list[NDArray[Any]]:
        """The caller's NumPy arrays, which are read again throughout a job."""
        items = self._sets if isinstance(self._sets, list) else [self._sets]
        return [item for item in items if isinstance(item, np.ndarray)]

    def cone_objects(self) -> dict[str, Cone]:
        """Those that were not given as arrays, by the names that messages call them."""
        items = self._sets if isinstance(self._sets, list) else []
        return {f"{self.name}[{i}]": item for i, item in enumerate(items) if isinstance(item, Cone)}

    def prepare(self, block: slice, threads: int) -> list[_core.Cone]:
        with explaining_memory(f"preparing {self._name_of(block)}", SMALLER_CONES):
            if not self._plain:
                return prepare_all(list(self.items(block)), self.name, block.start, threads)
            names = [f"{self.name}[{i}]" for i in range(block.start, block.stop)]
            return _core.prepare(list(self._sets[block]), names, threads)

    def check(self, threads: int) -> None:
        """Raise now what preparing a block would raise in the middle of a long job.

        Also warn, once for each, of values that stand for no data, and of the arrays whose lines
        depend on their own rounding or on the solver's. The core says which need a closer look.
        """
        require_memory(self.block_bytes, f"preparing the cones of {self.name}", SMALLER_CONES)
        near_lines, marked = [], False
        for block in self.blocks:
            positions, (leans, peaks) = self._survey(block, threads)
            odd = ~(peaks < LEAST_MARK) | (self._narrow & ~(leans > CLEAR_LEAN))
            if not odd.any():
                continue
            for i in positions[np.isnan(peaks)].tolist():
                self.prepare(slice(i, i + 1), threads)
            items, name = list(self.items(block)), self.name
            for i, lean in zip(positions[odd].tolist(), leans[odd].tolist(), strict=True):
                rows = cast(Rows, items[i - block.start])
                marked = marked or warn_of_no_data(rows.values, f"{name}[{i}]")
                if not lean > CLEAR_LEAN and nearly_holds_line(rows):
                    near_lines.append(f"{name}[{i}]")
        for i, item in enumerate(self if self._wide else ()):
            if isinstance(item, Rows) and _may_be_rounded(item.given.dtype):
                exact = exact_numbers(item)
                if exact is not None and misjudges_lines(exact, item.values):
                    warn_of_misjudged(f"{self.name}[{i}]")
                    break
        warn_of_near_lines(near_lines)

    def _survey(self, block: slice, threads: int) -> tuple[NDArray[np.intp], Array]:
        """The positions of a block's arrays, and the core's lean and peak of each."""
        if self._plain:
            positions = np.arange(block.start, block.stop)
            return positions, _core.survey(list(self._sets[block]), threads)
        arrays = _arrays_in(self.items(block), block.start)
        return np.array(list(arrays), np.intp), _core.survey(list(arrays.values()), threads)

    def _name_of(self, block: slice) -> str:
        if block.stop - block.start == 1:
            return f"{self.name}[{block.start}]"
        return f"{self.name}[{block.start}:{block.stop}]"


def _is_float(dtype: np.dtype[Any]) -> bool:
    return dtype.kind == "f" and dtype.itemsize <= 8 and dtype.isnative


def _arrays_in(items: Iterable[Cone | Rows], start: int) -> dict[int, NDArray[Any]]:
    """Those that are not cones yet, by position and as the core takes them."""
    arrays = {i: item.values for i, item in enumerate(items, start) if isinstance(item, Rows)}
    return {i: a if _is_float(a.dtype) else for_core(a) for i, a in arrays.items()}


def prepare_all(
    items: Sequence[Cone | Rows], name: str, start: int, threads: int
) -> list[_core.Cone]:
    """The core's cones for the items of the collection `name` from number `start` on."""
    raw = _arrays_in(items, start)
    made = iter(_core.prepare(list(raw.values()), [f"{name}[{i}]" for i in raw], threads))
    return [item._prepared if isinstance(item, Cone) else next(made) for item in items]


def _bytes_to_prepare(shape: tuple[int, ...]) -> tuple[int, int]:
    """The memory that the core keeps, and what it takes besides for a moment.

    It keeps the rows, in single precision if that holds them, and finds their inner products from a
    copy in double precision.
    """
    return 4 * math.prod(shape), 8 * math.prod(shape)


def _may_be_rounded(dtype: np.dtype[Any]) -> bool:
    """Whether the type holds exact numbers that doubles do not."""
    return dtype in (np.int64, np.uint64, object)
