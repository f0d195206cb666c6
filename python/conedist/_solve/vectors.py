"""Many vectors against one cone: their angles, their weights and their nearest points."""

from collections.abc import Iterator
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conedist import _core
from conedist._cones.base import Cone, ConeLike, moved, side_of, vectors_of
from conedist._cones.kinds import as_cone
from conedist._cones.polyhedral import PolyhedralCone
from conedist._input.alignment import Missing, align
from conedist._input.arrays import (
    Array,
    for_core,
    require_output,
    require_same_space,
    row_exponents,
)
from conedist._solve.lengths import lengths_of
from conedist._solve.settings import settings_without_proof
from conedist._system.mapped import overlap, reserve_mapped
from conedist._system.memory import SMALLER_CONES, explaining_memory, require_memory

#: What the core cannot read or fill in place is copied in blocks of this many entries.
_BLOCK_ENTRIES = 1 << 21
#: With fewer multiplications in the product, counting the processors takes longer than the rest.
_BRIEF_WORK = 1 << 14
_NO_LAYOUT = np.empty((0, 3))
_USE_OUT = "pass memory-mapped arrays as out="


def with_vectors(
    Q: ConeLike, given: ArrayLike, name: str, missing: Missing
) -> tuple[Cone, NDArray[Any], Any]:
    """The cone, the vectors in Q's order, and the index that brings coordinates back to theirs."""
    original, before = as_cone(Q, "Q"), vectors_of(given, name)
    moves = align([side_of(original, "Q"), side_of(before, name)], missing)
    cone, vectors = moved(original, "Q", moves), moved(before, name, moves)
    require_same_space("Q", cone._shape, name, vectors.values.shape)
    order: Any = slice(None)
    if vectors is not before:
        positions, names = moves[before.coordinates]
        order = [at for at in positions if at >= 0]
        order += sorted(set(range(len(names))).difference(order))
    return cone, vectors.values, order


def _is_plain(array: NDArray[Any]) -> bool:
    """Whether the core can take an array as it is."""
    flags = array.flags
    return array.dtype in (np.float32, np.float64) and flags.c_contiguous and flags.aligned


