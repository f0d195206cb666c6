"""Each cone's exact neighbours."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from conedist._cones.collection import ConesLike
from conedist._input.alignment import Missing
from conedist._input.arrays import Array, require_output
from conedist._input.scalars import exponent, tolerance, whole_number
from conedist._matrix.run import cluster_of, run_job
from conedist._matrix.search import INDEX, QUERY, VALUE, Search
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    Reduce,
    require_reduce,
    settings_from,
)

if TYPE_CHECKING:
    from distributed import Client


def nearest_cones(
    X: ConesLike,
    Y: ConesLike | None = None,
    k: int = 1,
    r: float = 2,
    reduce: Reduce | None = None,
    client: "Client | None" = None,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    n_jobs: int | None = -1,
    progress: bool = False,
    out: tuple[Array, NDArray[np.intp]] | None = None,
    missing: Missing = "error",
) -> tuple[Array, NDArray[np.intp]]:
    """For each cone of X, the `k` nearest cones of Y by the distance Dis_r.

    The answer is exactly that of a stable sort of each row of `pairwise_distances`. It comes
    sooner, because for most pairs it is enough to show that they are too far apart.

    Args:
        X: The queries, in any form that `pairwise_distances` takes.
        Y: The cones to search. With None, each cone of X is searched for among the others of X.
        k: How many neighbours each query gets.
        reduce: With "mean", "min" or "max", sort by `pairwise_generator_angles` instead.
        out: The two arrays to fill and return, of float64 and of ``np.intp``.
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
    k = whole_number(k, "k", least=1)
    search = Search(X, Y, k, math.inf, exponent(r), _checked(reduce), settings, missing)
    distances, indices = _outputs(out, (search.shape[0], k))
    table = _run(search, client, progress)
    distances[...], indices[...] = table[:, VALUE].reshape(-1, k), table[:, INDEX].reshape(-1, k)
    return distances, indices


def cones_within(
    X: ConesLike,
    Y: ConesLike | None = None,
    *,
    radius: float,
    r: float = 2,
    reduce: Reduce | None = None,
    client: "Client | None" = None,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    n_jobs: int | None = -1,
    progress: bool = False,
    missing: Missing = "error",
) -> tuple[list[Array], list[NDArray[np.intp]]]:
    """For each cone of X, all cones of Y whose distance Dis_r from it is at most `radius`.

    With `reduce`, the radius is an angle in radians. All else is as for `nearest_cones`.

    Returns:
        Two lists, ``(distances, indices)``, with an array for each cone of X, the nearest first.

    Example:
        The first and the last of these sets generate the same cone.

        >>> sets = [[[1, 0], [0, 1]], [[1, 1]], [[0, 2], [1, 1], [3, 0]]]
        >>> distances, indices = cd.cones_within(sets, radius=0.01)
        >>> [found.tolist() for found in indices]
        [[2], [], [0]]
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
    radius = tolerance(radius, "radius")
    search = Search(X, Y, 0, radius, exponent(r), _checked(reduce), settings, missing)
    table = _run(search, client, progress)
    ends = np.searchsorted(table[:, QUERY], np.arange(search.shape[0]), side="right")
    distances, indices = table[:, VALUE].copy(), table[:, INDEX].astype(np.intp)
    return np.split(distances, ends)[:-1], np.split(indices, ends)[:-1]


def _checked(reduce: Reduce | None) -> Reduce | None:
    if reduce is not None:
        require_reduce(reduce)
    return reduce


def _run(search: Search, client: "Client | None", progress: bool) -> Array:
    if client is None:
        search.require_working_memory()
    search.check(remote=client is not None)
    run_job(search, search.neighbours, progress, cluster_of(client))
    settings = search.spec.settings
    search.unproved_neighbours().warn(settings, "pairwise_distances(return_bounds=True)")
    return search.neighbours.table()


def _outputs(out: Any, shape: tuple[int, int]) -> tuple[Array, NDArray[np.intp]]:
    if out is None:
        return np.empty(shape), np.empty(shape, np.intp)
    if not isinstance(out, tuple) or len(out) != 2:
        raise TypeError("out must be a tuple of two arrays, (distances, indices)")
    for name, array, dtype in zip(("out[0]", "out[1]"), out, (np.float64, np.intp), strict=True):
        require_output(array, name, shape, dtype)
    return out[0], out[1]
