"""Search seeded pairs of cones for a bracket of the core that the verifier contradicts.

    python tests/fuzz/search_certificates.py SEED COUNT

A pair is small and degenerate, or nearly holds a line, or has up to 16 rows in up to 12 dimensions,
with exact lines and redundant rows. The rows are generators or normals. Its max-min, largest or
smallest angle is solved, and the certificate verified. Cones that hold a line only up to rounding
are counted apart, since there the core does not claim the angle of the exact numbers. Pair i
depends on SEED and i alone, so `--first i` with a count of 1 repeats it.
"""

import argparse
import sys
from collections import Counter

import numpy as np
import search_brackets
import search_near_lines
from second_opinion import contradiction, holds_a_line_by_rounding, verified

import conedist as cd

TOL = 1e-4
FALSE = "CONTRADICTED brackets"
SOLVERS = {"max-min": cd.solve, "max": cd.max_angle, "min": cd.min_angle}


def larger_rows(rng, n):
    count = rng.integers(1, n + 5)
    rows = [
        lambda: rng.normal(size=(count, n)),
        lambda: rng.normal(size=(count, n)) + rng.uniform(0.3, 2),
        lambda: rng.random((count, n)).astype(np.float32),
        lambda: rng.integers(-2, 4, (count, n)),
        lambda: rng.integers(0, 2, (count, n)),
    ][rng.integers(5)]().astype(float)
    rows = rows[rows.any(axis=1)] if rows.any() else np.eye(n)
    more = [rows[:0], rows[:0], -rows[:1], -rows[:2], rng.random((2, len(rows))) @ rows]
    return rng.permutation(np.vstack([rows, more[rng.integers(5)]]))


def larger_pair(rng):
    n = rng.integers(3, 13)
    first = larger_rows(rng, n)
    near = first + 10 ** rng.uniform(-6, 0) * rng.normal(size=first.shape)
    return first, near if rng.random() < 0.2 else larger_rows(rng, n)


def degenerate_pair(rng):
    while True:
        pair = search_brackets.draw_pair(rng)
        if not any(isinstance(cone, cd.RevolutionCone) for cone in pair):
            return pair


FAMILIES = {
    "degenerate": degenerate_pair,
    "near lines": search_near_lines.draw_pair,
    "larger": larger_pair,
}


def described(pair, forms):
    """Each as it is, or with its rows as normals; None if that leaves no cone."""
    try:
        cones = [
            cd.InequalityCone(cone) if form and isinstance(cone, np.ndarray) else cone
            for cone, form in zip(pair, forms, strict=True)
        ]
    except ValueError:
        return None
    return None if any(isinstance(c, np.ndarray) and not c.any() for c in cones) else cones


def draw(seed, number):
    """The name of a family, the angle to ask for, and two cones. Half are by generators alone."""
    rng = np.random.default_rng([seed, number])
    family = list(FAMILIES)[number % len(FAMILIES)]
    forms = [(0, 0), (0, 0), (0, 1), (1, 1)][rng.integers(4)]
    while (pair := described(FAMILIES[family](rng), forms)) is None:
        pass
    return family, ["max-min", "max-min", *SOLVERS][rng.integers(5)], *pair[:: rng.choice([1, -1])]


def search(seed, numbers, show_missing=False):
    counts = Counter({FALSE: 0})
    for number in numbers:
        family, angle, P, Q = draw(seed, number)
        if blurred := any(map(holds_a_line_by_rounding, (P, Q))):
            family = "a line by rounding"
        counts["pairs"] += 1
        result = SOLVERS[angle](P, Q, tol=TOL, time_limit=2)
        bracket = verified(P, Q, result, angle, TOL)
        apart = contradiction(bracket, result.angle, result.upper)
        missing = result.certified and bracket[1] - bracket[0] > 1.1 * TOL
        counts[f"{family}: another angle for the exact numbers" if blurred else FALSE] += apart > 0
        counts[f"{family}: proved by the core"] += result.certified
        counts[f"{family}: proved by the verifier too"] += result.certified and not missing
        if not blurred and (apart or (missing and show_missing)):
            print(f"pair {number}, {angle}: [{result.angle}, {result.upper}], verified {bracket}")
            print("  CONTRADICTED" if apart else "  not verified")
            print(f"  P = {describe(P)}\n  Q = {describe(Q)}", flush=True)
    return counts


def describe(cone):
    if isinstance(cone, cd.InequalityCone):
        return f"cd.InequalityCone({cone._given().given.tolist()})"
    return search_brackets.describe(cone)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the number of the first pair")
    parser.add_argument("--missing", action="store_true", help="also print what is not verified")
    args = parser.parse_args()
    counts = search(args.seed, range(args.first, args.first + args.count), args.missing)
    for name in sorted(counts):
        print(f"{name}: {counts[name]}")
    return 1 if counts[FALSE] else 0


if __name__ == "__main__":
    sys.exit(main())
