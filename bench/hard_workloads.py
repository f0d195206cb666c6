"""`pairwise_angles` on the hard workloads, beside NumPy's product and another build of conedist.

The other build runs in a process of its own, from a folder that `pip install --target` has filled.
All times are processor times on one thread, from raw arrays, and a pair is both directions. A last
table has single calls on small prepared cones.
"""

import os
import pickle
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import common
import workloads
from common import duration, ratio

TOL = 1e-4
#: Reads sets from its input, and writes the least time of a few runs and both ends of the angles.
MATRIX = """
(sets, method), times = pickle.load(sys.stdin.buffer), []
while len(times) < 3 and sum(times) < 3:
    start = time.process_time()
    bounds = cd.pairwise_angles(sets, method=method, n_jobs=1, return_bounds=True)
    times.append(time.process_time() - start)
pairs = len(sets) * (len(sets) - 1) / 2
pickle.dump((min(times) / pairs, *bounds), sys.stdout.buffer)
"""
#: The same for the mean time of `dis_r` on neighbouring sets, prepared.
CALLS = """
cones = [cd.PolyhedralCone(rows) for rows in pickle.load(sys.stdin.buffer)]
calls = lambda: [cd.dis_r(p, q) for p, q in zip(cones, cones[1:])]
times = timeit.repeat(calls, timer=time.process_time, number=1, repeat=7)
pickle.dump(min(times) / (len(cones) - 1), sys.stdout.buffer)
"""


def run(code: str, sets: Any, build: Path | None = None) -> Any:
    """Another build runs without `site`, so that no editable install can stand in for it."""
    command = [sys.executable, "-c", "import pickle, sys, time, timeit, conedist as cd" + code]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    if build is not None:
        command.insert(1, "-S")
        environment["PYTHONPATH"] = os.pathsep.join([str(build), *sys.path])
    return pickle.loads(subprocess.check_output(command, input=pickle.dumps(sets), env=environment))


def small_calls(other: Path | None) -> None:
    rng = np.random.default_rng(0)
    rows = []
    for name, draw in (("non-negative", rng.random), ("signed", rng.standard_normal)):
        for n in (3, 64):
            sets = list(draw((1001, 3, n)))
            builds = dict.fromkeys([None, other])  # They take turns, as in `common.best_of`.
            times = np.min([[run(CALLS, sets, build) for build in builds] for _ in range(3)], 0)
            row = [f"3 {name} generators in R^{n}", *map(duration, times)]
            rows.append(row + [ratio(time / times[0]) for time in times[1:]])
    common.print_table(["dis_r", "a call", "the other build", "ratio"][: len(rows[0])], rows)


def floor(sets: workloads.Sets) -> float:
    """A pair's share of the float64 product of all rows."""
    sets = sets[: max(2, 8000 // len(sets[0]))]  # so that the product fits in memory
    rows = np.vstack(sets).astype(float)
    best = common.best_of({"floor": lambda: rows @ rows.T})["floor"]
    return best / (len(sets) ** 2 / 2)


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--against", type=Path, help="the folder of another build")
    parser.add_argument("--whole", action="store_true", help="all sets, in place of a sample")
    parser.add_argument("--method", choices=["auto", "local"], default="auto")
    parser.add_argument("--only", nargs="+", choices=workloads.WORKLOADS)
    args = parser.parse_args()
    print(common.machine(), end="\n\n")
    header = ["workload", "sets", "a pair", "floors", "open"]
    if args.against:
        header += ["the other build", "open", "ratio", "contradictions"]
    rows, ratios = [], []
    for name in args.only or workloads.WORKLOADS:
        sets = workloads.load(name, args.data, args.whole)
        seconds, lower, upper = run(MATRIX, (sets, args.method))
        angles = len(sets) * (len(sets) - 1)
        row = [name, len(sets), duration(seconds), ratio(seconds / floor(sets))]
        row.append(f"{np.sum(upper - lower > TOL)} of {angles}")
        if args.against:
            other, low, high = run(MATRIX, (sets, args.method), args.against)
            ratios.append(other / seconds)
            apart = np.sum((lower > high + 1e-11) | (upper < low - 1e-11))
            row += [duration(other), np.sum(high - low > TOL), ratio(ratios[-1]), apart]
        rows.append(row)
    common.print_table(header, rows)
    if ratios:
        print(f"geometric mean of the ratios: {ratio(statistics.geometric_mean(ratios))}\n")
    small_calls(args.against)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
