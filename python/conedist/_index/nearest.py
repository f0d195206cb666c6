"""Each cone's exact neighbours."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, overload

import numpy as np
from numpy.typing import NDArray

from conedist._cones.collection import ConesLike
from conedist._index.index import ConeIndex
from conedist._index.question import (
    INDEX,
    Question,
    answer_from,
    question_from,
    require_outputs,
    warn_of_unproved,
)
from conedist._index.search import Search
from conedist._index.shards import search_shards, shards_in
from conedist._input.alignment import Missing
from conedist._input.arrays import Array
from conedist._jobs.run import cluster_of, run_job
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    Reduce,
    Settings,
    settings_from,
)

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack

Gallery: TypeAlias = ConesLike | ConeIndex | Sequence[Any]
Keys: TypeAlias = NDArray[Any]


class _Keywords(TypedDict, total=False):
    """The keywords that have no bearing on the type of the result."""

    directed: bool
    method: Method
    tol: float
    time_limit: float | None
    kelley_tol: float
    kelley_max_iter: int
    n_jobs: int | None
    progress: bool
    missing: Missing


@overload
def nearest_cones(
    X: ConesLike,
    Y: Gallery | None = None,
    k: int = 1,
    r: float = 2,
    reduce: Reduce | None = None,
    client: "Client | None" = None,
    *,
    return_distance: Literal[True] = True,
    out: Any = None,
    **keywords: "Unpack[_Keywords]",
) -> tuple[Array, Keys]: ...
@overload
def nearest_cones(
    X: ConesLike,
    Y: Gallery | None = None,
    k: int = 1,
    r: float = 2,
    reduce: Reduce | None = None,
    client: "Client | None" = None,
    *,
    return_distance: Literal[False],
    out: Any = None,
    **keywords: "Unpack[_Keywords]",
) -> Keys: ...
@overload
def nearest_cones(
    X: ConesLike,
    Y: Gallery | None = None,
    k: int = 1,
    r: float = 2,
    reduce: Reduce | None = None,
    client: "Client | None" = None,
    *,
    return_distance: bool,
    out: Any = None,
    **keywords: "Unpack[_Keywords]",
) -> tuple[Array, Keys] | Keys: ...
def nearest_cones(
    X: ConesLike,
    Y: Gallery | None = None,
    k: int = 1,
    r: float = 2,
    reduce: Reduce | None = None,
    client: "Client | None" = None,
    *,
    directed: bool = False,
    return_distance: bool = True,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    n_jobs: int | None = -1,
    progress: bool = False,
    out: Any = None,
    missing: Missing = "error",
) -> Any:
    """For each cone of X, the `k` nearest cones of Y by the distance Dis_r.

    The answer is that of a stable sort of each row of `pairwise_distances`, to the last bit,
    wherever that row is proved. It comes sooner, because for most pairs it is enough to show that
    they are too far apart. Such a pair is left out even if the matrix has only a smaller, unproved
    value for it. To search one collection again and again, make a `ConeIndex` of it.

    Args:
        X: The queries, in any form that `pairwise_distances` takes.
        Y: The cones to search. With None, each cone of X is searched for among the others of X.
            It may also be an index, or a list of indexes or of Dask's futures of them. The result
            then has their keys in place of indices, as from `ConeIndex.search`.
        k: How many neighbours each query gets.
        reduce: With "mean", "min" or "max", sort by `pairwise_generator_angles` instead.
        directed: Whether to sort by the angle Θ(query, cone) instead, in radians. It is small where
            the cone covers the query.
        return_distance: With False, only the indices are returned. A distance is then narrowed only
            until its rank is proved.
        out: The arrays to fill and return, of float64 and of ``np.intp``.
        r, client, n_jobs, progress: See `pairwise_distances`.
        method, tol, time_limit, kelley_tol, kelley_max_iter, missing: See `solve`.

    Returns:
        ``(distances, indices)``, each of shape (len(X), k), with the nearest first.

    Warns:
        UncertifiedWarning: If the bracket of a neighbour stays open, so that it may not be one.

    Example:
        >>> gallery = [[[0, 1]], [[1, 1]], [[1, 0]]]  # three rays
        >>> distances, indices = cd.nearest_cones([[[5, 1]]], gallery, k=2)
        >>> indices.tolist(), distances.round(2).tolist()
        ([[2, 1]], [[0.28, 0.82]])
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
    question = question_from(k, math.inf, r, reduce, directed, return_distance)
    return _neighbours(X, Y, question, settings, client, progress, missing, out)


@overload
def cones_within(
    X: ConesLike,
    Y: Gallery | None = None,
    *,
    radius: float,
    r: float = 2,
    reduce: Reduce | None = None,
    client: "Client | None" = None,
    return_distance: Literal[True] = True,
    **keywords: "Unpack[_Keywords]",
) -> tuple[list[Array], list[Keys]]: ...
@overload
def cones_within(
    X: ConesLike,
    Y: Gallery | None = None,
    *,
    radius: float,
    r: float = 2,
    reduce: Reduce | None = None,
    client: "Client | None" = None,
    return_distance: Literal[False],
    **keywords: "Unpack[_Keywords]",
) -> list[Keys]: ...
@overload
def cones_within(
    X: ConesLike,
    Y: Gallery | None = None,
    *,
    radius: float,
    r: float = 2,
    reduce: Reduce | None = None,
    client: "Client | None" = None,
    return_distance: bool,
    **keywords: "Unpack[_Keywords]",
) -> tuple[list[Array], list[Keys]] | list[Keys]: ...
def cones_within(
    X: ConesLike,
    Y: Gallery | None = None,
    *,
    radius: float,
    r: float = 2,
    reduce: Reduce | None = None,
    client: "Client | None" = None,
    directed: bool = False,
    return_distance: bool = True,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    n_jobs: int | None = -1,
    progress: bool = False,
    missing: Missing = "error",
) -> Any:
    """For each cone of X, all cones of Y whose distance Dis_r from it is at most `radius`.

    With `reduce` or `directed`, the radius is an angle in radians. All else is as for
    `nearest_cones`.

    Returns:
        Two lists, ``(distances, indices)``, with an array for each cone of X, the nearest first.
        With ``return_distance=False``, only the indices, and in ascending order.

    Example:
        The first and the last of these sets generate the same cone.

        >>> sets = [[[1, 0], [0, 1]], [[1, 1]], [[0, 2], [1, 1], [3, 0]]]
        >>> distances, indices = cd.cones_within(sets, radius=0.01)
        >>> [found.tolist() for found in indices]
        [[2], [], [0]]
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
    question = question_from(None, radius, r, reduce, directed, return_distance)
    return _neighbours(X, Y, question, settings, client, progress, missing)


def _neighbours(
    X: ConesLike,
    Y: Any,
    question: Question,
    settings: Settings,
    client: "Client | None",
    progress: bool,
    missing: Missing,
    out: Any = None,
) -> Any:
    if shards := shards_in(Y):
        table, keys, queries, _ = search_shards(
            X, shards, question, settings, client, progress, missing
        )
    else:
        search = Search(X, Y, question, settings, missing)
        queries = search.shape[0]
        require_outputs(out, (queries, question.k), np.intp, question.wants_values)
        if client is None:
            search.require_working_memory()
        search.check()
        run_job(search, search.neighbours, progress, cluster_of(client))
        table = search.neighbours.table()
        keys = table[:, INDEX].astype(np.intp)
    warn_of_unproved(table, settings)
    return answer_from(table, keys, queries, question, out)
