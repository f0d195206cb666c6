"""The angles and distances of given pairs."""

from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from conedist import _core
from conedist._cones.collection import ConesLike, collect
from conedist._input.alignment import Missing
from conedist._input.arrays import Array
from conedist._input.scalars import exponent
from conedist._jobs.run import cluster_of
from conedist._matrix.pairwise import Bounds, Keywords
from conedist._matrix.store import given_planes
from conedist._solve.result import Unproved
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    Settings,
    settings_from,
)
from conedist._system.memory import SMALLER_CONES, explaining_memory
from conedist._system.progress import progress_bar

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack

#: So many pairs of small cones are still in the cache when their turn comes.
_PAIRS_A_THREAD = 128


def _paired(
    X: ConesLike,
    Y: ConesLike,
    r: float | None,
    settings: Settings,
    progress: bool,
    out: Any,
    bounds: bool,
    client: "Client | None",
    missing: Missing,
) -> Array | Bounds:
    x, y = collect({"X": X, "Y": Y}, missing)
    if len(x) != len(y):
        raise ValueError(
            f"X holds {len(x)} cones and Y holds {len(y)}, but each cone of X needs its own in Y;"
            " for all pairs, use the pairwise functions"
        )
    if out is None:
        planes = [np.empty(len(x)) for _ in range(1 + bool(bounds))]
    else:
        planes = given_planes(out, (len(x),), bounds, [x, y])
    cluster = cluster_of(client)
    for cones in x, y:
        cones.check(settings.threads)
    steps = range(0, len(x), _PAIRS_A_THREAD * settings.threads)
    starts = sorted({*steps, *(block.start for block in (*x.blocks, *y.blocks))})
    blocks = list(map(slice, starts, [*starts[1:], len(x)]))
    unproved = Unproved(settings.tol)
    with progress_bar(len(x), progress) as advance:

        def here(block: slice) -> tuple[slice, Array]:
            left, right = x.prepare(block, settings.threads), y.prepare(block, settings.threads)
            with explaining_memory("comparing cones", SMALLER_CONES):
                return block, _core.paired(left, right, r, settings, report)[:, 0]

        def report(done: int) -> None:
            advance(unproved.total + done)

        parts = cluster.paired(x, y, blocks, r, settings) if cluster else map(here, blocks)
        for block, found in parts:
            for plane, values in zip(planes, found, strict=False):
                plane[block] = values
            unproved.add(found[2])
            report(0)
    if bounds:
        return planes[0], planes[1]
    unproved.warn(settings, "return_bounds=True")
    return planes[0]


@overload
def paired_distances(
    X: ConesLike,
    Y: ConesLike,
    r: float = 2,
    *,
    out: Array | None = None,
    return_bounds: Literal[False] = False,
    **keywords: "Unpack[Keywords]",
) -> Array: ...
@overload
def paired_distances(
    X: ConesLike,
    Y: ConesLike,
    r: float = 2,
    *,
    out: Bounds | None = None,
    return_bounds: Literal[True],
    **keywords: "Unpack[Keywords]",
) -> Bounds: ...
def paired_distances(
    X: ConesLike,
    Y: ConesLike,
    r: float = 2,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    n_jobs: int | None = -1,
    progress: bool = False,
    out: Array | Bounds | None = None,
    return_bounds: bool = False,
    client: "Client | None" = None,
    missing: Missing = "error",
) -> Array | Bounds:
    """The vector whose entry i is the distance Dis_r(X[i], Y[i]).

    It has the bits of the diagonal of `pairwise_distances`, whose arguments, errors and warning it
    shares. X and Y hold equally many cones. For small cones it is far quicker than a loop.

    Example:
        >>> ray, wedge, quadrant = [[1, 0]], [[1, 0], [1, 1]], [[1, 0], [0, 1]]
        >>> cd.paired_distances([ray, ray], [wedge, quadrant]).round(2)
        array([0.77, 1.41])
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
    return _paired(X, Y, exponent(r), settings, progress, out, return_bounds, client, missing)


@overload
def paired_angles(
    X: ConesLike,
    Y: ConesLike,
    *,
    out: Array | None = None,
    return_bounds: Literal[False] = False,
    **keywords: "Unpack[Keywords]",
) -> Array: ...
@overload
def paired_angles(
    X: ConesLike,
    Y: ConesLike,
    *,
    out: Bounds | None = None,
    return_bounds: Literal[True],
    **keywords: "Unpack[Keywords]",
) -> Bounds: ...
def paired_angles(
    X: ConesLike,
    Y: ConesLike,
    *,
    method: Method = "auto",
    tol: float = TOL,
    time_limit: float | None = None,
    kelley_tol: float = KELLEY_TOL,
    kelley_max_iter: int = KELLEY_MAX_ITER,
    n_jobs: int | None = -1,
    progress: bool = False,
    out: Array | Bounds | None = None,
    return_bounds: bool = False,
    client: "Client | None" = None,
    missing: Missing = "error",
) -> Array | Bounds:
    """The vector whose entry i is the max-min angle Θ(X[i], Y[i]). See `paired_distances`.

    Example:
        >>> ray, quadrant = [[1, 0]], [[1, 0], [0, 1]]
        >>> np.degrees(cd.paired_angles([ray, quadrant], [quadrant, ray])).round()
        array([ 0., 90.])
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
    return _paired(X, Y, None, settings, progress, out, return_bounds, client, missing)
