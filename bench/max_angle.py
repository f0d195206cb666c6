"""max_angle beside a direct model in SCIP and in Gurobi, on one thread each.

The model is the bilinear program

    -cos(max_angle) = max { -<u, v> : u = G'x, v = H'y, x >= 0, y >= 0, |u| <= 1, |v| <= 1 },

which holds for obtuse angles, as all of these are. It gets the widest pair of generators as a
start, bounds on the variables, and a stop at conedist's tolerance. Its upper end is the solver's
own bound, with nothing taken off for its tolerances. A solver that runs out of time is not tried
on the larger pairs of that family. The data folder is not read.
"""

import math
import time
from collections.abc import Iterator

import numpy as np
from threadpoolctl import threadpool_limits

import common
import conedist as cd
from baselines import arccos, unit_rows
from common import Array, duration, machine, print_table, timed
from direct_models import Gurobi, Scip, Solver, _most_weight, _point_of_cone, why_unusable

TOL = 1e-4
FAMILIES = ("Schur, orthant", "Schur, Schur", "normal")


def pairs(family: str, sizes: list[int]) -> Iterator[tuple[Array, Array, float | None]]:
    """Two cones in R^n for each n, and their largest angle where it is known."""
    for n in sizes:
        schur = np.eye(n)[:-1] - np.eye(n)[1:]
        if family == "Schur, orthant":
            yield schur, np.eye(n), math.acos(-math.sqrt(1 - 1 / n))
        elif family == "Schur, Schur":
            yield schur, schur, (n - 1) * math.pi / n
        else:  # With n generators each, P and -Q would often meet, and the angle be π.
            P, Q = np.random.default_rng(n).normal(size=(2, n // 2 + 1, n))
            yield P, Q, None


def direct_max_angle(
    kind: type[Solver], P: Array, Q: Array, tol: float, seconds: float
) -> tuple[float, float]:
    """The angle of a pair of points, and the solver's upper bound."""
    deadline = time.monotonic() + seconds
    g, h = unit_rows(P), unit_rows(Q)
    solver = kind()
    (x, u), (y, v) = (_point_of_cone(solver, rows, _most_weight(rows)) for rows in (g, h))
    (depth,) = solver.variables(1, 0, 1, gain=1)
    solver.require(depth + solver.total(a * b for a, b in zip(u, v, strict=True)) <= 0)
    i, j = np.unravel_index((g @ h.T).argmin(), (len(g), len(h)))
    start = np.r_[np.eye(len(g))[i], g[i], np.eye(len(h))[j], h[j], -g[i] @ h[j]]
    solver.start([*x, *u, *y, *v, depth], start)
    angle = arccos(g[i] @ h[j])
    while True:  # the gap in cosines that amounts to tol narrows as the angle grows
        asked, gap = angle, math.cos(angle) - math.cos(min(math.pi, angle + tol))
        bound, reached = solver.maximise(gap, max(0.0, deadline - time.monotonic()))
        if weights := solver.values([*x, *y]):
            p, q = np.maximum(weights[: len(x)], 0) @ g, np.maximum(weights[len(x) :], 0) @ h
            if (size := np.linalg.norm(p) * np.linalg.norm(q)) > 1e-6:
                angle = max(angle, arccos(p @ q / size))
        upper = arccos(-min(bound, 1))
        if not reached or upper - angle <= tol or angle == asked:
            return angle, upper


def outcome(angle: float, upper: float, seconds: float, reference: tuple[float, float]) -> str:
    text = duration(seconds) + ("" if upper - angle <= TOL else f", gap {upper - angle:.2g}")
    return text + (", misses" if angle > reference[1] + 1e-7 or upper < reference[0] - 1e-7 else "")


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[3, 5, 7, 10, 15, 20, 50])
    parser.add_argument("--seconds", type=float, default=3, help="the limit for one angle")
    args = parser.parse_args()
    print(machine(), end="\n\n")
    print(f"Each angle gets {args.seconds:g} s. A cell with a gap was not proved in that time.\n")
    solvers = {"SCIP": Scip, "Gurobi": Gurobi}
    for name, kind in list(solvers.items()):
        if why := why_unusable(kind, 3):
            print(f"{name} is left out: {why}\n")
            del solvers[name]

    rows = []
    for family in FAMILIES:
        running = set(solvers)
        for P, Q, known in pairs(family, args.sizes):
            found, seconds = timed(cd.max_angle, P, Q, tol=TOL, time_limit=args.seconds)
            reference = (found.angle, found.upper) if known is None else (known, known)
            cells = [outcome(found.angle, found.upper, seconds, reference)]
            for name, kind in solvers.items():
                if name not in running or why_unusable(kind, P.shape[1]):
                    cells.append("")
                    continue
                bracket, seconds = timed(direct_max_angle, kind, P, Q, TOL, args.seconds)
                cells.append(outcome(*bracket, seconds, reference))
                if seconds >= args.seconds:
                    running.remove(name)
            rows.append([family, P.shape[1], f"{found.angle / math.pi:.4f} π", *cells])
    print_table(["cones", "n", "largest angle", "conedist", *solvers], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
