"""Given pairs beside a loop, and questions with a threshold beside proved angles, on one thread."""

from functools import partial
from itertools import permutations
from pathlib import Path

import numpy as np

import common
import conedist as cd
import workloads
from common import duration, ratio

PAIRS = 3000
#: How far a threshold lies from the angle.
STEP = 0.05


def loop(X: workloads.Sets, Y: workloads.Sets) -> list[float]:
    return list(map(cd.dis_r, X, Y))


def given_pairs() -> None:
    rng, rows = np.random.default_rng(0), []
    for name, draw in ("uniform", rng.random), ("normal", rng.standard_normal):
        X, Y = map(list, draw((2, PAIRS, 4, 24)))
        calls = {
            "loop": partial(loop, X, Y),
            "paired": partial(cd.paired_distances, X, Y, n_jobs=1),
        }
        looped, paired = (seconds / PAIRS for seconds in common.best_of(calls).values())
        rows.append([name, duration(looped), duration(paired), ratio(looped / paired)])
    common.print_table(["4 x 24 entries", "a pair in a loop", "paired", "times as fast"], rows)


def thresholds(data: Path) -> None:
    rows = []
    for name, count in ("documents", 16), ("patches", 6):
        with common.skipping(name):
            pairs, total = list(permutations(workloads.load(name, data)[:count], 2)), np.zeros(4)
            for P, Q in pairs:
                found, proved = common.timed(cd.solve, P, Q)
                asked = [{"threshold": found.angle + step} for step in (-STEP, STEP)]
                others = (common.timed(cd.solve, P, Q, **one)[1] for one in (*asked, {"tol": STEP}))
                total += [proved, *others]
            gains = ratio(total[0] / total[1]), ratio(total[2] / total[3])
            rows.append([name, len(pairs), *map(duration, total / len(pairs)), *gains])
    times = "proved", f"{STEP} below", f"{STEP} above", f"tol={STEP}"
    common.print_table(["workload", "angles", *times, "proved over below", "above over tol"], rows)


def containment(data: Path) -> None:
    sets = workloads.load("patches", data)
    inside = partial(cd.PolyhedralCone(sets[4]).contains, np.vstack(sets[:4]))
    seconds = common.best_of({"contains": inside})["contains"]
    print(f"contains takes {duration(seconds)} on 1,024 patches whose first is outside")


def main() -> None:
    data = common.parser(__doc__).parse_args().data
    print(common.machine(), end="\n\n")
    given_pairs()
    thresholds(data)
    with common.skipping("contains"):
        containment(data)


if __name__ == "__main__":
    main()
