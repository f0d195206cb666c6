"""Seeded small pairs of every two kinds of cone: does `check` accept every result of `solve`?

The entries are small integers, so that right angles, ties and lines are common.

Usage: python tests/fuzz/search_witnesses.py [SEED [PAIRS]]
"""

import itertools
import sys
from collections import Counter

import numpy as np

import conedist as cd


def rows(rng, n, most):
    return rng.integers(-1, 2, (rng.integers(1, most + 1), n)) * rng.integers(1, 3, n)


KINDS = {
    "generators": lambda rng, n: cd.PolyhedralCone(rows(rng, n, n + 2)),
    "normals": lambda rng, n: cd.InequalityCone(rows(rng, n, n + 3)),
    "equalities": lambda rng, n: cd.InequalityCone(rows(rng, n, n + 1), rows(rng, n, 1)),
    "subspace": lambda rng, n: cd.Subspace(rows(rng, n, n - 1)),
    "revolution": lambda rng, n: cd.RevolutionCone(
        rows(rng, n, 1)[0], rng.choice([0, np.pi / 4, rng.random()])
    ),
    # Just beyond a right angle from small integers, a bracket closes before the rays are listed.
    "nudged ray": lambda rng, n: cd.PolyhedralCone(rows(rng, n, 1) + 1e-5 * rng.normal(size=n)),
}


def draw(kind, rng, n):
    while True:
        try:
            return KINDS[kind](rng, n)
        except ValueError:  # It is only the origin.
            pass


def main(seed=0, pairs=3600):
    counts, kinds = Counter({"faults": 0}), list(itertools.product(KINDS, repeat=2))
    for number in range(pairs):
        rng = np.random.default_rng([seed, number])
        n, names = rng.integers(2, 6), kinds[number % len(kinds)]
        P, Q = (draw(kind, rng, n) for kind in names)
        for method in ("auto", "local"):
            result = cd.solve(P, Q, method=method)
            counts["results"] += 1
            counts[f"open with {method}"] += not result.certified
            if not (audit := cd.check(P, Q, result)):
                bracket = f"[{result.angle}, {result.upper}]"
                print(f"pair {number}, {' to '.join(names)}, {method}, {bracket}: {audit.failures}")
                counts["faults"] += 1
    print(*(f"{name}: {counts[name]}" for name in sorted(counts)), sep="\n")
    return counts["faults"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
