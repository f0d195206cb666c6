"""Alter certificates, or the cones that they are set against, and verify them.

    python tests/fuzz/fuzz_certificates.py SEED COUNT

Each of COUNT alterations must end in a ValueError or in a true bracket, and soon. For small cones
by generators the truth is an enumeration of faces in 80 digits, and otherwise a fine bracket of the
core. Certificate i and its alterations depend on SEED and i alone, so `--first i` repeats them.
"""

import argparse
import copy
import faulthandler
import itertools
import json
import math
import sys
import time
import warnings
from collections import Counter

import numpy as np
from search_certificates import FAMILIES, SOLVERS, described
from second_opinion import ROUNDING, holds_a_line_by_rounding

import conedist as cd

from exact import ExactCone, exact_theta  # isort: skip

ALTERATIONS = 25  # of each certificate
SLOW_SECONDS, HUNG_SECONDS = 5, 300
JUNK = [
    None,
    True,
    "",
    "1",
    [],
    {},
    [[]],
    -1,
    0,
    1,
    2**63,
    10**400,
    1e308,
    5e-324,
    math.nan,
    math.inf,
]
RULES = "polar obtuse direct dual hull members split cut drop shrink swap pairs"
RULES += " containment residual copositive tangent"


def branching_pair(rng):
    """Many rays in a small space, or nearly orthogonal ones, on which the proof branches."""
    n, shift = pick(rng, [(6, 1), (24, 0)])
    while True:
        pair = rng.normal(size=(2, 16, n)) + shift * np.eye(n)[0]
        if 1 < cd.solve(*pair).nodes < 10:
            return pair


