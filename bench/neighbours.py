"""`nearest_cones` on one thread, beside NumPy's product and a MaxSim in NumPy.

The queries are evenly spaced sets of a workload, and the gallery is the rest. `--graph` times the
ten-neighbour graph of all of `news` instead, and `--large` a gallery of 10,000 sets made from it.
"""

import resource
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads
from common import duration, ratio
from hard_workloads import floor

#: The workload, its number of queries, k, and `reduce`.
SEARCHES = [
    ("news", 50, 10, None),
    ("news", 50, 10, "mean"),
    ("regions", 16, 1, None),
    ("documents", 10, 1, None),
    ("patches", 4, 1, None),
    ("resnet18", 16, 1, None),
    ("dino", 8, 1, None),
]


def max_sim(queries: workloads.Sets, gallery: workloads.Sets) -> np.ndarray:
    """The mean over a query's vectors of their largest cosine to a set, in single precision."""

    def unit(rows: np.ndarray) -> np.ndarray:
        rows = rows.astype(np.float32)
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)

    rows, starts = unit(np.vstack(gallery)), np.cumsum([0, *map(len, gallery[:-1])])
    return np.array([np.maximum.reduceat(unit(q) @ rows.T, starts, 1).mean(0) for q in queries])


def apart(sets: workloads.Sets, count: int) -> tuple[workloads.Sets, workloads.Sets]:
    chosen = np.linspace(0, len(sets) - 1, count).round().astype(int).tolist()
    return [sets[i] for i in chosen], [rows for i, rows in enumerate(sets) if i not in chosen]


def graph(sets: workloads.Sets) -> None:
    """The time of the whole matrix is estimated from the rows that the graph is checked on."""
    (distances, indices), seconds = common.timed(cd.nearest_cones, sets, k=10, n_jobs=1)
    checked = np.arange(0, len(sets), 100)
    rows, part = common.timed(cd.pairwise_distances, [sets[i] for i in checked], sets, n_jobs=1)
    rows[range(len(checked)), checked] = np.inf
    order = np.argsort(rows, axis=1, kind="stable")[:, :10]
    same = np.array_equal(order, indices[checked])
    same &= np.array_equal(np.take_along_axis(rows, order, 1), distances[checked])
    whole = part / len(checked) * len(sets) / 2
    print(f"the graph takes {duration(seconds)}, and the matrix about {duration(whole)}")
    print(f"{len(checked)} of its rows equal the matrix's: {same}\n")


def large(sets: workloads.Sets) -> None:
    queries, gallery = apart(sets, 20)
    rng = np.random.default_rng(0)
    many = [rows * rng.uniform(0.5, 1.5, rows.shape).astype(rows.dtype) for rows in 11 * gallery]
    for size in (1000, 10_000):
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        seconds = common.timed(cd.nearest_cones, queries, many[:size], 10, n_jobs=1)[1]
        grown = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
        each = duration(seconds / len(queries) / size)
        print(f"{size} sets: {each} a pair; the peak of memory grew by {grown:.0f} MB")


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--graph", action="store_true", help="run only the graph")
    parser.add_argument("--large", action="store_true", help="run only the large gallery")
    args = parser.parse_args()
    print(common.machine(), end="\n\n")
    if args.graph or args.large:
        (graph if args.graph else large)(workloads.load("news", args.data, whole=True))
        return
    rows = []
    for name, count, k, reduce in SEARCHES:
        sets = workloads.load(name, args.data, whole=True)
        X, Y = apart(sets, count)
        search = partial(cd.nearest_cones, X, Y, k, reduce=reduce, n_jobs=1)
        best = common.best_of({"search": search, "MaxSim": partial(max_sim, X, Y)}, seconds=2)
        pairs, one = len(X) * len(Y), floor(sets[:100])
        floors = [ratio(seconds / pairs / one) for seconds in best.values()]
        rows.append(
            [name, len(X), len(Y), k, reduce or "", duration(best["search"] / pairs), *floors]
        )
    header = ["workload", "queries", "gallery", "k", "reduce", "a pair", "floors", "of MaxSim"]
    common.print_table(header, rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
