"""Matrices of angles and distances."""

from typing import TYPE_CHECKING, Literal, TypeAlias, TypedDict, cast, overload

from conedist._cones.collection import ConesLike
from conedist._input.alignment import Missing
from conedist._input.arrays import Array
from conedist._input.scalars import exponent
from conedist._jobs.job import Job
from conedist._jobs.run import cluster_of, run_job
from conedist._matrix.store import given_store, new_store
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    Reduce,
    require_reduce,
    settings_from,
    settings_without_proof,
)

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack

Bounds: TypeAlias = tuple[Array, Array]


class Keywords(TypedDict, total=False):
    """The keywords that have no bearing on the type of the result."""

    method: Method
    tol: float
    time_limit: float | None
    kelley_tol: float
    kelley_max_iter: int
    n_jobs: int | None
    progress: bool
    client: "Client | None"
    missing: Missing


def _matrix(
    job: Job, out: Array | Bounds | None, client: "Client | None", condensed: bool, progress: bool
) -> Array | Bounds:
    working = job.require_working_memory() if client is None else 0
    if out is None:
        advice = "pass a memory-mapped array as out="
        if job.spec.symmetric and job.spec.r is not None and not condensed:
            advice += ", or halve the result with condensed=True"
        store = new_store(job, condensed, working, advice)
    else:
        store = given_store(job, condensed, out)
    job.check()
    run_job(job, store, progress, cluster_of(client))
    store.flush()
    if len(store.planes) == 2:
        return store.planes[0], store.planes[1]
    job.tally(condensed).warn(job.spec.settings, "return_bounds=True")
    return store.planes[0]


