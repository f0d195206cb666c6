"""The matrix of mean generator angles on one thread, against the floor.

The floor is NumPy's float64 F @ F.T on all the rows. The matrix starts from the raw arrays, so its
processor time includes preparing the cones. A sample of its entries is checked against SciPy.
"""

from functools import partial
from itertools import permutations

import numpy as np
from scipy.optimize import lsq_linear
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads
from baselines import unit_rows
from common import Array
from speed_matrices import floor_of
from vectors import least_seconds

NAMES = (*workloads.IMAGE_SETS, "sentences", "documents", "signatures", "friction")
CHECKED_PAIRS = 5


def scipy_mean_angle(P: Array, Q: Array) -> float:
    parts, angles = unit_rows(Q), []
    for row in unit_rows(P):
        foot = lsq_linear(parts.T, row, (0, np.inf), "bvls", tol=1e-15).x @ parts
        acute = np.arctan2(np.linalg.norm(row - foot), np.linalg.norm(foot))
        angles.append(acute if (parts @ row).max() > 0 else np.arccos((parts @ row).max()))
    return float(np.mean(angles))


def measure(sets: list[Array], rounds: int) -> list[str]:
    compute = partial(cd.pairwise_generator_angles, sets, n_jobs=1)
    best = least_seconds({"floor": floor_of(sets), "matrix": compute}, rounds)
    matrix = compute()
    pairs = list(permutations(range(len(sets)), 2))
    error = max(
        abs(matrix[i, j] - scipy_mean_angle(sets[i], sets[j]))
        for i, j in common.sample(pairs, CHECKED_PAIRS)
    )
    seconds = best["matrix"]
    times = map(common.duration, (seconds, 2 * seconds / len(pairs), best["floor"]))
    return [*times, common.ratio(seconds / best["floor"]), f"{error:.0e}"]


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--rounds", type=common.positive, default=5, help="default: 5")
    args = parser.parse_args()
    print(common.machine(), end="\n\n", flush=True)
    rows = []
    for name in NAMES:
        with threadpool_limits(1), common.skipping(name):
            rows.append([name, *measure(workloads.load(name, args.data, whole=True), args.rounds)])
    header = "workload", "the matrix", "a pair, both ways", "the floor", "floors", "from SciPy"
    common.print_table(header, rows)


if __name__ == "__main__":
    main()
