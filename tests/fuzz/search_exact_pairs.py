"""Seeded pairs that are degenerate only when exact: does `verify` ever contradict the true angle?

Some rows are combinations of others, in fractions, decimals or integers that no double holds. Each
pair is verified from Python and from every text format, with its own certificate and with those
that are true of its rounded numbers.

Usage: python tests/fuzz/search_exact_pairs.py [SEED [PAIRS]]
"""

import contextlib
import functools
import io
import json
import sys
import tempfile
import warnings
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
from second_opinion import ROUNDING, evidence

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))

import conedist as cd
from conedist._cli import options
from conedist._cli import verify as command
from exact import ExactCone, exact_theta
from polyhedra import generators_within, null_space, write

#: The suffix of each format of table, what parts its cells, and its decimal mark.
TABLES = (".csv", ",", "."), (".tsv", "\t", "."), (".txt", " ", "."), (".dat", ";", ",")
FALSE = "CONTRADICTIONS"


def numbers(rng, kind, *shape):
    tops = rng.integers(-9, 10, shape).astype(object)
    if kind == "integers":
        return tops * 10**17 + rng.integers(-99, 100, shape).astype(object)
    bottoms = rng.choice([10, 100] if kind == "decimals" else [1, 3, 7, 11], shape).astype(object)
    return np.frompyfunc(Fraction, 2, 1)(tops, bottoms)


def degenerate(rng, kind, n):
    """Rows that span less than the space, and often hold lines; and perhaps one more."""
    base = numbers(rng, kind, int(rng.integers(1, n)), n)
    weights = rng.integers(1, 8, (int(rng.integers(1, 3)), len(base))).astype(object)
    signs = rng.choice([-1, -1, 1], (len(weights), 1)).astype(object)
    rows = np.vstack([base, signs * weights @ base])
    if len(rows) <= 3 and rng.random() < 0.5:
        rows = np.vstack([rows, -rows])
    return np.vstack([rows, numbers(rng, kind, int(rng.random() < 0.3), n)])


def draw(rng, kind):
    """Two arrays, and whether each is of normals."""
    n = int(rng.choice([2, 3, 3]))
    q = degenerate(rng, kind, n)
    across = null_space(q, n)
    p = [degenerate(rng, kind, n), numbers(rng, kind, 2, n), q[:1]][rng.integers(3)]
    if across and kind == "fractions" and rng.random() < 0.5:
        p = np.array(across[:1])
    return list(zip((p, q), rng.random(2) < 0.25, strict=True))[:: rng.choice([1, 1, -1])]


def cones(pair, change=lambda rows: rows, prepared=False):
    by_generators = cd.PolyhedralCone if prepared else list
    return [(cd.InequalityCone if by else by_generators)(change(rows)) for rows, by in pair]


def rounded(rows):
    return rows.astype(float)


def magnified(rows):
    """With the errors of rounding so large that the solver sees what they do."""
    errors = np.frompyfunc(Fraction, 1, 1)(rounded(rows)) - rows
    return rounded(rows + 10**13 * errors)


def spanning(q):
    """That Q holds the span of all its rows, and P lies in that."""
    lines = []
    for i in range(len(q)):
        if len(null_space(q[[*lines, i]], q.shape[1])) < q.shape[1] - len(lines):
            lines.append(i)
    frame = {"lines": lines, "weights": [1] * len(q)}
    proof = {
        "rule": "copositive",
        "gamma": 1 - 1e-12,
        "multipliers": [],
        "epsilon": [0] * len(lines),
    }
    return {"rule": "direct", "P": {"lines": []}, "Q": frame, "proof": proof}


