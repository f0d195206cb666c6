"""The sections of speed.py on whole matrices of Dis_2, always from raw arrays.

The floor of a matrix is NumPy's float64 product of all generators with all generators.
"""

import itertools
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

import baselines
import common
import conedist as cd
from common import Array, best_of, duration, print_table, ratio

Sets = Sequence[Any] | np.ndarray

TOL = 1e-4
#: Seconds after which a workload starts no further round.
PATIENCE = 3.0


def floor_of(X: Sets, Y: Sets | None = None) -> Callable[[], Array]:
    left = np.vstack(X, dtype=float)
    right = left if Y is None else np.vstack(Y, dtype=float)
    product = np.empty((len(left), len(right)))  # so that page faults do not flatter conedist
    return lambda: np.matmul(left, right.T, out=product)


def eth80(args: Namespace) -> None:
    """The ETH-80 matrix against the baselines, which are timed on a sample of the pairs."""
    for features in common.FEATURES:
        data = common.load_eth80(args.data, features)
        every = list(itertools.combinations(range(len(data.sets)), 2))
        pairs = common.sample(every, args.sample)
        print(f"{features}: {len(every)} pairs, of which a and b take {len(pairs)}")
        _against_baselines(data, len(every), pairs, args.rounds)


def _against_baselines(
    data: common.Eth80, count: int, pairs: list[tuple[int, int]], rounds: int
) -> None:
    sets, floor = data.sets, floor_of(data.sets)
    factored = [baselines.GramCone(rows) for rows in sets]

    def floor_on_two() -> None:
        with threadpool_limits(2):
            floor()

    def paper(projector: Callable[[Array], baselines.Projector]) -> list[list[float]]:
        return [
            [baselines.paper_theta(sets[i], sets[j], projector) for i, j in (pair, pair[::-1])]
            for pair in pairs
        ]

    ours, on_two, c = "conedist", "conedist, 2 threads", "c: F @ F.T"
    whole = {
        ours: partial(cd.pairwise_distances, sets, n_jobs=1),
        on_two: partial(cd.pairwise_distances, sets, n_jobs=2),
        c: floor,
    }
    sampled = {
        "b: Gram, Cholesky, nnls": lambda: [
            baselines.gram_angles(factored[i], factored[j]) for i, j in pairs
        ],
        "a: the paper, with nnls": partial(paper, baselines.nnls_projector),
        "a: the paper, with OSQP": partial(paper, baselines.osqp_projector),
    }
    seconds = best_of(whole, rounds)
    seconds |= {name: t * count / len(pairs) for name, t in best_of(sampled, rounds, 5).items()}
    # Last, since a BLAS's threads spin on for a while, at the cost of whatever runs next.
    seconds |= best_of({f"{c}, 2 threads": floor_on_two}, rounds)

    expected = [(data.angles[i, j], data.angles[j, i]) for i, j in pairs]
    errors = {name: np.abs(np.subtract(call(), expected)).max() for name, call in sampled.items()}
    errors[ours] = np.abs(cd.pairwise_angles(sets, n_jobs=1) - data.angles).max()
    print_table(
        ["method", "matrix", "a pair", "over c", "over conedist", "error in Θ"],
        (
            [
                name,
                *map(duration, (t, t / count)),
                *map(ratio, (t / seconds[c], t / seconds[ours])),
                f"{errors[name]:.1e}" if name in errors else "",
            ]
            for name, t in seconds.items()
        ),
    )
    print(f"two threads are {ratio(seconds[ours] / seconds[on_two])} times as fast as one\n")


def kernels(args: Namespace) -> None:
    """The ETH-80 matrix by each vector kernel. The floor keeps the BLAS's best kernel."""
    chosen, rows = cd.vector_kernel(), []

    def run(kernel: str, sets: Sets) -> None:
        cd.set_vector_kernel(kernel)
        cd.pairwise_distances(sets, n_jobs=1)

    for features in common.FEATURES:
        data = common.load_eth80(args.data, features)
        calls = {kernel: partial(run, kernel, data.sets) for kernel in cd.vector_kernels()}
        seconds = best_of(calls | {"floor": floor_of(data.sets)}, args.rounds, 2 * PATIENCE)
        for kernel in calls:
            cd.set_vector_kernel(kernel)
            lower, upper = cd.pairwise_angles(data.sets, n_jobs=1, return_bounds=True)
            times = duration(seconds[kernel]), ratio(seconds[kernel] / seconds["floor"])
            error = np.abs(lower - data.angles).max()
            rows.append([features, kernel, *times, f"{error:.1e}", np.sum(upper - lower > TOL)])
    cd.set_vector_kernel(chosen)
    print_table(["features", "kernel", "matrix", "over floor", "error in Θ", "unproved"], rows)