@overload
def pairwise_distances(
    X: ConesLike,
    Y: ConesLike | None = None,
    r: float = 2,
    *,
    out: Array | None = None,
    return_bounds: Literal[False] = False,
    condensed: bool = False,
    **keywords: "Unpack[Keywords]",
) -> Array: ...
@overload
def pairwise_distances(
    X: ConesLike,
    Y: ConesLike | None = None,
    r: float = 2,
    *,
    out: Bounds | None = None,
    return_bounds: Literal[True],
    condensed: bool = False,
    **keywords: "Unpack[Keywords]",
) -> Bounds: ...
@overload
def pairwise_distances(
    X: ConesLike,
    Y: ConesLike | None = None,
    r: float = 2,
    *,
    out: Array | Bounds | None = None,
    return_bounds: bool,
    condensed: bool = False,
    **keywords: "Unpack[Keywords]",
) -> Array | Bounds: ...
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
    out: Array | Bounds | None = None,
    return_bounds: bool = False,
    client: "Client | None" = None,
    condensed: bool = False,
    missing: Missing = "error",
) -> Array | Bounds:
    """The matrix whose entry (i, j) is the distance Dis_r(X[i], Y[j]), as `dis_r` defines it.

    It is computed tile by tile, so the working memory does not grow with the number of cones. The
    bits of a value depend on neither the other cones, nor the threads, nor the client. The other
    functions for many cones give the keywords below the same meaning.

    Args:
        X: A sequence of cones or of 2-D arrays, a 3-D array, or the groups of a data frame. An
            array on disk is read a block at a time.
        Y: The same, for the columns. None stands for X, and each pair is then computed once.
        r: See `dis_r`.
        method, tol, time_limit, kelley_tol, kelley_max_iter, missing: See `solve`. The time limit
            is for each angle, not for the matrix.
        n_jobs: The number of threads. -1 is all usable processors, -2 all but one, and None one.
        progress: Whether to show a progress bar.
        out: A float64 array to fill and return, which may be memory-mapped. With `return_bounds`,
            it is a pair of them. After an error or an interrupt it is partly filled.
        return_bounds: Whether to return ``(lower, upper)``, between which the true values lie.
            Otherwise the result is the lower bounds.
        client: A Dask client, whose workers then compute the tiles. `n_jobs` is then not used.
        condensed: Whether to return only the entries above the diagonal, row by row. That is the
            vector of n (n - 1) / 2 values that SciPy's `linkage` takes. Y must be None.

    Returns:
        A (len(X), len(Y)) array, or the condensed vector. With `return_bounds`, two of them.

    Raises:
        ValueError: For a bad cone, which is named, before any pair is computed.
        MemoryError: If the result does not fit in the memory at hand, also before any work.

    Warns:
        UncertifiedWarning: Once, if "auto" or "global" leaves values unproved and the bounds are
            not returned.

    Example:
        >>> ray, wedge, quadrant = [[1, 0]], [[1, 0], [1, 1]], [[1, 0], [0, 1]]
        >>> cd.pairwise_distances([ray, wedge, quadrant]).round(2)
        array([[0.  , 0.77, 1.41],
               [0.77, 0.  , 0.77],
               [1.41, 0.77, 0.  ]])
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
    if condensed and Y is not None:
        raise ValueError("condensed=True is for the distances within X, so Y must be None")
    job = Job(X, Y, exponent(r), settings, return_bounds, missing)
    return _matrix(job, out, client, condensed, progress)


@overload
def pairwise_angles(
    X: ConesLike,
    Y: ConesLike | None = None,
    *,
    out: Array | None = None,
    return_bounds: Literal[False] = False,
    **keywords: "Unpack[Keywords]",
) -> Array: ...
@overload
def pairwise_angles(
    X: ConesLike,
    Y: ConesLike | None = None,
    *,
    out: Bounds | None = None,
    return_bounds: Literal[True],
    **keywords: "Unpack[Keywords]",
) -> Bounds: ...
@overload
def pairwise_angles(
    X: ConesLike,
    Y: ConesLike | None = None,
    *,
    out: Array | Bounds | None = None,
    return_bounds: bool,
    **keywords: "Unpack[Keywords]",
) -> Array | Bounds: ...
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
    out: Array | Bounds | None = None,
    return_bounds: bool = False,
    client: "Client | None" = None,
    missing: Missing = "error",
) -> Array | Bounds:
    """The matrix whose entry (i, j) is the max-min angle Θ(X[i], Y[j]), in radians.

    It is not symmetric, even if Y is None and so stands for X. See `pairwise_distances` for the
    arguments, the errors and the warning.

    Returns:
        A (len(X), len(Y)) array. With `return_bounds`, the two arrays ``(lower, upper)``.

    Example:
        Each of these cones lies in the next, so the angles above the diagonal are 0.

        >>> ray, wedge, quadrant = [[1, 0]], [[1, 0], [1, 1]], [[1, 0], [0, 1]]
        >>> np.degrees(cd.pairwise_angles([ray, wedge, quadrant])).round()
        array([[ 0.,  0.,  0.],
               [45.,  0.,  0.],
               [90., 45.,  0.]])
    """
    settings = settings_from(method, tol, time_limit, kelley_tol, kelley_max_iter, n_jobs)
    return _matrix(Job(X, Y, None, settings, return_bounds, missing), out, client, False, progress)


def pairwise_generator_angles(
    X: ConesLike,
    Y: ConesLike | None = None,
    reduce: Reduce = "mean",
    *,
    n_jobs: int | None = -1,
    progress: bool = False,
    out: Array | None = None,
    client: "Client | None" = None,
    missing: Missing = "error",
) -> Array:
    """The matrix of the mean, least or greatest angle from a generator of X[i] to the cone Y[j].

    Each of those angles is a convex problem, so there is no bracket and no hard case. But the
    values are not a metric: they are not symmetric, and they depend on the generators of X[i], not
    only on its cone.

    The angles are those of `explain`, in radians and without the zero rows. The two agree to about
    1e-12, or where the generators of Y[j] nearly cancel, to 1e-16 times their weights.

    Args:
        X: Cones by generators, in any form that `pairwise_distances` takes.
        Y: Cones of any kinds. None stands for X.
        reduce: "mean", "min" or "max".
        n_jobs, progress, out, client, missing: See `pairwise_distances`.

    Returns:
        A (len(X), len(Y)) array.

    Example:
        One generator of the quadrant is 0 degrees from the ray, and the other 90.

        >>> quadrant, ray = [[1, 0], [0, 1]], [[1, 0]]
        >>> np.degrees(cd.pairwise_generator_angles([quadrant], [ray], "mean")).round()
        array([[45.]])
    """
    require_reduce(reduce)
    job = Job(X, Y, None, settings_without_proof(n_jobs), False, missing, reduce)
    return cast(Array, _matrix(job, out, client, False, progress))