def places(tree):
    """(container, key) of every part. Of a long list of numbers, only some."""
    keys = list(tree) if isinstance(tree, dict) else range(len(tree))
    if isinstance(tree, list) and len(tree) > 4 and not isinstance(tree[0], dict):
        keys = keys[:: len(tree) // 3]
    for key in keys:
        yield tree, key
        if isinstance(tree[key], (dict, list)):
            yield from places(tree[key])


def pick(rng, options):
    return options[rng.integers(len(options))]


def each_number(value, change):
    if isinstance(value, list):
        return [each_number(part, change) for part in value]
    return change(value) if type(value) in (int, float) else value


def claim_more(rng, content, _):
    """Every leaf claims a little less angle, or much less."""
    by = 10 ** rng.uniform(-13, -0.5)
    for node, key in places(content):
        if key in ("gamma", "sine") and type(node[key]) is float:
            node[key] += by if key == "gamma" else -by


def change_numbers(rng, content, _):
    node, key = pick(rng, list(places(content)))
    noise = 10 ** rng.uniform(-15, 0)
    changes = [
        lambda x: x * (1 + noise * rng.normal()),
        lambda x: x + noise * rng.normal(),
        lambda x: x - noise,
        lambda x: x * 1e150,
        lambda x: x * 1e-300,
        lambda x: x + 1,
        lambda x: -x,
        lambda x: 0,
    ]
    node[key] = each_number(node[key], pick(rng, changes))


def change_structure(rng, content, _):
    node, key = pick(rng, list(places(content)))
    kind = rng.integers(5)
    if kind == 0:
        del node[key]
    elif kind == 1 and isinstance(node[key], list):
        node[key] = pick(rng, [node[key][::-1], node[key][:1], node[key] * 2, [*node[key], 0]])
    elif kind == 2 and isinstance(node[key], dict):
        node[key]["rule"] = pick(rng, RULES.split())
    elif kind == 3:
        content["angle"] = pick(rng, list(SOLVERS))
    else:
        node[key] = copy.deepcopy(pick(rng, JUNK))


def graft(rng, content, earlier):
    """A part gives way to one of its own parts, or to a part of this or an earlier certificate."""
    parts = [(node, key) for node, key in places(content) if isinstance(node[key], dict)]
    if parts:
        node, key = pick(rng, parts)
        source = pick(rng, [node[key], content, earlier])
        others = [at[name] for at, name in places(source) if isinstance(at[name], dict)]
        node[key] = copy.deepcopy(pick(rng, others or [None]))


def damaged(rng, data):
    at = rng.integers(len(data))
    return [
        lambda: data[:at],
        lambda: data[:at] + rng.bytes(1) + data[at + 1 :],
        lambda: data[:at] + data[at + rng.integers(1, 30) :],
        lambda: data[:at] + b"[" * 5000 + data[at:],
        lambda: data[:at] + pick(rng, [b"-", b"9" * 5000, b"e", b"0"]) + data[at:],
    ][rng.integers(5)]()


def other_rows(rng, rows):
    rows, i = rows.copy(), rng.integers(len(rows))
    noise = 10 ** rng.uniform(-16, 0) * np.abs(rows).max() * rng.normal(size=rows.shape)
    one = np.arange(len(rows))[:, None] == i
    return [
        lambda: rows + noise,
        lambda: rows + noise * one,
        lambda: np.where(one, -rows, rows),
        lambda: np.where(one, rng.normal(size=rows.shape), rows),
        lambda: np.where(one, rows[rng.integers(len(rows))], rows),
        lambda: rows * 2.0 ** rng.integers(-800, 800, (len(rows), 1)),
        lambda: rng.permutation(rows),
        lambda: rows[:, rng.permutation(rows.shape[1])],
        lambda: np.vstack([rows, rng.normal(size=rows.shape[1])]),
        lambda: np.delete(rows, i, axis=0),
        lambda: -rows,
    ][rng.integers(11)]()


def truth(rows, cones, angle):
    """A bracket that is known to hold, or None."""
    small = all(isinstance(cone, np.ndarray) and cone.size <= 20 for cone in cones)
    if small and angle == "max-min":
        scaled = (np.ldexp(r, -np.frexp(np.abs(r).max(axis=1, keepdims=True))[1]) for r in rows)
        return (exact_theta(*map(ExactCone, scaled)),) * 2
    if any(map(holds_a_line_by_rounding, cones)):
        return None
    result = SOLVERS[angle](*cones, tol=1e-7, time_limit=1)
    return result.angle, result.upper


def alteration(rng, rows, forms, content, earlier):
    """The rows of two cones, whether each is by inequalities, and the bytes of a certificate."""
    rows, forms, content, kind = list(rows), list(forms), copy.deepcopy(content), rng.random()
    if kind < 0.3:
        side = rng.integers(2)
        rows[side] = other_rows(rng, rows[side])
    elif kind < 0.33:
        rows, forms = pick(rng, [(rows[::-1], forms[::-1]), (rows, [not forms[0], forms[1]])])
    elif kind < 0.93:
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            change = pick(
                rng, [claim_more, change_numbers, change_numbers, change_structure, graft]
            )
            change(rng, content, earlier)
    data = json.dumps(content).encode()
    return rows, forms, damaged(rng, data) if kind >= 0.93 else data


def true_certificate(rng):
    while True:
        pair = pick(rng, [*FAMILIES.values(), branching_pair])(rng)
        rows = [np.vstack([c.basis, -c.basis]) if isinstance(c, cd.Subspace) else c for c in pair]
        forms, angle = rng.random(2) < 0.25, pick(rng, ["max-min", "max-min", *SOLVERS])
        if rows[0].shape[1] > 12:  # too many rays to list
            forms[:] = False
        if (cones := described(rows, forms)) is not None:
            found = SOLVERS[angle](*cones, time_limit=1, certificate=True).certificate
            if found is not None:
                return rows, forms, found._content()


def fuzz(seed, count, first=0):
    counts = Counter()
    for number in itertools.count(first):
        rng = np.random.default_rng([seed, number])
        earlier = true_certificate(rng)[2]
        original, original_forms, content = true_certificate(rng)
        counts.update({f"with the rule {n[key]}" for n, key in places(content) if key == "rule"})
        truths = {}
        for _ in range(ALTERATIONS):
            if counts["alterations"] == count:
                return counts
            rows, forms, data = alteration(rng, original, original_forms, content, earlier)
            if (cones := described(rows, forms)) is None:
                continue
            counts["alterations"] += 1
            start, fault = time.process_time(), None
            try:
                certificate = cd.Certificate(data)
                lower, upper = cd.verify(*cones, certificate)
            except ValueError:
                certificate = None
                counts["refused"] += 1
            except Exception as error:
                certificate, fault = None, repr(error)
            if time.process_time() - start > SLOW_SECONDS:
                fault = "slow"
            if certificate is not None:
                key = (*(part.tobytes() for part in rows), *forms, certificate.angle)
                known = truths[key] = truths.get(key) or truth(rows, cones, certificate.angle)
                counts["verified, and compared" if known else "verified, with no reference"] += 1
                if known and not (lower <= known[1] + ROUNDING and known[0] - ROUNDING <= upper):
                    fault = f"verified [{lower}, {upper}], but the angle is in {known}"
            counts["FAULTS"] += fault is not None
            if fault:
                print(f"certificate {number}: {fault}\n  {[r.tolist() for r in rows]}\n  {forms}")
                print(f"  {data[:2000]}", flush=True)
            faulthandler.dump_traceback_later(HUNG_SECONDS, exit=True)
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the number of the first certificate")
    args = parser.parse_args()
    warnings.simplefilter("ignore", cd.PrecisionWarning)
    counts = fuzz(args.seed, args.count, args.first)
    for name in sorted(counts):
        print(f"{name}: {counts[name]}")
    return 1 if counts["FAULTS"] else 0


if __name__ == "__main__":
    sys.exit(main())
