"""The paper's random experiment: two families of pairs with n = p = q from 3 to 25.

Each method runs on one thread. conedist's quick methods and "python", the paper's local method
on SciPy and NLopt, take every angle. "kelley-global" and the direct models in "scip" and "gurobi"
take a seeded sample. The exit status is 1 if a bracket of conedist's contradicts the reference.
"""

import argparse
import csv
import math
import statistics
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import random_plots
from baselines import paper_theta
from common import FAMILIES, Case, duration, print_table, ratio
from direct_models import Gurobi, Scip, direct_theta, why_unusable

ON_ALL = ("auto", "local", "global", "kelley", "python")
ON_SAMPLE = ("kelley-global", "scip", "gurobi")
SOLVERS = {"scip": Scip, "gurobi": Gurobi}

TOL = 1e-4
#: How good the reference is, and how near to its lower end counts as reaching it.
REFERENCE_ERROR = 1e-7
REACH = 1e-6
LARGE = 15
#: Solved before the clock starts, so that no method is charged for its imports.
WARM_UP = Case("warm-up", "", np.eye(2), -np.eye(2), 3 * math.pi / 4, 3 * math.pi / 4)


class Run(NamedTuple):
    angle: float
    upper: float
    status: str
    seconds: float


Runs = dict[Case, Run]


def solver_of(method: str, limit: float) -> Callable[[Case], tuple[float, float, str]]:
    if method == "python":
        return lambda case: (paper_theta(case.P, case.Q), math.pi, "stopped")
    if method in SOLVERS:
        return lambda case: direct_theta(SOLVERS[method], case.P, case.Q, TOL, limit)
    time_limit = limit if method in ("global", "kelley-global") else None

    def solve(case: Case) -> tuple[float, float, str]:
        found = cd.solve(case.P, case.Q, method=method, tol=TOL, time_limit=time_limit)
        return found.angle, found.upper, found.status

    return solve


def run_all(method: str, cases: list[Case], limit: float) -> Runs:
    """A time-out counts at its limit."""
    solve = solver_of(method, limit)
    solve(WARM_UP)
    runs = {}
    for case in cases:
        (angle, upper, status), seconds = common.timed(solve, case)
        runs[case] = Run(angle, upper, status, limit if status == "time_limit" else seconds)
    return runs


def strata(cases: list[Case]) -> dict[str, list[Case]]:
    """The angles that are hard for a general solver, by family, and all others."""
    hard = [case for case in cases if case.n >= LARGE and case.upper < math.pi / 2 - TOL]
    parts = {f"{f}, acute, n >= {LARGE}": [c for c in hard if c.family == f] for f in FAMILIES}
    return parts | {"the others": [case for case in cases if case not in hard]}


def contradicted(runs: Runs) -> list[str]:
    return [
        case.name
        for case, run in runs.items()
        if not (
            run.angle <= case.upper + REFERENCE_ERROR and run.upper >= case.lower - REFERENCE_ERROR
        )
    ]


def summary(runs: Runs) -> list[object]:
    def share(flags: Iterable[bool]) -> str:
        count = sum(flags)
        return f"{count} ({count / len(runs):.1%})"

    seconds = [run.seconds for run in runs.values()]
    statuses = Counter(run.status for run in runs.values())
    return [
        len(runs),
        len(contradicted(runs)),
        share(run.angle >= case.lower - REACH for case, run in runs.items()),
        f"{max(0, *(case.lower - run.angle for case, run in runs.items())):.1e}",
        share(run.upper - run.angle <= TOL for run in runs.values()),
        *map(duration, (sum(seconds), statistics.median(seconds), max(seconds))),
        ", ".join(f"{status} {count}" for status, count in statuses.most_common()),
    ]


def print_summaries(title: str, parts: dict[str, Runs]) -> None:
    header = ["angles", "contradictions", "lower end reached", "worst shortfall", "proved"]
    print_table(
        [title, *header, "total", "median", "longest", "statuses"],
        ([name, *summary(runs)] for name, runs in parts.items() if runs),
    )


def within(runs: Runs, cases: Iterable[Case]) -> Runs:
    return {case: runs[case] for case in cases}


def print_ratios(results: dict[str, Runs], samples: dict[str, list[Case]]) -> None:
    if "auto" not in results:
        return
    auto = results["auto"]
    for family in FAMILIES if "python" in results else ():
        ours, theirs = (
            sum(run.seconds for case, run in runs.items() if case.family == family)
            for runs in (auto, results["python"])
        )
        if ours:
            print(f'{family}: "python" takes {ratio(theirs / ours)} times as long as "auto"')
    rivals = [method for method in SOLVERS if method in results]
    for name, cases in samples.items() if rivals else ():
        ratios = [min(results[m][c].seconds for m in rivals) / auto[c].seconds for c in cases]
        mean = statistics.geometric_mean(ratios)
        print(
            f"{name}: the faster of {' and '.join(rivals)} on each of {len(cases)} angles takes"
            f' {ratio(mean)} times as long as "auto" (geometric mean)'
        )


def save(results: dict[str, Runs]) -> None:
    with common.result_path("random_cones.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["method", "case", "reference_lower", "reference_upper", *Run._fields])
        for method, runs in results.items():
            table.writerows([method, c.name, c.lower, c.upper, *run] for c, run in runs.items())


def arguments() -> argparse.Namespace:
    parser = common.parser(__doc__)
    methods = ON_ALL + ON_SAMPLE
    parser.add_argument("--methods", nargs="+", choices=methods, default=methods, metavar="NAME")
    parser.add_argument(
        "--sample",
        type=int,
        default=4,
        help=f"sampled angles from each of three strata: each family's acute angles with"
        f" n >= {LARGE}, and the others (default: %(default)s)",
    )
    parser.add_argument(
        "--limit",
        type=float,
        default=10,
        help='seconds an angle for "global" and the sampled methods (default: %(default)s)',
    )
    parser.add_argument("--pairs", type=int, help="use a seeded sample of the pairs, not all")
    parser.add_argument("--seed", type=int, default=0)
    return parser.parse_args()


def main() -> int:
    args = arguments()
    every = common.load_cases(args.data)
    pairs = common.sample(list(zip(every[::2], every[1::2], strict=True)), args.pairs, args.seed)
    cases = [case for pair in pairs for case in pair]
    drawn = {name: common.sample(c, args.sample, args.seed) for name, c in strata(cases).items()}
    samples = {name: part for name, part in drawn.items() if part}
    sampled = [case for part in samples.values() for case in part]
    print(common.machine())
    print(
        f"{len(cases)} angles, {len(sampled)} sampled, seed {args.seed}, limit {args.limit:g} s\n"
    )

    results: dict[str, Runs] = {}
    for method in args.methods:
        if method in SOLVERS and (why := why_unusable(SOLVERS[method], max(c.n for c in cases))):
            print(f"{method} is left out: {why}\n")
            continue
        runs = results[method] = run_all(method, cases if method in ON_ALL else sampled, args.limit)
        by_family = {f: {c: run for c, run in runs.items() if c.family == f} for f in FAMILIES}
        print_summaries(method, by_family | {"both": runs})
        if names := contradicted(runs):
            print("contradicted:", *names, "\n")
        save(results)

    if any(method in ON_SAMPLE for method in results):
        for name, part in samples.items():
            print_summaries(name, {method: within(runs, part) for method, runs in results.items()})
    print_ratios(results, samples)
    for path in random_plots.draw(results, pairs, sampled):
        print("wrote", path)
    ours = [runs for method, runs in results.items() if method not in ("python", *SOLVERS)]
    return int(any(map(contradicted, ours)))


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
