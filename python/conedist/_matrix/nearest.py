"""Exact nearest-cone search."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from conedist import _core
from conedist._cones.collection import ConesLike, collect
from conedist._input.alignment import Missing
from conedist._input.arrays import Array, require_output
from conedist._input.scalars import exponent, whole_number
from conedist._solve.result import Unproved
from conedist._solve.settings import KELLEY_MAX_ITER, KELLEY_TOL, TOL, Method, settings_from
from conedist._system.progress import progress_bar


def nearest_cones(
    X: ConesLike,
    Y: ConesLike,
    k: int = 1,
    r: float = 2,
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
    """For each cone of X, the `k` nearest cones of Y by Dis_r.

    The answer is that of a stable sort of each row of `pairwise_distances(X, Y, r)`, but most
    candidates are ruled out by one generator's angle. See that function for the keywords.

    Returns:
        ``(distances, indices)``, each of shape (len(X), k), nearest first. `out` may give the
        two arrays to fill.
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
    r = exponent(r)
    x, y = collect({"X": X, "Y": Y}, missing)
    k = whole_number(k, "k", least=1)
    if k > len(y):
        raise ValueError(f"k is {k}, but Y holds only {len(y)} cones")
    distances, indices = _outputs(out, (len(x), k))
    x.check(settings.threads)
    x.check_precision()
    y.check_precision()
    unproved = Unproved(settings.tol)
    finished = 0
    with progress_bar(len(x) * len(y), progress) as advance:

        def report(done: int) -> None:
            advance(finished + done)

        for rows in x.blocks:
            queries = x.prepare(rows, settings.threads)
            best = np.empty((3, len(queries), 0))
            places = np.empty((len(queries), 0), np.intp)
            for columns in y.blocks:
                candidates = y.prepare(columns, settings.threads)
                wanted = min(k, len(candidates))
                found, at = _core.nearest(queries, candidates, wanted, r, settings, report)
                best = np.concatenate([best, found], axis=2)
                places = np.concatenate([places, at + columns.start], axis=1)
                order = np.argsort(best[0], axis=1, kind="stable")[:, :k]
                best = np.take_along_axis(best, order[None], axis=2)
                places = np.take_along_axis(places, order, axis=1)
                finished += len(queries) * len(candidates)
            distances[rows], indices[rows] = best[0], places
            unproved.add(best[2])
    unproved.warn(settings, "pairwise_distances(return_bounds=True)")
    return distances, indices


def _outputs(out: Any, shape: tuple[int, int]) -> tuple[Array, NDArray[np.intp]]:
    if out is None:
        return np.empty(shape), np.empty(shape, np.intp)
    if not isinstance(out, tuple) or len(out) != 2:
        raise TypeError("out must be a tuple of two arrays, (distances, indices)")
    for name, array, dtype in zip(("out[0]", "out[1]"), out, (np.float64, np.intp), strict=True):
        require_output(array, name, shape, dtype)
    return out[0], out[1]
