"""A `ConeIndex` that answers one query at a time, beside MaxSim in NumPy.

The queries are evenly spaced sets of a collection, and the index holds the rest, in float32.
"queries" times k = 10 on one thread and on two, and counts the cones that each stage ruled out.
"rules" times the other questions. "memory" gives the sizes, and the time to open the file, from new
processes. "growth" goes on to 100,000 sets, by joining halves of different sentences.
"""

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads
from common import duration, ratio
from conedist._index.question import Question
from conedist._solve.settings import settings_without_proof
from neighbours import MaxSim, apart

GALLERIES = ("news", "wikipedia", "all-regions")
QUERIES, K = 40, 10
RULES: dict[str, dict[str, Any]] = {
    "Dis_2": {},
    "Dis_2, keys alone": {"return_distance": False},
    "Dis_inf": {"r": np.inf},
    "directed": {"directed": True},
    **{f'reduce="{name}"': {"reduce": name} for name in ("mean", "min", "max")},
}


def split(name: str, data: Path, count: int = QUERIES) -> tuple[workloads.Sets, workloads.Sets]:
    return apart([rows.astype(np.float32) for rows in workloads.load(name, data, True)], count)


def one_by_one(ask: Callable[..., object], sets: workloads.Sets, **keywords: Any) -> None:
    for rows in sets:
        ask([rows], **keywords)


def queries(data: Path) -> None:
    times, stages = [], []
    for name in GALLERIES:
        with common.skipping(name):
            X, Y = split(name, data)
            index = cd.ConeIndex()
            building = common.timed(index.add, Y, n_jobs=1)[1]
            calls = {
                "MaxSim": partial(one_by_one, MaxSim(Y), X),
                "one": partial(one_by_one, index.search, X, k=K, n_jobs=1),
                "two": partial(one_by_one, index.search, X, k=K, n_jobs=2),
                "batch": partial(index.search, X, k=K, n_jobs=1),
            }
            theirs, one, two, batch = (
                s / len(X) for s in common.best_of(calls, seconds=20).values()
            )
            spent = map(duration, (building, theirs, one))
            times.append(
                [name, len(Y), *spent, *map(ratio, (one / theirs, one / two, batch / theirs))]
            )
            found = index._find(X, Question(K), None, settings_without_proof(1), False, "error")
            stages.append([name, *(ratio(count / len(X)) for count in found.stages)])
    ratios = "over MaxSim", "gain of two threads", "in a batch, over MaxSim"
    common.print_table(["gallery", "sets", "building", "MaxSim", "a query", *ratios], times)
    ruled_out = (f"ruled out by {by}" for by in ("a glance", "more witnesses", "an ascent"))
    common.print_table(["cones a query", *ruled_out, "solved"], stages)


def rules(data: Path) -> None:
    rows = []
    for name in GALLERIES:
        with common.skipping(name):
            X, Y = split(name, data)
            index, rng = cd.ConeIndex(Y), np.random.default_rng(0)
            search = partial(one_by_one, index.search, X, k=K, n_jobs=1)
            calls = {rule: partial(search, **keywords) for rule, keywords in RULES.items()}
            calls["100 given keys"] = partial(search, among=rng.choice(len(Y), 100, replace=False))
            best = common.best_of({"MaxSim": partial(one_by_one, MaxSim(Y), X)} | calls, seconds=20)
            rows.append([name, *(ratio(best[rule] / best["MaxSim"]) for rule in calls)])
    common.print_table(["over MaxSim of the whole gallery", *RULES, "100 given keys"], rows)


def serve(file: Path, X: workloads.Sets, count: int, mmap: bool) -> tuple[float, float, float, int]:
    """The seconds to open a file, to a first answer and for a later one, and the memory it took."""
    before, start = common.peak_memory(), time.perf_counter()
    index, opening = common.timed(cd.ConeIndex.load, file, mmap)
    index.search(X[:1], K, n_jobs=1)
    first = time.perf_counter() - start
    later = common.timed(one_by_one, index.search, (X * count)[:count], k=K, n_jobs=1)[1]
    return opening, first, later / count, common.peak_memory() - before


def served(name: str, X: workloads.Sets, Y: workloads.Sets, count: int) -> list[str]:
    """Each index is served by a process of its own, which starts from a peak of its own."""
    size = sum(rows.nbytes for rows in Y)
    with tempfile.TemporaryDirectory() as folder:
        cd.ConeIndex(Y).save(file := Path(folder, "gallery.index"))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            *seconds, grown = pool.submit(serve, file, X, count, True).result()
        sizes = ratio(file.stat().st_size / size), ratio(grown / size)
    return [name, f"{len(Y):,}", f"{size / 1e6:.0f} MB", *sizes, *map(duration, seconds)]


def print_served(rows: list[list[str]], count: int) -> None:
    sizes = "rows", "file, over rows", f"memory after {count:,} queries, over rows"
    common.print_table(["gallery", "sets", *sizes, "opening", "first answer", "a query"], rows)


def memory(data: Path) -> None:
    rows = []
    for name in GALLERIES:
        with common.skipping(name):
            rows.append(served(name, *split(name, data, 100), 1000))
    print_served(rows, 1000)


def growth(data: Path) -> None:
    X, Y = split("wikipedia", data)
    rng = np.random.default_rng(0)
    halves = (rng.choice(len(Y), 2, replace=False) for _ in range(100_000 - len(Y)))
    many = Y + [np.vstack([Y[i][: len(Y[i]) // 2], Y[j][len(Y[j]) // 2 :]]) for i, j in halves]
    print_served([served("wikipedia", X, many[:size], 40) for size in (10_000, 100_000)], 40)


def main() -> None:
    parts = {part.__name__: part for part in (queries, rules, memory, growth)}
    parser = common.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    args = parser.parse_args()
    print(common.machine(), end="\n\n")
    for name in args.only:
        if name in ("memory", "growth") and sys.platform != "linux":
            print(f"skipped {name}: the peak of memory is read from Linux's /proc")
            continue
        with common.skipping(name):
            parts[name](args.data)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
