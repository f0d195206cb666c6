"""Search small degenerate pairs of cones for a false bracket.

    python tests/fuzz/search_brackets.py SEED COUNT

Pairs in R^2 to R^4 are solved in both directions by every method but "kelley-global", and by "auto"
once more after a rotation into R^60. No sampled vector of P may lie further from Q than `upper`,
and the witnesses must be what they claim to be. An `angle` that allows for more rounding than the
reference does is not false, but fails the search too. Each method's certificate is verified, and no
bracket may contradict what any of them proves. Pair i depends on SEED and i alone, so `--first i`
with a count of 1 repeats it.

As many near copies, subsets and cones of small integers follow. There an open bracket fails too.
"""

import argparse
import dataclasses
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from second_opinion import contradiction, holds_a_line_by_rounding, verified

import conedist as cd

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from reference import METHODS, angle_between, model_of, rotation, sampled_theta, unit

TOL = 1e-4
LOWERED = "angles lowered by more than the slack"


def small(rng):
    return 10 ** rng.uniform(-9, -1)


def plain_rows(rng, n):
    count = rng.integers(1, n + 3)
    rows = [
        lambda: rng.integers(-1, 2, (count, n)),
        lambda: rng.integers(-3, 4, (count, n)),
        lambda: rng.integers(0, 3, (count, n)),
        lambda: rng.normal(size=(count, n)),
        lambda: rng.normal(size=(count, n)) + 1.5 * np.eye(n)[0],
        lambda: rng.random((count, n)),
        lambda: rng.normal(size=n) + small(rng) * rng.normal(size=(count, n)),  # narrow
    ][rng.integers(7)]().astype(float)
    return rows[rows.any(axis=1)] if rows.any() else np.eye(n)[:1]


def spoiled(rng, rows):
    """With up to two more rows that repeat, oppose or combine the others, exactly or nearly."""
    for _ in range(rng.integers(3)):
        a, b = rows[rng.integers(len(rows), size=2)]
        extra = [2 * a, -a, a + b, -a - b][rng.integers(4)]
        if extra.any():
            nudge = small(rng) * rng.normal(size=len(a)) if rng.random() < 0.4 else 0
            rows = np.vstack([rows, extra + nudge])
    return rng.permutation(rows)


def related_rows(rng, rows):
    """Generators of a cone that is unrelated, nested, touching, nearly equal, opposite or polar."""
    count, n = rows.shape
    other = plain_rows(rng, n)
    found = [
        lambda: other,
        lambda: other,
        lambda: other,
        lambda: rng.integers(0, 3, (len(other), count)) @ rows,
        lambda: np.vstack([rows[: rng.integers(1, count + 1)], other[:2]]),
        lambda: rows + small(rng) * rng.normal(size=rows.shape),
        lambda: rows + 0.3 * rng.normal(size=rows.shape),
        lambda: -rows[: rng.integers(1, count + 1)],
        lambda: -np.linalg.pinv(rows[:n], 1e-6).T,
    ][rng.integers(9)]()
    return found[found.any(axis=1)][: n + 2] if found.any() else other


def of_any_kind(rng, rows):
    kind = rng.random()
    if kind < 0.12:
        return cd.Subspace(rows[: rng.integers(1, rows.shape[1] + 1)])
    if kind < 0.3:
        axis = rows[: rng.integers(1, len(rows) + 1)].sum(axis=0)
        angles = [0, small(rng), np.pi / 4, np.pi / 2 - small(rng), *rng.uniform(0, 1.5, 3)]
        return cd.RevolutionCone(axis if axis.any() else rows[0], rng.choice(angles))
    return rows


def draw_pair(rng):
    n = rng.choice([2, 3, 3, 4, 4])
    first = spoiled(rng, plain_rows(rng, n))
    second = spoiled(rng, related_rows(rng, first))
    turn = rotation(rng, n) if rng.random() < 0.3 else np.eye(n)
    return of_any_kind(rng, first @ turn), of_any_kind(rng, second @ turn)


def solve_all(P, Q, rng, time_limit):
    keywords = {"tol": TOL, "time_limit": time_limit}
    results = {method: cd.solve(P, Q, method=method, **keywords) for method in METHODS}
    if not any(isinstance(cone, cd.RevolutionCone) for cone in (P, Q)):
        turn = rotation(rng, len(results["auto"].u), 60)
        turned = (
            cd.Subspace(cone.basis @ turn) if isinstance(cone, cd.Subspace) else cone @ turn
            for cone in (P, Q)
        )
        found = cd.solve(*turned, **keywords)
        results["auto in R^60"] = dataclasses.replace(found, u=turn @ found.u, v=turn @ found.v)
    return results


def faults(result, p, q, sampled, slack):
    """What is wrong with a result, as {name: by how much}."""
    u, v = result.u[None], result.v[None]
    if u.size == 0 or not np.isfinite([u, v]).all():
        return {"no witness": np.inf}
    sizes = {
        "a sample lies above upper": sampled - result.upper,
        "u or v is not unit": np.abs(np.linalg.norm([u, v], axis=2) - 1).max(),
        "u is not in P": p.nearest(unit(u))[0][0],
        "v is not in Q": q.nearest(unit(v))[0][0],
        "angle is above that from u to Q": result.angle - q.nearest(unit(u))[0][0],
        "v is not nearest to u": abs(angle_between(u, v)[0] - q.nearest(unit(u))[0][0]),
    }
    found = {name: size for name, size in sizes.items() if not size <= slack}
    if not 0 <= result.angle <= result.upper <= np.pi:
        found["the ends are out of order"] = result.upper - result.angle
    if (
        not (result.upper - result.angle <= TOL)
        == result.certified
        == (result.status == "certified")
    ):
        found["the status is wrong"] = result.upper - result.angle
    return found


