"""The flux cone of a whole genome, iJO1366, on one thread: building, projecting and a knockout."""

import numpy as np
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads
from common import duration, timed

KNOCKOUT, TIME_LIMIT = "R_PGI", 5


def main() -> None:
    args = common.parser(__doc__).parse_args()
    print(common.machine(), end="\n\n")
    with np.load(workloads.find(args.data, "metabolism/iJO1366.npz")) as model:
        normals, S, lost = model["normals"], model["S"], model["reactions"] == KNOCKOUT
    wild_type, seconds = timed(cd.InequalityCone, normals, S)
    rows = [("building the cone", duration(seconds), repr(wild_type))]
    v, seconds = timed(cd.project, wild_type, np.random.default_rng(0).normal(size=S.shape[1]))
    missed = max(np.abs(S @ v).max(), -(normals @ v).min())
    rows.append(("project", duration(seconds), f"the constraints hold to {missed:.1e}"))
    knockout = cd.InequalityCone(normals, np.vstack([S, lost]))
    pairs = {
        "knockout, wild type": (knockout, wild_type),
        "wild type, knockout": (wild_type, knockout),
    }
    for name, pair in pairs.items():
        result, seconds = timed(cd.solve, *pair, time_limit=TIME_LIMIT)
        bracket = f"[{result.angle:.3f}, {result.upper:.3f}], {result.status}"
        rows.append((f"Θ({name})", duration(seconds), bracket))
    common.print_table(["step", "time", "result"], rows)


if __name__ == "__main__":
    with threadpool_limits(1), common.skipping("iJO1366"):
        main()
