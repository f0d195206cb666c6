"""Seeded small pairs: do the four mixes of descriptions agree, and are the extreme angles right?

Each result of `solve` is audited, and each certificate is verified.

Usage: python tests/fuzz/search_descriptions.py [SEED [PAIRS]]
"""

import itertools
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
from second_opinion import contradiction, holds_a_line_by_rounding, verified

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))

import conedist as cd
from descriptions import by_inequalities, enumerated_max_angle, small_pair
from reference import angle_between, scipy_angle

#: The reference's facets are rounded, and so describe a slightly different cone.
SLACK = 1e-8
ANGLES = {cd.solve: "max-min", cd.max_angle: "max", cd.min_angle: "min"}


def faults_of(result, P, Q, lower, upper, apart):
    """What is wrong with a result, if the true value lies between `lower` and `upper`."""
    checks = {
        "angle is too high": result.angle - upper,
        "upper is too low": lower - result.upper,
        "u is outside P": scipy_angle(P, result.u),
        "v is outside Q": scipy_angle(Q, result.v),
        "the witnesses do not attain it": abs(angle_between(result.u, result.v) - apart),
    }
    return [f"{what} by {by:.3g}" for what, by in checks.items() if not by <= SLACK]


def examine(P, Q, tally):
    theta = cd.solve(P, Q, tol=1e-7)
    largest, smallest = enumerated_max_angle(P, Q), np.pi - enumerated_max_angle(P, -Q)
    truths = {
        cd.solve: (theta.angle, theta.upper),
        cd.max_angle: (largest, largest),
        cd.min_angle: (smallest, smallest),
    }
    kinds = [{"V": cd.PolyhedralCone(rows), "H": by_inequalities(rows)} for rows in (P, Q)]
    for function, a, b in itertools.product(truths, *kinds):
        name = f"{function.__name__} {a}{b}"
        start = time.process_time()
        result = function(kinds[0][a], kinds[1][b])
        tally[name, "seconds"] += time.process_time() - start
        tally[name, "open"] += not result.certified
        apart = result.upper if function is cd.min_angle else result.angle
        for fault in faults_of(result, P, Q, *truths[function], apart):
            yield f"{name}: {fault}"
        pair = kinds[0][a], kinds[1][b]
        if function is cd.solve:
            yield from (f"{name}: check says {said}" for said in cd.check(*pair, result).failures)
        if not any(map(holds_a_line_by_rounding, pair)):
            bracket = verified(*pair, result, ANGLES[function])
            if by := contradiction(bracket, result.angle, result.upper):
                yield f"{name}: its certificate contradicts it by {by:.3g}"


def main(seed=0, pairs=2000):
    tally, failures = Counter(), 0
    for number in range(pairs):
        for fault in examine(*small_pair(np.random.default_rng([seed, number])), tally):
            print(f"pair {number}: {fault}", flush=True)
            failures += 1
    for name in dict.fromkeys(name for name, _ in tally):
        mean = 1e3 * tally[name, "seconds"] / pairs
        print(f"{name:13} {tally[name, 'open']:4} of {pairs} open, {mean:.2f} ms each")
    print(f"{failures} faults")
    return failures > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
