"""`nearest_cones` on one thread, beside NumPy's product and a MaxSim in NumPy.

The queries are evenly spaced sets of a workload, and the gallery is the rest. "graph" times the
ten-neighbour graph of all of `news`, and "large" a gallery of 10,000 sets made from it.
"""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads
from common import duration, ratio

#: The workload, its number of queries, k, and `reduce`.
SEARCHES = [
    ("news", 50, 10, None),
    ("news", 50, 10, "mean"),
    ("photos", 16, 1, None),
    ("resnet18", 16, 1, None),
    ("dino", 8, 1, None),
    ("regions", 16, 1, None),
    ("patches", 4, 1, None),
    ("documents", 10, 1, None),
]


class MaxSim:
    """The mean over a query's vectors of their largest cosine to a set, in single precision."""

    def __init__(self, gallery: workloads.Sets) -> None:
        self.rows = self.unit(np.vstack(gallery))
        self.starts = np.cumsum([0, *map(len, gallery[:-1])])

    @staticmethod
    def unit(rows: np.ndarray) -> np.ndarray:
        rows = rows.astype(np.float32)
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)

    def __call__(self, queries: workloads.Sets) -> np.ndarray:
        products = (self.unit(rows) @ self.rows.T for rows in queries)
        return np.array([np.maximum.reduceat(part, self.starts, 1).mean(0) for part in products])


def max_sim(queries: workloads.Sets, gallery: workloads.Sets) -> np.ndarray:
    return MaxSim(gallery)(queries)


def apart(sets: workloads.Sets, count: int) -> tuple[workloads.Sets, workloads.Sets]:
    chosen = np.linspace(0, len(sets) - 1, count).round().astype(int).tolist()
    return [sets[i] for i in chosen], [rows for i, rows in enumerate(sets) if i not in chosen]


def searches(data: Path) -> None:
    rows = []
    for name, count, k, reduce in SEARCHES:
        with common.skipping(name):
            sets = workloads.load(name, data, whole=True)
            X, Y = apart(sets, count)
            search = partial(cd.nearest_cones, X, Y, k, reduce=reduce, n_jobs=1)
            best = common.best_of({"search": search, "MaxSim": partial(max_sim, X, Y)}, seconds=2)
            ours, theirs = (seconds / len(X) / len(Y) for seconds in best.values())
            floor = common.floor(sets[:: max(1, len(sets) // 100)])
            times = duration(ours), ratio(ours / floor), ratio(theirs / floor), ratio(ours / theirs)
            rows.append([name + f', `reduce="{reduce}"`' * bool(reduce), len(X), len(Y), k, *times])
    times = ["a pair", "floors a pair", "MaxSim's floors", "over MaxSim"]
    common.print_table(["workload", "queries", "gallery", "k", *times], rows)


def graph(data: Path, step: int) -> None:
    """The graph is checked on every so many rows of the matrix, whose time follows from theirs."""
    sets = workloads.load("news", data, whole=True)
    (distances, indices), seconds = common.timed(cd.nearest_cones, sets, k=10, n_jobs=1)
    checked = np.arange(0, len(sets), step)
    sides = [sets] if step == 1 else [sets[::step], sets]
    rows, part = common.timed(cd.pairwise_distances, *sides, n_jobs=1)
    rows[range(len(checked)), checked] = np.inf
    order = np.argsort(rows, axis=1, kind="stable")[:, :10]
    same = np.array_equal(order, indices[checked])
    same &= np.array_equal(np.take_along_axis(rows, order, 1), distances[checked])
    whole = duration(part) if step == 1 else f"about {duration(part * step / 2)}"
    print(f"the graph takes {duration(seconds)}, and the matrix {whole}")
    print(f"{len(checked)} of its rows equal the matrix's: {same}\n")


def large_search(data: Path, size: int) -> tuple[float, int]:
    """The seconds a pair, and the bytes by which the search raises the peak of memory."""
    queries, gallery = apart(workloads.load("news", data, whole=True), 20)
    rng = np.random.default_rng(0)
    many = [r * rng.uniform(0.5, 1.5, r.shape).astype(r.dtype) for r in (11 * gallery)[:size]]
    before = common.peak_memory()
    seconds = common.timed(cd.nearest_cones, queries, many, 10, n_jobs=1)[1]
    return seconds / len(queries) / size, common.peak_memory() - before


def large(data: Path) -> None:
    """Each size has a process of its own, so that it starts from a peak of its own."""
    if sys.platform != "linux":
        print("skipped large: the peak of memory is read from Linux's /proc")
        return
    rows = []
    for size in (1000, 10_000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            seconds, grown = pool.submit(large_search, data, size).result()
        rows.append([size, duration(seconds), f"{grown / 1e6:.0f} MB"])
    common.print_table(["gallery for 20 queries", "a pair", "memory beyond the input"], rows)


def main() -> None:
    names = ["searches", "graph", "large"]
    parser = common.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--whole", action="store_true", help="check the graph on the whole matrix")
    args = parser.parse_args()
    step = 1 if args.whole else 200
    parts = dict(zip(names, (searches, partial(graph, step=step), large), strict=True))
    print(common.machine(), end="\n\n")
    for name in args.only:
        with common.skipping(name):
            parts[name](args.data)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