_COLUMNS = ["matrix", "a pair", "floor", "over floor", "unproved"]


def _measure(X: Sets, Y: Sets | None, rounds: int) -> tuple[float, float, list[object]]:
    """The seconds a pair of conedist and of the floor, and a row of _COLUMNS."""
    bounds: list[Array] = []

    def run() -> None:
        bounds[:] = cd.pairwise_distances(X, Y, n_jobs=1, return_bounds=True)

    ours, floor = best_of({"ours": run, "floor": floor_of(X, Y)}, rounds, PATIENCE).values()
    pairs = len(X) * (len(X) - 1) // 2 if Y is None else len(X) * len(Y)
    # Dis_2 moves by at most √2 times as much as its two angles.
    unproved = np.sum(bounds[1] - bounds[0] > np.sqrt(2) * TOL)
    cells = [*map(duration, (ours, ours / pairs, floor)), ratio(ours / floor), unproved]
    return ours / pairs, floor / pairs, cells


def shapes(args: Namespace) -> None:
    """Other shapes cut from the CNN features, each against its own floor."""
    sets = common.load_eth80(args.data).sets
    sizes = np.random.default_rng(0).integers(5, 42, len(sets))
    workloads = {
        "80 x 41 in R^1280": (sets, None),
        "the same in float64": (sets.astype(float) / 3, None),
        "80 x 32 in R^1024": (sets[:, :32, :1024].copy(), None),
        "80 x 33 in R^1025": (sets[:, :33, :1025].copy(), None),
        "80 x 37 in R^1277": (sets[:, :37, :1277].copy(), None),
        "80 ragged, of 5 to 41": ([s[:size] for s, size in zip(sets, sizes, strict=True)], None),
        "40 x 41 against 8 x 205": (sets[::2].copy(), sets[1::2].reshape(8, 205, -1)),
    }
    rows = [[name, *_measure(X, Y, args.rounds)[2]] for name, (X, Y) in workloads.items()]
    print_table(["cones", *_COLUMNS], rows)


def _series(sets: np.ndarray) -> dict[str, Iterator[tuple[int, np.ndarray]]]:
    """For each quantity that grows, its values and their sets."""
    views, n = sets.shape[1:]
    # Further features and cones are the real ones again, under multiplicative noise.
    noisy = sets * np.random.default_rng(0).uniform(0.5, 1.5, sets.shape).astype(sets.dtype)
    wide, many = np.concatenate([sets, noisy], axis=2), np.concatenate([sets, noisy])
    pooled = sets.reshape(16, 5 * views, n)
    return {
        "n (40 cones of 41)": ((k, wide[::2, :, :k].copy()) for k in (320, 640, 1280, 2560)),
        "p (16 cones in R^1280)": ((k, pooled[:, :k].copy()) for k in (5, 10, 20, 41, 82, 164)),
        "cones (of 41 in R^1280)": ((k, many[:k]) for k in (10, 20, 40, 80, 160)),
    }


def growth(args: Namespace) -> None:
    """How the time grows with the dimension, the generators and the cones."""
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    series = _series(common.load_eth80(args.data).sets)
    panels = figure.subplots(1, 3, sharey=True)
    for axes, (name, steps) in zip(panels, series.items(), strict=True):
        found = {size: _measure(sets, None, args.rounds) for size, sets in steps}
        print_table([name, *_COLUMNS], ([size, *cells] for size, (*_, cells) in found.items()))
        for i, label in enumerate(("conedist", "floor")):
            axes.loglog(list(found), [1e6 * row[i] for row in found.values()], "o-", label=label)
        axes.set_xticks(list(found), map(str, found))
        axes.set_xticks([], minor=True)
        axes.set_xlabel(name)
    panels[0].set_ylabel("µs a pair")
    panels[0].legend()
    figure.savefig(path := common.result_path("growth.png"), dpi=110)
    print("wrote", path)
