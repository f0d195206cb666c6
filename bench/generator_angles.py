"""The matrix of mean generator angles on one thread, against the floor.

The floor is NumPy's float64 F @ F.T on all the rows. The matrix starts from the raw arrays, so its
time includes preparing the cones. Its entries are checked against SciPy on a sample of the pairs.
"""

from functools import partial
from itertools import permutations
from pathlib import Path

import numpy as np
from scipy.optimize import lsq_linear
from threadpoolctl import threadpool_limits

import common
import conedist as cd
from classification import unit
from common import Array

WORKLOADS = (
    "eth80/cnn.npz",
    "eth80/pixels.npz",
    "sets/sentences.npz",
    "sets/documents.npz",
    "sets/signatures.npz",
    "sets/friction.npz",
)
CHECKED_PAIRS = 5


def load_sets(path: Path) -> list[Array]:
    with np.load(path) as stored:
        if "sizes" in stored:
            return np.split(stored["sets"], np.cumsum(stored["sizes"])[:-1])
        return list(stored["sets"])


def scipy_mean_angle(P: Array, Q: Array) -> float:
    parts, angles = unit(Q), []
    for row in unit(P):
        foot = lsq_linear(parts.T, row, (0, np.inf), "bvls", tol=1e-15).x @ parts
        acute = np.arctan2(np.linalg.norm(row - foot), np.linalg.norm(foot))
        angles.append(acute if (parts @ row).max() > 0 else np.arccos((parts @ row).max()))
    return float(np.mean(angles))


def measure(sets: list[Array], rounds: int) -> list[str]:
    rows = np.vstack(sets).astype(np.float64)
    compute = partial(cd.pairwise_generator_angles, sets, n_jobs=1)
    best = common.best_of({"floor": lambda: rows @ rows.T, "matrix": compute}, rounds)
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
    parser.add_argument("--rounds", type=int, default=5, help="the best of so many runs counts")
    args = parser.parse_args()
    print(common.machine(), end="\n\n", flush=True)
    with threadpool_limits(1):
        rows = [[name, *measure(load_sets(args.data / name), args.rounds)] for name in WORKLOADS]
    header = "workload", "the matrix", "a pair, both ways", "the floor", "floors", "from SciPy"
    common.print_table(header, rows)


if __name__ == "__main__":
    main()
