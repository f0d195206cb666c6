"""`pairwise_angles` on the hard workloads, by "auto" and by "local", beside NumPy's product.

Each workload gives some evenly spaced sets. Times are for one thread, from raw arrays, and a pair
is both directions. "too low" counts the angles of "local" that are more than `tol` below "auto"'s.
"""

from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads
from common import Array, duration, ratio

TOL = 1e-4
#: The workloads of large signed sets, for which "local" is meant.
ALSO_LOCAL = ("regions", "news", "documents", "passages", "patches")
#: Image sets less each one's own mean. Their cones are subspaces, but are not given as such.
EACH_CENTRED = "each-centred"
NAMES = [*workloads.WORKLOADS, EACH_CENTRED]


def load(name: str, data: Path, whole: bool) -> workloads.Sets:
    if name != EACH_CENTRED:
        return workloads.load(name, data, whole)
    sets = workloads.cnn(data)[:: 1 if whole else 10].astype(float)
    return list(sets - sets.mean(axis=1, keepdims=True))


def matrix(sets: workloads.Sets, method: str) -> tuple[float, Array, Array]:
    """The least seconds a pair over a few runs, and both ends of the angles."""
    bounds: list[Array] = []

    def run() -> None:
        bounds[:] = cd.pairwise_angles(sets, method=method, n_jobs=1, return_bounds=True)

    seconds = common.best_of({method: run}, rounds=3, seconds=1.5)[method]
    return 2 * seconds / len(sets) / (len(sets) - 1), *bounds


def shape(sets: workloads.Sets) -> str:
    least, most = min(map(len, sets)), max(map(len, sets))
    rows = least if least == most else f"{least} to {most}"
    return f"{len(sets)} of {rows} in R^{sets[0].shape[1]}"


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--whole", action="store_true", help="all sets, in place of a sample")
    parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES)
    args = parser.parse_args()
    print(common.machine(), end="\n\n")
    proved, local = [], []
    for name in args.only:
        with common.skipping(name):
            sets = load(name, args.data, args.whole)
            floor, angles = common.floor(sets), len(sets) * (len(sets) - 1)
            seconds, lower, upper = matrix(sets, "auto")
            unproved = f"{np.sum(upper - lower > TOL)} of {angles:,}"
            proved.append([name, shape(sets), duration(seconds), ratio(seconds / floor), unproved])
            if name in ALSO_LOCAL:
                quick, found, _ = matrix(sets, "local")
                times = duration(quick), ratio(quick / floor), ratio(seconds / quick)
                local.append([name, *times, f"{np.sum(lower - found > TOL)} of {angles:,}"])
    common.print_table(["workload", "sets", "a pair", "floors", "unproved"], proved)
    common.print_table(['by "local"', "a pair", "floors", "times as fast", "too low"], local)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