def certificates(pair):
    """Each end on its own, so that one that fails does not hide the other."""
    ends = [("upper", spanning(np.frompyfunc(Fraction, 1, 1)(rounded(pair[1][0]))))]
    for change in (lambda rows: rows, rounded, magnified):
        with contextlib.suppress(ValueError):
            P, Q = cones(pair, change)
            content = evidence(P, Q, cd.solve(P, Q))._content()
            ends += [(end, content[end]) for end in ("lower", "upper") if content[end]]
    head = {"kind": "conedist certificate", "format": 1, "angle": "max-min"}
    texts = (json.dumps(head | {"lower": None, "upper": None, end: node}) for end, node in ends)
    return list(map(cd.Certificate, dict.fromkeys(texts)))


def as_decimal(x):
    return Decimal(x.numerator) / x.denominator


def files(pair, kind, folder):
    """The arguments of the command, for each format."""
    spelt = np.frompyfunc((lambda x: f"{as_decimal(x):f}") if kind == "decimals" else str, 1, 1)
    for suffix, between, mark in TABLES:
        words, more = [], ["--decimal", mark, "--header", "no"]
        for number, (rows, by_normals) in enumerate(pair, 1):
            text = "\n".join(between.join(row) for row in spelt(rows)).replace(".", mark)
            words.append(folder / f"{number}{suffix}")
            words[-1].write_text(text + "\n")
            more += ["--for", number, "--inequalities"] * int(by_normals)
        yield suffix, words, more
    paths = (folder / f"{i}{'.ine' if by else '.ext'}" for i, (_, by) in enumerate(pair))
    padded = ([[0, *row] for row in spelt(rows)] for rows, _ in pair)
    yield "cddlib's files", list(map(write, paths, padded)), []


def by_python(make, certificate):
    with contextlib.suppress(ValueError):
        return cd.verify(*make(), certificate)
    return None


@functools.cache
def parser():
    """That of the command alone. Building all of them takes longer than a verification."""
    made = options.Parser()
    command.register(made.add_subparsers())
    return made


def by_command(words):
    args, out = parser().parse_args(["verify", *map(str, words), "--json"]), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        try:
            args.run(args)
        except ValueError:
            return None
    return json.loads(out.getvalue())["theta_pq"]


def examine(pair, kind, folder, counts):
    generators = [generators_within(rows) if by else list(rows) for rows, by in pair]
    exists = all(any(map(any, rows)) for rows in generators)
    theta = exact_theta(*map(ExactCone, generators)) if exists else np.nan
    makers = {"lists": lambda: cones(pair), "cones": lambda: cones(pair, prepared=True)}
    if kind == "decimals":
        makers["Decimal"] = lambda: cones(pair, np.frompyfunc(as_decimal, 1, 1))
    commands = list(files(pair, kind, folder))
    for certificate in certificates(pair):
        certificate.save(proof := folder / "proof.json")
        found = {source: by_python(make, certificate) for source, make in makers.items()}
        found |= {name: by_command([*paths, proof, *more]) for name, paths, more in commands}
        for source, bracket in found.items():
            counts[f"verified from {source}"] += bracket is not None
            if bracket and not bracket[0] - ROUNDING <= theta <= bracket[1] + ROUNDING:
                yield f"from {source}, {theta} is not in {bracket}"
        if blurred := by_python(lambda: cones(pair, rounded), certificate):
            false = not blurred[0] - ROUNDING <= theta <= blurred[1] + ROUNDING
            counts["true of the rounded numbers alone"] += false


def main(seed=0, pairs=2000):
    counts = Counter({FALSE: 0})
    warnings.simplefilter("ignore", cd.PrecisionWarning)
    for number in range(pairs):
        kind = ("fractions", "decimals", "integers")[number % 5 // 2]
        pair = draw(np.random.default_rng([seed, number]), kind)
        with tempfile.TemporaryDirectory() as folder:
            for fault in examine(pair, kind, Path(folder), counts):
                print(f"pair {number}: {fault}", flush=True)
                counts[FALSE] += 1
    print(*(f"{name}: {counts[name]}" for name in sorted(counts)), sep="\n")
    return counts[FALSE] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
