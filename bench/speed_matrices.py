"""The sections of speed.py on whole matrices of Dis_2, always from raw arrays.

The floor of a matrix is NumPy's float64 product of all generators with all generators.
"""

import itertools
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import baselines
import common
import conedist as cd
import workloads
from common import Array, best_of, duration, print_table, ratio

Sets = Sequence[Any] | np.ndarray

TOL = 1e-4
#: Seconds after which a workload starts no further round.
PATIENCE = 1.5


def floor_of(X: Sets, Y: Sets | None = None) -> Callable[[], Array]:
    left = np.vstack(X, dtype=float)
    right = left if Y is None else np.vstack(Y, dtype=float)
    product = np.empty((len(left), len(right)))  # so that page faults do not flatter conedist
    return lambda: np.matmul(left, right.T, out=product)


def images(args: Namespace) -> None:
    """The matrix of 80 image sets against the baselines, which are timed on a sample of pairs."""
    header, columns = ["method"], []
    for name in workloads.IMAGE_SETS:
        with common.skipping(name):
            columns.append(_against_baselines(name, args))
            header += [f"{name}: a pair", "floors"]
    methods = columns[0] if columns else ()
    print_table(header, ([m, *(cell for column in columns for cell in column[m])] for m in methods))


def _error(name: str, data: Path, angles: Array) -> str:
    """The largest difference from the reference matrix of those image sets."""
    try:
        path = workloads.find(data, workloads.IMAGE_SETS[name].replace(".npz", "-angles.npy"))
    except workloads.Absent:
        return "no reference"
    return f"{np.abs(angles - np.load(path)).max():.1e}"


def _against_baselines(name: str, args: Namespace) -> dict[str, tuple[str, str]]:
    """For each method, the time of a pair, and the same in floors."""
    sets = workloads.image_sets(name, args.data)
    every = list(itertools.combinations(range(len(sets)), 2))
    pairs, floor = common.sample(every, args.sample), floor_of(sets)
    factored = [baselines.GramCone(rows) for rows in sets]

    def paper(projector: Callable[[Array], baselines.Projector], i: int, j: int) -> list[float]:
        return [baselines.paper_theta(sets[p], sets[q], projector) for p, q in ((i, j), (j, i))]

    peers = {
        "Gram matrices, Cholesky and SciPy's `nnls`": lambda i, j: baselines.gram_angles(
            factored[i], factored[j]
        ),
        "the paper's method, with `nnls`": partial(paper, baselines.nnls_projector),
        "the paper's method, with OSQP": partial(paper, baselines.osqp_projector),
    }
    whole = {
        "NumPy's `F @ F.T`": floor,
        "conedist": partial(cd.pairwise_distances, sets, n_jobs=1),
        "conedist, two threads": partial(cd.pairwise_distances, sets, n_jobs=2),
    }
    seconds = {method: t / len(every) for method, t in best_of(whole, args.rounds).items()}
    lower, upper = cd.pairwise_angles(sets, n_jobs=1, return_bounds=True)
    differences = []
    for method, angles_of in peers.items():
        found, times = zip(*(common.timed(angles_of, *pair) for pair in pairs), strict=True)
        seconds[method] = np.mean(times)
        differences.append(np.abs(np.subtract(found, [lower[[i, j], [j, i]] for i, j in pairs])))
    print(
        f"{name}: the matrix of {len(every):,} pairs takes"
        f" {duration(seconds['conedist'] * len(every))}, with {np.sum(upper - lower > TOL)} angles"
        f" unproved. Error in Θ: {_error(name, args.data, lower)}. On their {len(pairs)} pairs,"
        f" the baselines differ by {', '.join(f'{d.max():.0e}' for d in differences)}.\n"
    )
    unit = seconds[next(iter(whole))]
    return {method: (duration(t), ratio(t / unit)) for method, t in seconds.items()}


def kernels(args: Namespace) -> None:
    """The same matrix by each vector kernel. The floor keeps the BLAS's best kernel."""
    chosen, rows, bounds = cd.vector_kernel(), [], {}

    def run(kernel: str, sets: Sets) -> None:
        cd.set_vector_kernel(kernel)
        bounds[kernel] = cd.pairwise_angles(sets, n_jobs=1, return_bounds=True)

    for name in workloads.IMAGE_SETS:
        with common.skipping(name):
            sets = workloads.image_sets(name, args.data)
            calls = {kernel: partial(run, kernel, sets) for kernel in cd.vector_kernels()}
            seconds = best_of(calls | {"floor": floor_of(sets)}, args.rounds, 2 * PATIENCE)
            for kernel, (lower, upper) in bounds.items():
                ratios = (ratio(seconds[kernel] / seconds[base]) for base in ("floor", chosen))
                checks = _error(name, args.data, lower), np.sum(upper - lower > TOL)
                rows.append([name, kernel, duration(seconds[kernel]), *ratios, *checks])
    cd.set_vector_kernel(chosen)
    header = ["sets", "kernel", "matrix", "floors", f"over {chosen}", "error in Θ", "unproved"]
    print_table(header, rows)


_COLUMNS = ["matrix", "a pair", "floor", "floors", "unproved"]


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
    """Other shapes cut from the image sets, each against its own floor."""
    sets = common.wide_image_sets(args.data)
    sizes = np.random.default_rng(0).integers(5, 42, len(sets))
    cuts = {
        "80 x 41 in R^1280": (sets, None),
        "the same in float64": (sets.astype(float) / 3, None),
        "80 x 32 in R^1024": (sets[:, :32, :1024].copy(), None),
        "80 x 33 in R^1025": (sets[:, :33, :1025].copy(), None),
        "80 x 37 in R^1277": (sets[:, :37, :1277].copy(), None),
        "80 ragged, of 5 to 41": ([s[:size] for s, size in zip(sets, sizes, strict=True)], None),
        "40 x 41 against 8 x 205": (sets[::2].copy(), sets[1::2].reshape(8, 205, -1)),
    }
    rows = [[name, *_measure(X, Y, args.rounds)[2]] for name, (X, Y) in cuts.items()]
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
    series = _series(common.wide_image_sets(args.data))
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
    print(f"wrote {path}\n")
