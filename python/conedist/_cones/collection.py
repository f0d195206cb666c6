"""Many cones, prepared a block at a time, so that memory does not grow with their number."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conedist import _core
from conedist._cones.base import Cone, ConeLike, moved, read_cone, side_of
from conedist._cones.description import exact_numbers
from conedist._cones.precision import (
    misjudges_lines,
    nearly_holds_line,
    warn_of_misjudged,
    warn_of_near_lines,
)
from conedist._input.alignment import Missing, Move, Side, align
from conedist._input.arrays import DOUBLE, Rows, epsilon_of, for_core, require_same_space
from conedist._input.names import Names
from conedist._input.rows import read_array
from conedist._input.sets import count_of, part_of, sets_of
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory

ConesLike: TypeAlias = Iterable[ConeLike] | ArrayLike

#: A block ends at this many cones, or at this many entries of generators and Gram matrices.
BLOCK_CONES = 1024
BLOCK_ENTRIES = 8_000_000


def collect(
    given: Mapping[str, Any], missing: Missing, reference: Side | None = None
) -> list["Collection"]:
    """One collection for each named argument, all in one space.

    Its coordinates begin with those of `reference`, or else of the first cone that names them.
    """
    surveys = [_Survey(cones, name) for name, cones in given.items()]
    sides = [side for survey in surveys for side in survey.named.values()]
    moves = align([reference, *sides] if reference else sides, missing)
    collections = [Collection(survey, moves) for survey in surveys]
    filled = [cones for cones in collections if len(cones)]
    for other in filled[1:]:
        first = filled[0]
        require_same_space(
            f"{first.name}[0]", first.first_shape, f"{other.name}[0]", other.first_shape
        )
    return collections


class _Survey:
    """A first look at an argument: its sets, and what their alignment and their blocks need.

    Attributes:
        outlines: The shape and the names of each set, and whether it is prepared. The first stands
            for all in a 3-D array.
        named: The first set with each order of names.
        narrow, wide: Whether some array has fewer digits than a double, or may have more.
    """

    def __init__(self, cones: Any, name: str) -> None:
        if isinstance(cones, Cone):
            wanted = f"{name} must be a sequence of cones, or a 3-D array"
            raise TypeError(f"{wanted}, but is one cone; write it as [cone]")
        self.name, self.sets = name, sets_of(cones, name)
        self.outlines: list[tuple[tuple[int, ...], Names | None, bool]] = []
        self.named: dict[Names, Side] = {}
        self.narrow = self.wide = False
        count = count_of(self.sets)
        for i in range(count if isinstance(self.sets, list) else min(count, 1)):
            item = self.sets[i]
            if (
                type(item) is np.ndarray
                and item.ndim == 2
                and item.size
                and item.dtype.kind in "biuf"
            ):
                self.outlines.append((item.shape, None, False))
                self.narrow = self.narrow or epsilon_of(item.dtype) > DOUBLE
                self.wide = self.wide or _may_be_rounded(item)
            else:
                self._add(self._read(item, f"{name}[{i}]"), f"{name}[{i}]")

    def _add(self, item: Cone | Rows, name: str) -> None:
        side = side_of(item, name)
        # Equal names are kept once, however many sets have them.
        names = side.coordinates
        if names is not None:
            first = self.named.setdefault(names, side)
            names = first.coordinates
            if first.shape[-1] != side.shape[-1]:
                require_same_space(first.name, first.shape, name, side.shape)
        self.outlines.append((side.shape, names, isinstance(item, Cone)))
        if isinstance(item, Rows):
            self.narrow = self.narrow or item.epsilon > DOUBLE
            self.wide = self.wide or _may_be_rounded(item.given)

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
    """

    def __init__(self, survey: _Survey, moves: dict[Names | None, Move]) -> None:
        self.name, self._sets, self._narrow = survey.name, survey.sets, survey.narrow
        self._wide, self._moves = survey.wide, moves
        names = next(filter(None, survey.named), () if survey.named else None)
        self.coordinates = moves[names].names if names in moves else names
        self.blocks: list[slice] = []
        self.block_bytes = 0
        self.first_shape: tuple[int, ...] = ()
        start = entries = kept = 0
        count = len(self)
        for i in range(count):
            if i < len(survey.outlines):
                shape, names, prepared = survey.outlines[i]
                if names in moves:
                    shape = *shape[:-1], len(moves[names].names)
                    if prepared and len(shape) == 1:  # A revolution cone may refuse to move.
                        self.item(i)
                    prepared = False
                self.first_shape = self.first_shape or shape
                if shape[-1] != self.first_shape[-1]:
                    name = self.name
                    require_same_space(f"{name}[0]", self.first_shape, f"{name}[{i}]", shape)
                size = math.prod(shape) + min(shape[0], 2048) ** 2 * (len(shape) - 1)
                lasting, passing = (0, 0) if prepared else _bytes_to_prepare(shape)
            entries += size
            kept += lasting
            self.block_bytes = max(self.block_bytes, kept + passing)
            if entries >= BLOCK_ENTRIES or i + 1 - start == BLOCK_CONES or i + 1 == count:
                self.blocks.append(slice(start, i + 1))
                start, entries, kept = i + 1, 0, 0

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
            return prepare_all(list(self.items(block)), self.name, block.start, threads)

    def check(self, threads: int, always: bool = False) -> None:
        """Raise now what preparing a later block would raise in the middle of a long job.

        A single block is taken to be prepared at once, and is looked at only if `always`.
        """
        require_memory(self.block_bytes, f"preparing the cones of {self.name}", SMALLER_CONES)
        if len(self.blocks) == 1 and not always:
            return
        for i, item in enumerate(self):
            if isinstance(item, Rows) and _may_be_refused(item.values):
                self.prepare(slice(i, i + 1), threads)

    def check_precision(self) -> None:
        """Warn once of the arrays whose lines depend on their own rounding, or on the solver's."""
        for i, item in enumerate(self if self._wide else ()):
            if isinstance(item, Rows) and _may_be_rounded(item.given):
                exact = exact_numbers(item)
                if exact is not None and misjudges_lines(exact, item.values):
                    warn_of_misjudged(f"{self.name}[{i}]")
                    break
        if self._narrow:
            arrays = ((i, item) for i, item in enumerate(self) if isinstance(item, Rows))
            warn_of_near_lines([f"{self.name}[{i}]" for i, a in arrays if nearly_holds_line(a)])

    def _name_of(self, block: slice) -> str:
        if block.stop - block.start == 1:
            return f"{self.name}[{block.start}]"
        return f"{self.name}[{block.start}:{block.stop}]"


