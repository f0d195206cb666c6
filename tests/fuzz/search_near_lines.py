"""Search cones that nearly hold a line for a false bracket, against an exact reference.

    python tests/fuzz/search_near_lines.py SEED COUNT

One or both cones of a pair in R^2 to R^4 come within 1e-3 to 1e-11 of holding a line. The other
generators are often nearly parallel to others, or nearly orthogonal to the thin direction. Each
pair is solved both ways by every method, in a matrix, after padding with zero coordinates, and
against a revolution cone; and each method's certificate is verified. Pair i depends on SEED and i
alone, so `--first i` repeats it.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from second_opinion import verified

import conedist as cd

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from exact import ExactCone, exact_theta
from reference import METHODS, rotation

#: What the last digits of an angle may be off by.
ROUNDING = 2e-12


def tiny(rng, least=-16, most=-2):
    return rng.choice([-1, 1]) * 10 ** rng.uniform(least, most)


def near_line(rng, n):
    """Generators that nearly cancel and leave the second axis, and by how nearly."""
    depth = 10 ** rng.uniform(-11, -3)
    axes = np.eye(n)
    kind = rng.integers(5) if n > 2 else 0
    if kind <= 1:
        rows = [axes[0], depth * axes[1] - axes[0]]
    elif kind == 2:  # three that cancel
        rows = [axes[0], axes[2], depth * axes[1] - axes[0] - axes[2]]
    elif kind == 3:  # two thin directions
        rows = [axes[0], depth * axes[1] - axes[0], abs(tiny(rng, -11)) * axes[2] - axes[0]]
    else:  # beside a true line
        rows = [axes[0], -axes[0], axes[2], depth * axes[1] - axes[2]]
    return np.array(rows), depth


def companion(rng, n, rows, depth):
    """One more generator, for either cone."""
    axes = np.eye(n)
    slant = rng.choice([tiny(rng), tiny(rng, -16, -13) / depth])
    return [
        lambda: rng.normal(size=n),
        lambda: rng.integers(-2, 3, n) + 0.0,
        lambda: rng.choice([-1, 1]) * axes[-1] + slant * axes[1],  # near a right angle
        lambda: axes[-1] + rng.normal() * axes[0] + slant * axes[1],
        lambda: rows[rng.integers(len(rows))] + tiny(rng, -10) * rng.normal(size=n),
        lambda: rng.choice([-1, 1]) * axes[1] + tiny(rng) * rng.normal(size=n),
    ][rng.integers(6)]()


def draw_pair(rng):
    n = rng.choice([2, 3, 3, 3, 4])
    thin, depth = near_line(rng, n)
    more = [companion(rng, n, thin, depth) for _ in range(rng.integers(0, 6 - len(thin)) // 2)]
    other = [companion(rng, n, thin, depth) for _ in range(rng.integers(1, 4))]
    if rng.random() < 0.25:
        other = [*near_line(rng, n)[0][:, rng.permutation(n)], *other[: rng.integers(2)]]
    turn = rotation(rng, n) if rng.random() < 0.6 else np.eye(n)
    pair = [rng.permutation(np.array(rows)) @ turn for rows in ([*thin, *more], other)]
    return [rows[rows.any(axis=1)] if rows.any() else turn[:1] for rows in pair]


def within_rounding_of_a_line(cone):
    """Whether some generators are within 1e-12 of dependent, but not exactly so.

    The library may take them to be dependent, and so the cone to hold a line.
    """
    subsets = (np.array(face.rows, float) for face in cone.faces)
    return any(np.linalg.svd(rows, compute_uv=False)[-1] < 1e-12 for rows in subsets)


def brackets(P, Q, theta, time_limit):
    """(name, lower, upper, the true value)."""
    for method in METHODS:
        result = cd.solve(P, Q, method=method, time_limit=time_limit)
        yield method, result.angle, result.upper, theta
        yield f"the certificate of {method}", *verified(P, Q, result, time_limit=time_limit), theta
    lower, upper = cd.pairwise_angles([P, Q], time_limit=time_limit, return_bounds=True)
    yield "matrix", lower[0, 1], upper[0, 1], theta
    result = cd.solve(*(np.pad(rows, ((0, 0), (0, 50))) for rows in (P, Q)), time_limit=time_limit)
    yield "padded", result.angle, result.upper, theta


def round_brackets(P, p, axis, rng):
    """To a revolution cone the angle is π - ang(-axis, P) - φ; from one it is ang(axis, P) + φ."""
    cone = cd.RevolutionCone(axis, rng.choice([0, 0.3]))
    beyond = np.pi - exact_theta(ExactCone([-cone.axis]), p) - cone.half_angle
    result = cd.solve(P, cone)
    yield "to a revolution cone", result.angle, result.upper, max(beyond, 0)
    apart = exact_theta(ExactCone([cone.axis]), p)
    if cone.half_angle == 0 or 1e-30 < apart < np.pi / 2 - cone.half_angle:
        result = cd.solve(cone, P)
        yield "from a revolution cone", result.angle, result.upper, apart + cone.half_angle


def search(seed, numbers, time_limit=1.0):
    counts = Counter()
    for number in numbers:
        rng = np.random.default_rng([seed, number])
        pair = [(rows, ExactCone(rows)) for rows in draw_pair(rng)]
        if any(within_rounding_of_a_line(cone) for _, cone in pair):
            counts["pairs skipped"] += 1
            continue
        counts["pairs"] += 1
        for (P, p), (Q, q) in (pair, pair[::-1]):
            found = [
                *brackets(P, Q, exact_theta(p, q), time_limit),
                *round_brackets(P, p, Q[0], rng),
            ]
            wrong = [b for b in found if not b[1] - ROUNDING <= b[3] <= b[2] + ROUNDING]
            counts["brackets"] += len(found)
            counts["brackets within 1e-4"] += sum(b[2] - b[1] <= 1e-4 for b in found)
            counts["FALSE brackets"] += len(wrong)
            for name, lower, upper, theta in wrong:
                print(f"pair {number}, {name}: {theta} is not in [{lower}, {upper}]")
            if wrong:
                print(f"  P = {P.tolist()}\n  Q = {Q.tolist()}", flush=True)
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the number of the first pair")
    args = parser.parse_args()
    counts = search(args.seed, range(args.first, args.first + args.count))
    for name in sorted({*counts, "FALSE brackets"}):
        print(f"{name}: {counts[name]}")
    return 1 if counts["FALSE brackets"] else 0


if __name__ == "__main__":
    sys.exit(main())
