"""The paper's random experiment: two families of pairs with n = p = q from 3 to 25.

Each method runs on one thread. "auto", "global" and "local" take every angle. "kelley" and
"python", the paper's local method on SciPy and NLopt, take the first pairs of each size.
"kelley-global" and the direct models in "scip" and "gurobi" take a small seeded sample of those.
The exit status is 1 if a bracket of conedist's contradicts the reference.
"""

import argparse
import csv
import dataclasses
import itertools
import math
import statistics
import sys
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

ON_ALL = ("auto", "global", "local")
ON_PART = ("kelley", "python")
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
Pair = tuple[Case, Case]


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


def with_reference(case: Case) -> Case:
    """The case, with conedist's own tightest bracket as its reference."""
    found = cd.solve(case.P, case.Q, tol=REACH)
    return dataclasses.replace(case, lower=found.angle, upper=found.upper)


def first_of_each_size(pairs: list[Pair], count: int) -> list[Pair]:
    sizes = itertools.groupby(pairs, lambda pair: (pair[0].family, pair[0].n))
    return [pair for _, group in sizes for pair in itertools.islice(group, count)]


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
    by_family = ([run.seconds for c, run in runs.items() if c.family == f] for f in FAMILIES)
    return [
        len(runs),
        sum(run.angle >= case.lower - REACH for case, run in runs.items()),
        f"{max(0, *(case.lower - run.angle for case, run in runs.items())):.1e}",
        sum(run.upper - run.angle <= TOL for run in runs.values()),
        *(duration(statistics.mean(seconds)) if seconds else "" for seconds in by_family),
        duration(sum(run.seconds for run in runs.values())),
        len(contradicted(runs)),
    ]


def print_summaries(title: str, results: dict[str, Runs]) -> None:
    header = ["angles", "reaches the reference to 1e-6", "worst shortfall", "proved"]
    times = [*(f"an angle, {family}" for family in FAMILIES), "in all"]
    print_table(
        [title, *header, *times, "contradictions"],
        ([method, *summary(runs)] for method, runs in results.items() if runs),
    )


def within(runs: Runs, cases: Iterable[Case]) -> Runs:
    return {case: runs[case] for case in cases if case in runs}


def print_ratios(results: dict[str, Runs], samples: dict[str, list[Case]]) -> None:
    if "auto" not in results:
        return
    auto = results["auto"]
    for family in FAMILIES if "python" in results else ():
        ours, theirs = (
            sum(run.seconds for case, run in runs.items() if case.family == family)
            for runs in (within(auto, results["python"]), results["python"])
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
    methods = ON_ALL + ON_PART + ON_SAMPLE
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
        default=3,
        help='seconds an angle for "global" and the sampled methods (default: %(default)s)',
    )
    parser.add_argument(
        "--part",
        type=common.positive,
        default=2,
        help='of the 10 pairs of each size, those for "kelley" and "python" (default: %(default)s)',
    )
    parser.add_argument("--seed", type=int, default=0)
    return parser.parse_args()


def main() -> int:
    args = arguments()
    print(common.machine(), end="\n\n")
    cases = common.load_cases(args.data)
    if any((case.lower, case.upper) == common.NO_REFERENCE for case in cases):
        print(f'There is no reference, so the brackets of "auto" at tol={REACH} stand in for it.\n')
        cases = list(map(with_reference, cases))
    pairs = first_of_each_size(list(zip(cases[::2], cases[1::2], strict=True)), args.part)
    part = [case for pair in pairs for case in pair]
    drawn = {name: common.sample(c, args.sample, args.seed) for name, c in strata(part).items()}
    samples = {name: some for name, some in drawn.items() if some}
    sampled = [case for some in samples.values() for case in some]

    results: dict[str, Runs] = {}
    for method in args.methods:
        if method in SOLVERS and (why := why_unusable(SOLVERS[method], max(c.n for c in cases))):
            print(f"skipped {method}: {why}\n")
            continue
        taken = cases if method in ON_ALL else part if method in ON_PART else sampled
        results[method] = run_all(method, taken, args.limit)
        if names := contradicted(results[method]):
            print(f"{method} contradicts the reference on", *names, "\n")
        save(results)

    print_summaries("method", {m: runs for m, runs in results.items() if m not in ON_SAMPLE})
    if any(method in ON_SAMPLE for method in results):
        print(f"The sample, with {args.limit:g} s an angle and the seed {args.seed}:\n")
        rivals = {m: runs for m, runs in results.items() if m in ("auto", *ON_SAMPLE)}
        for name, some in ({"the whole sample": sampled} | samples).items():
            print_summaries(name, {method: within(runs, some) for method, runs in rivals.items()})
    print_ratios(results, samples)
    for path in random_plots.draw(results, pairs, sampled):
        print("wrote", path)
    ours = [runs for method, runs in results.items() if method not in ("python", *SOLVERS)]
    return int(any(map(contradicted, ours)))


if __name__ == "__main__":
    with threadpool_limits(1), common.skipping("the random cones"):
        sys.exit(main())