def prepare_all(items: list[Cone | Rows], name: str, start: int, threads: int) -> list[_core.Cone]:
    """The core's cones for the items of the collection `name` from number `start` on."""
    raw = {
        i: for_core(item.values) for i, item in enumerate(items, start) if isinstance(item, Rows)
    }
    made = iter(_core.prepare(list(raw.values()), [f"{name}[{i}]" for i in raw], threads))
    return [item._prepared if isinstance(item, Cone) else next(made) for item in items]


def _bytes_to_prepare(shape: tuple[int, ...]) -> tuple[int, int]:
    """The memory that the core keeps, and what it takes besides for a moment.

    It keeps the rows in single precision, padded to 16 entries, and works on a copy in double
    precision, which it keeps too unless single precision holds the numbers exactly.
    """
    return 4 * math.prod(shape[:-1]) * 16 * math.ceil(shape[-1] / 16), 8 * math.prod(shape)


def _may_be_rounded(rows: NDArray[Any]) -> bool:
    """Whether the type holds exact numbers that doubles do not."""
    return rows.dtype in (np.int64, np.uint64, object)


def _may_be_refused(rows: NDArray[Any]) -> bool:
    """Whether the core may refuse a cone. This costs a fraction of preparing it."""
    if rows.size > BLOCK_ENTRIES:
        return True
    if rows.dtype == np.float16:  # NumPy compares these slowly; their bits have the same order.
        return not 0 < (rows.view(np.uint16) & 0x7FFF).max() < 0x7C00
    least, most = float(rows.min()), float(rows.max())
    return not (math.isfinite(least) and math.isfinite(most)) or least == most == 0
