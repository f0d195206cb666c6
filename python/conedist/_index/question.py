"""What a search is asked, and the table in which the core answers."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from conedist._input.arrays import Array, require_output
from conedist._input.scalars import exponent, tolerance, whole_number
from conedist._solve.result import Unproved
from conedist._solve.settings import Reduce, Settings, require_reduce
from conedist._system.memory import explaining_memory, require_memory, size_text

#: The columns of a table of neighbours, which has one row for each, by query and nearest first.
QUERY, INDEX, VALUE, GAP = range(4)
#: A neighbour takes its row of a table a few times over, while tables are joined and sorted.
_BYTES_A_NEIGHBOUR = 128
#: More than any collection has, and still an integer of the core.
_MOST_NEIGHBOURS = 2**62


@dataclass(frozen=True)
class Question:
    """The `k` nearest, or if k is 0, those within the radius. The core reads the fields by name.

    Unless it `wants_values`, a table may hold lower bounds that have the order of the values.
    """

    k: int = 0
    radius: float = math.inf
    r: float = 2.0
    reduce: Reduce | None = None
    directed: bool = False
    wants_values: bool = True


def question_from(
    k: int | None, radius: float, r: float, reduce: Reduce | None, directed: bool, values: bool
) -> Question:
    """From a caller's arguments. `k` is None in a search by radius."""
    if reduce is not None:
        require_reduce(reduce)
    for name, flag in ("directed", directed), ("return_distance", values):
        if not isinstance(flag, (bool, np.bool_)):
            raise TypeError(f"{name} must be True or False, but is {flag!r}")
    count = 0 if k is None else min(whole_number(k, "k", least=1), _MOST_NEIGHBOURS)
    radius = tolerance(radius, "radius")
    return Question(count, radius, exponent(r), reduce, bool(directed), bool(values))


def require_room(queries: int, k: int) -> None:
    """Raise MemoryError now if so many neighbours cannot be held."""
    what = f"finding {k:,} neighbours for each of {queries:,} cones ({size_text(16 * queries * k)})"
    advice = "lower k, or search for a part of the queries at a time"
    require_memory(_BYTES_A_NEIGHBOUR * queries * k, what, advice)
    with explaining_memory(what, advice):
        np.empty((queries, k))


def require_outputs(out: Any, shape: tuple[int, int], kind: type[Any], values: bool) -> None:
    """`out` is None, or what a search by k would return."""
    if out is None:
        return
    if not values:
        require_output(out, "out", shape, kind)
        return
    if not isinstance(out, tuple) or len(out) != 2:
        raise TypeError("out must be a tuple of two arrays, (distances, indices)")
    require_output(out[0], "out[0]", shape, np.float64)
    require_output(out[1], "out[1]", shape, kind)


def ranks_in(table: Array) -> NDArray[np.intp]:
    return np.arange(len(table)) - np.searchsorted(table[:, QUERY], table[:, QUERY])


def ranked(table: Array, k: int) -> NDArray[np.intp]:
    """The rows in the order of a stable sort for each query, and no further than rank k."""
    order = np.lexsort((table[:, INDEX], table[:, VALUE], table[:, QUERY]))
    return order[ranks_in(table[order]) < k] if k else order


def warn_of_unproved(table: Array, settings: Settings) -> None:
    """A pair that is left out is beyond the limit by a lower bound, so only these matter."""
    unproved = Unproved(settings.tol)
    unproved.add(table[:, GAP])
    unproved.warn(settings, "pairwise_distances(return_bounds=True)")


def answer_from(
    table: Array, keys: NDArray[Any], queries: int, question: Question, out: Any = None
) -> Any:
    """What the caller gets. There is a key for each row of the table."""
    ends = np.searchsorted(table[:, QUERY], np.arange(queries), side="right")
    if not question.k:
        if not question.wants_values:
            return np.split(keys[np.lexsort((table[:, INDEX], table[:, QUERY]))], ends)[:-1]
        return np.split(table[:, VALUE].copy(), ends)[:-1], np.split(keys, ends)[:-1]
    shape = queries, int(np.diff(ends, prepend=0).min(initial=question.k))
    kept = ranks_in(table) < shape[1]
    found = table[kept, VALUE].reshape(shape), keys[kept].reshape(shape)
    require_outputs(out, shape, keys.dtype.type, question.wants_values)
    if out is None:
        return found if question.wants_values else found[1]
    if question.wants_values:
        out[0][...], out[1][...] = found
    else:
        out[...] = found[1]
    return out