def proved(P, Q, results, time_limit):
    """What the methods' certificates prove together, if the core takes the cones as given."""
    if any(isinstance(c, cd.RevolutionCone) or holds_a_line_by_rounding(c) for c in (P, Q)):
        return None
    found = [verified(P, Q, results[method], tol=TOL, time_limit=time_limit) for method in METHODS]
    return max(lower for lower, _ in found), min(upper for _, upper in found)


def describe(cone):
    if isinstance(cone, cd.RevolutionCone):
        return f"cd.RevolutionCone({cone.axis.tolist()}, {cone.half_angle})"
    return f"cd.Subspace({cone.basis.tolist()})" if isinstance(cone, cd.Subspace) else cone.tolist()


def search(seed, numbers, time_limit, show_open):
    counts = Counter()
    for number in numbers:
        rng = np.random.default_rng([seed, number])
        pair = [(cone, model_of(cone)) for cone in draw_pair(rng)]
        # Rounding a generator turns a face that nearly holds a line by epsilon over its depth.
        slack = 1e-9 + 32 * np.finfo(float).eps / min(model.depth for _, model in pair)
        counts["pairs"] += 1
        counts["pairs that rounding blurs by over 1e-6"] += slack > 1e-6
        for (P, p), (Q, q) in (pair, pair[::-1]):
            results = solve_all(P, Q, rng, time_limit)
            # One method's witness, once it is put into P, is a sample for the others.
            witnesses = [r.u for r in results.values() if r.u.size and np.isfinite(r.u).all()]
            sampled = sampled_theta(p, q, rng)
            if witnesses:
                sampled = max(sampled, q.nearest(p.nearest(unit(witnesses))[1])[0].max())
            certified = proved(P, Q, results, time_limit)
            counts["certificates"] += len(METHODS) * bool(certified)
            notes = []
            for method, result in results.items():
                counts["brackets"] += 1
                bracket = f"{method} [{result.angle}, {result.upper}] {result.status}"
                wrong = faults(result, p, q, sampled, slack)
                if method in METHODS and (
                    by := contradiction(certified, result.angle, result.upper)
                ):
                    wrong["a certificate contradicts it"] = by
                if wrong:
                    counts["FALSE brackets"] += 1
                    notes += [f"FALSE {bracket}: {name} ({by:.2g})" for name, by in wrong.items()]
                if (lowered := angle_between(result.u, result.v) - result.angle) > slack:
                    counts[LOWERED] += 1
                    notes.append(f"lowered {bracket}: by {lowered:.2g}")
                if not result.certified and method not in ("local", "kelley"):
                    counts[f"left open by {method}: {result.status}"] += 1
                    notes += [f"open {bracket}"] * show_open
            if notes:
                print(f"pair {number}, sampled {sampled}, slack {slack:.2g}", *notes, sep="\n  ")
                print(f"  P = {describe(P)}\n  Q = {describe(Q)}", flush=True)
    return counts


def draw_overcomplete(rng):
    """A near copy, a subset or small integers, in up to 12 dimensions."""
    n, count = rng.integers(3, 13), rng.integers(4, 50)
    P = rng.random((count, n)) ** 3 if rng.random() < 0.5 else 1.5 + rng.normal(size=(count, n))
    return [
        lambda: (P, P * np.exp(10 ** rng.uniform(-4, -1) * rng.normal(size=P.shape))),
        lambda: (P, P[: max(1, count * 4 // 5)]),
        lambda: (rng.integers(-2, 5, (rng.integers(2, 9), min(n, 6))) + 0.0 for _ in range(2)),
    ][rng.integers(3)]()


def search_overcomplete(seed, numbers):
    """These must close, pass the audit, and agree with their certificates."""
    counts = Counter()
    for number in numbers:
        P, Q = draw_overcomplete(np.random.default_rng([seed, number, 1]))
        if not (P.any() and Q.any()):
            continue
        result = cd.solve(P, Q, tol=TOL)
        wrong = not result.certified or not cd.check(P, Q, result)
        if wrong or contradiction(verified(P, Q, result, tol=TOL), result.angle, result.upper):
            counts["FALSE brackets"] += 1
            print(f"overcomplete pair {number}: [{result.angle}, {result.upper}] {result.status}")
        counts["overcomplete pairs"] += 1
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the number of the first pair")
    parser.add_argument("--time-limit", type=float, default=2, help="seconds for one angle")
    parser.add_argument("--open", action="store_true", help="also print brackets left open")
    args = parser.parse_args()
    numbers = range(args.first, args.first + args.count)
    counts = search(args.seed, numbers, args.time_limit, args.open)
    counts.update(search_overcomplete(args.seed, numbers))
    for name in sorted({*counts, "FALSE brackets"}):
        print(f"{name}: {counts[name]}")
    return 1 if counts["FALSE brackets"] or counts[LOWERED] else 0


if __name__ == "__main__":
    sys.exit(main())
