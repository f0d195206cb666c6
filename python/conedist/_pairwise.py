"""Matrices of angles and distances."""

from typing import Any

import numpy as np

from conedist import _core
from conedist._collection import Collection, ConesLike
from conedist._inputs import exponent
from conedist._progress import progress_bar
from conedist._result import Unproved
from conedist._settings import KELLEY_MAX_ITER, KELLEY_TOL, TOL, Method, Settings, settings_from


def _matrix(
    X: ConesLike,
    Y: ConesLike | None,
    r: float | None,
    settings: Settings,
    progress: bool,
    return_bounds: bool,
) -> Any:
    x = Collection(X, "X")
    y = x if Y is None or Y is X else Collection(Y, "Y")
    x.require_same_space(y)
    x.check(settings.threads)
    planes = np.empty((2, len(x), len(y)))
    unproved = Unproved(settings.tol)
    with progress_bar(len(x) * len(y), progress) as advance:
        for rows in x.blocks:
            left = x.prepare(rows, settings.threads)
            for columns in y.blocks:
                diagonal = x is y and rows == columns
                right = None if diagonal else y.prepare(columns, settings.threads)
                found = _core.pairwise(
                    left, right, r, settings, lambda done: advance(unproved.total + done)
                )
                planes[:, rows, columns] = found[:2]
                unproved.add(found[2])
                advance(unproved.total)
    if return_bounds:
        return planes[0], planes[1]
    unproved.warn(settings, "return_bounds=True")
    return planes[0]


def pairwise_distances(
    X: ConesLike,
    Y: ConesLike | None = None,
    r: float = 2,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    n_jobs: int | None = -1,
    progress: bool = False,
    return_bounds: bool = False,
) -> Any:
    """The (len(X), len(Y)) matrix of Dis_r."""
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
    return _matrix(X, Y, exponent(r), settings, progress, return_bounds)


def pairwise_angles(
    X: ConesLike,
    Y: ConesLike | None = None,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    n_jobs: int | None = -1,
    progress: bool = False,
    return_bounds: bool = False,
) -> Any:
    """The matrix whose entry (i, j) is Θ(X[i], Y[j])."""
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
    return _matrix(X, Y, None, settings, progress, return_bounds)
