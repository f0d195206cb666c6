"""Many vectors against one cone, and sets of thousands of rows, on one thread.

Times are processor time. The rivals are timed on a sample of the vectors. Those that are not
installed are skipped: they are in the packages spams-bin and fnnlsEigen.
"""

import contextlib
import math
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import lsq_linear, nnls
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads
from baselines import unit_rows
from common import Array, duration, print_table, ratio

COUNT = 100_000
SAMPLE = 2_000
CHECKED = 40
#: The position of release 3.4 among the signatures.
COSMIC = 6


def least_seconds(calls: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The least processor time of each call. They take turns."""
    best = dict.fromkeys(calls, math.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.process_time()
            call()
            best[name] = min(best[name], time.process_time() - start)
    return best


def tokens(data: Path, count: int, dtype: type = float) -> tuple[Array, Array]:
    """The first 62 tokens of the news, and tokens that are drawn from the rest."""
    rows = np.vstack(workloads.load("news", data, whole=True), dtype=dtype)
    return rows[:62], rows[np.random.default_rng(0).integers(62, len(rows), count)]


def tumours(data: Path, count: int) -> tuple[Array, Array]:
    """COSMIC 3.4, and Poisson counts of 100 to 100,000 mutations from five signatures each."""
    signatures = np.asarray(workloads.load("signatures", data, whole=True)[COSMIC], float)
    rng = np.random.default_rng(0)
    exposures = np.zeros((count, len(signatures)))
    active = rng.random(exposures.shape).argsort(axis=1)[:, :5]
    np.put_along_axis(exposures, active, rng.dirichlet(np.ones(5), count), axis=1)
    burdens = 10 ** rng.uniform(2, 5, (count, 1))
    return signatures, rng.poisson(burdens * exposures @ signatures).astype(float)


def rivals() -> dict[str, Callable[[Array, Array], Array]]:
    """From unit generators and unit vectors to weights."""
    found = {"a loop over SciPy's nnls": lambda Q, X: np.array([nnls(Q.T, x)[0] for x in X])}
    with contextlib.suppress(ImportError):
        import spams

        keywords = {"lambda1": 0.0, "pos": True, "mode": spams.PENALTY, "numThreads": 1}
        found["SPAMS, lasso with pos=True"] = lambda Q, X: (
            spams.lasso(X.T, D=Q.T, **keywords).toarray().T
        )
    with contextlib.suppress(ImportError):
        import fnnlsEigen

        def with_cached_gram(Q: Array, X: Array) -> Array:
            solver, columns = fnnlsEigen.CachePreComputeNNLS(), np.ascontiguousarray(Q.T)
            return np.array([solver.fnnls(columns, x) for x in X])

        found["fnnlsEigen, with its cache"] = with_cached_gram
    return found


def residual_error(Q: Array, X: Array, weights: Array) -> float:
    """The largest difference of a residual from that of SciPy's BVLS, for unit vectors."""
    exact = [lsq_linear(Q.T, x, (0, np.inf), "bvls", tol=1e-15).x for x in X[:CHECKED]]
    return float(np.linalg.norm((weights[:CHECKED] - exact) @ Q, axis=1).max())


def against_one_cone(name: str, Q: Array, X: Array, rounds: int) -> None:
    product = np.empty((len(X), len(Q)))  # so that page faults do not flatter conedist
    calls = {
        "NumPy's float64 product": partial(np.matmul, X, Q.T, out=product),
        "angles_to": partial(cd.angles_to, Q, X, n_jobs=1),
        "angles_to, with weights": partial(cd.angles_to, Q, X, True, n_jobs=1),
        "project": partial(cd.project, Q, X),
    }
    parts, some = unit_rows(Q), unit_rows(X[:SAMPLE])
    others = {rival: partial(solve, parts, some) for rival, solve in rivals().items()}
    seconds = least_seconds(calls | others, rounds)
    seconds |= {rival: seconds[rival] * len(X) / len(some) for rival in others}
    others["angles_to, with weights"] = lambda: cd.angles_to(parts, some, True)[1]
    errors = {key: f"{residual_error(parts, some, call()):.0e}" for key, call in others.items()}
    floor, loop = seconds["NumPy's float64 product"], seconds["a loop over SciPy's nnls"]
    print(f"{len(X):,} {name} against {len(Q)} generators in R^{Q.shape[1]}\n")
    print_table(
        ["method", "time", "products", "times as fast as the loop", "from BVLS"],
        (
            [key, duration(t), ratio(t / floor), ratio(loop / t), errors.get(key, "")]
            for key, t in seconds.items()
        ),
    )


def memory(data: Path) -> None:
    """It resets the peak, which only Linux allows."""
    rows = []
    for dtype, weighted in (np.float32, False), (np.float32, True), (np.float16, False):
        Q, X = tokens(data, 10 * COUNT, dtype)
        Path("/proc/self/clear_refs").write_text("5")
        before = common.peak_memory()
        cd.angles_to(Q, X, weighted, n_jobs=1)
        extra = common.peak_memory() - before - 8 * len(X) * (1 + weighted * len(Q))
        rows.append([f"{len(X):,} in {X.dtype}", weighted, f"{max(extra, 0) / 1e6:.0f} MB"])
        del X
    print_table(["tokens", "weights", "memory beyond input and output"], rows)


def large_sets(data: Path) -> None:
    """One direction of one pair. The mean solves every row."""
    rows = []
    for name in "news", "patches", "regions":
        with common.skipping(name):
            stack = np.vstack(workloads.load(name, data, whole=True))[:6000]
            P, Q = np.array_split(stack, 2)
            between = partial(cd.pairwise_generator_angles, [P], [Q], n_jobs=1)
            calls = {how: partial(between, reduce=how) for how in ("mean", "min", "max")}
            seconds = least_seconds(calls, 1)
            rows.append([name, f"{len(P):,} in R^{P.shape[1]}", *map(duration, seconds.values())])
    print_table(["rows of", "each set", "mean", "min", "max"], rows)


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--rounds", type=common.positive, default=3, help="default: 3")
    args = parser.parse_args()
    print(common.machine(), end="\n\n", flush=True)
    rivals()  # so that the limit reaches their libraries too
    with threadpool_limits(1):
        for name, make in ("tokens", tokens), ("tumours", tumours):
            with common.skipping(name):
                against_one_cone(name, *make(args.data, COUNT), args.rounds)
        if Path("/proc/self/clear_refs").exists():
            with common.skipping("memory"):
                memory(args.data)
        large_sets(args.data)


if __name__ == "__main__":
    main()