def _blocks(*arrays: NDArray[Any]) -> Iterator[slice]:
    """The rows of some arrays: all at once if none has to be copied."""
    count = len(arrays[0])
    widths = [array[:1].size for array in arrays if not _is_plain(array)]
    step = max(1, _BLOCK_ENTRIES // max(1, sum(widths)) if widths else count)
    return (slice(first, first + step) for first in range(0, count, step))


def _outputs(out: Any, shapes: list[tuple[int, ...]], vectors: NDArray[Any]) -> list[Array]:
    """The caller's `out`, checked, or new arrays."""
    if out is None:
        what = "the weights" if len(shapes) == 2 else "the angles"
        require_memory(8 * sum(int(np.prod(shape)) for shape in shapes), what, _USE_OUT)
        with explaining_memory(what, _USE_OUT):
            return [np.empty(shape) for shape in shapes]
    if len(shapes) == 2 and (not isinstance(out, (tuple, list)) or len(out) != 2):
        raise TypeError("with return_weights=True, out must be two arrays, (angles, weights)")
    arrays = {"out[0]": out[0], "out[1]": out[1]} if len(shapes) == 2 else {"out": out}
    for (name, array), shape in zip(arrays.items(), shapes, strict=True):
        require_output(array, name, shape, np.float64)
        if overlap(array, [vectors]):
            raise ValueError(f"{name} overlaps X, which writing to it would destroy")
    first, *others = arrays.values()
    if overlap(first, others):
        raise ValueError("out[0] and out[1] overlap")
    for array in arrays.values():
        reserve_mapped(array)
    return [first, *others]


def _fill(cone: Cone, rows: NDArray[Any], outputs: list[Array], threads: int) -> None:
    """The angles, and the weights if there are two outputs."""
    layout = _NO_LAYOUT
    if len(outputs) == 2 and isinstance(cone, PolyhedralCone):
        nonzero, fractions, exponents = lengths_of(cone, "Q")
        layout = np.column_stack([np.flatnonzero(nonzero), fractions, exponents])
    for block in _blocks(rows, *outputs):
        parts = [array[block] for array in outputs]
        plain = [part if _is_plain(part) else np.empty(part.shape) for part in parts]
        weights = plain[1] if len(plain) == 2 else None
        values = for_core(rows[block])
        _core.angles_to(cone._prepared, values, block.start, plain[0], weights, layout, threads)
        if weights is not None and rows.itemsize > values.itemsize == 8:  # `for_core` scaled them.
            with np.errstate(over="ignore", under="ignore"):
                np.ldexp(weights, row_exponents(rows[block])[:, None], out=weights)
        for part, filled in zip(parts, plain, strict=True):
            if filled is not part:
                part[...] = filled


@overload
def angles_to(
    Q: ConeLike,
    X: ArrayLike,
    return_weights: Literal[False] = False,
    out: Array | None = None,
    n_jobs: int | None = -1,
    *,
    missing: Missing = "error",
) -> Array: ...
@overload
def angles_to(
    Q: ConeLike,
    X: ArrayLike,
    return_weights: bool,
    out: Array | tuple[Array, Array] | None = None,
    n_jobs: int | None = -1,
    *,
    missing: Missing = "error",
) -> Any: ...
def angles_to(
    Q: ConeLike,
    X: ArrayLike,
    return_weights: bool = False,
    out: Array | tuple[Array, Array] | None = None,
    n_jobs: int | None = -1,
    *,
    missing: Missing = "error",
) -> Any:
    """The angle from each row of X to the cone Q, and on request the mixture that comes nearest.

    For a cone by generators, this solves one non-negative least-squares problem for each row. The
    rows are taken in blocks, so X may be a memory map that is larger than memory. A row's result
    depends neither on the other rows nor on the threads.

    Args:
        Q: A cone of any kind, or a 2-D array with one generator a row.
        X: A 2-D array with one vector a row, or a single vector.
        return_weights: Whether to return the weights too.
        out: A float64 array to fill and return, which may be memory-mapped. Where there are
            weights, it is a pair, ``(angles, weights)``.
        n_jobs: See `pairwise_distances`.
        missing: See `solve`.

    Returns:
        The angles in radians, with NaN for a zero row. With `return_weights`,
        ``(angles, weights)``, where ``weights[i] @ Q`` is the point of Q nearest to ``X[i]``. The
        weights are as in an `Explanation`, and so are None unless Q is given by generators. A
        single vector gives one number, and one row of weights.

    Raises:
        ValueError: If an entry of X is not finite, or a row is more than π/2 from an
            `InequalityCone` with too many rays to list. Part of `out` may have been filled.

    Example:
        The first vector is a mixture of Q's rows, and the second sticks out by 45 degrees.

        >>> Q = [[2, 0, 0], [0, 5, 0]]
        >>> angles, weights = cd.angles_to(Q, [[6, 5, 0], [4, 0, 4]], return_weights=True)
        >>> np.degrees(angles).round(4)
        array([ 0., 45.])
        >>> weights.round(4)
        array([[3., 1.],
               [2., 0.]])
    """
    if not isinstance(return_weights, (bool, np.bool_)):
        raise TypeError(f"return_weights must be True or False, but is {return_weights!r}")
    cone, vectors, _ = with_vectors(Q, X, "X", missing)
    brief = vectors.ndim == 1 or vectors.size * cone._shape[0] < _BRIEF_WORK
    threads = (
        1 if brief and type(n_jobs) is int and n_jobs else settings_without_proof(n_jobs).threads
    )
    shapes = [vectors.shape[:-1]]
    if return_weights and isinstance(cone, PolyhedralCone):
        shapes.append((*shapes[0], len(cone._nonzero)))
    outputs = _outputs(out, shapes, vectors)
    try:
        with explaining_memory("projecting X", SMALLER_CONES):
            if vectors.ndim == 1:
                _fill(cone, vectors[None], [array[None] for array in outputs], 1)
            else:
                _fill(cone, vectors, outputs, threads)
    except _core.NotFinite as error:
        raise ValueError(f"X: {error}") from None
    angles = float(outputs[0]) if vectors.ndim == 1 and out is None else outputs[0]
    return (angles, outputs[1] if len(outputs) == 2 else None) if return_weights else angles


def nearest_points(cone: Cone, vectors: NDArray[Any], values: Array | None) -> Array:
    """The projections; or with `values` to fill, the nearest unit vectors."""
    rows = vectors if vectors.ndim == 2 else vectors[None]
    require_memory(8 * rows.size, "the result", SMALLER_CONES)
    points = np.empty(rows.shape)
    try:
        if _is_plain(rows):
            _core.nearest_points(cone._prepared, rows, 0, points, values)
        else:
            for block in _blocks(rows):
                some = np.require(rows[block], np.float64, ["C", "A"])
                part = None if values is None else values[block]
                _core.nearest_points(cone._prepared, some, block.start, points[block], part)
    except _core.NotFinite as error:
        raise ValueError(f"u: {error}") from None
    return points
