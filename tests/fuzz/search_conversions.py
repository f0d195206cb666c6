"""Seeded integer polytopes and cones: are both conversions exactly those of cddlib?

Each case is converted, and cddlib's result is converted back, by the command and from Python. Where
lrs is installed, it has to read what was written. Needs cddlib's scdd_gmp.

Usage: python tests/fuzz/search_conversions.py [SEED [CASES]]
"""

import contextlib
import io
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))

import conedist as cd
from conedist._cli import main as command
from polyhedra import canonical, write

OTHER = {".ine": ".ext", ".ext": ".ine"}
LARGEST = 10**18


def integers(rng, low, high, *shape):
    return rng.integers(low, high + 1, shape).astype(object)


def small(rng):
    n = int(rng.integers(2, 6))
    reach = int(rng.choice([1, 2, 9]))
    return integers(rng, -reach, reach, int(rng.integers(1, 3 * n + 2)), n)


def cyclic(rng):
    degree = int(rng.integers(2, 9))
    reach = min(int(LARGEST ** (1 / degree)) - 1, int(rng.choice([15, 100, 10**9])))
    start = int(rng.integers(-reach, reach - 14)) if rng.random() < 0.5 else 0
    ts = start + rng.permutation(14)[: rng.integers(degree, degree + 6)].astype(object)
    return ts[:, None] ** np.arange(1, degree + 1).astype(object)


def far(rng):
    points = small(rng)
    return points + integers(rng, -1, 1, points.shape[1]) * (10 ** int(rng.integers(5, 19)) - 9)


def badly_scaled(rng):
    points = small(rng)
    return points * 10 ** integers(rng, 0, 17, points.shape[1])


def huge(rng):
    return integers(rng, -LARGEST, LARGEST, *small(rng).shape)


def nearly_degenerate(rng):
    points = small(rng)
    return points * 10 ** int(rng.integers(8, 18)) + integers(rng, -1, 1, *points.shape)


def sheared(rng):
    points = small(rng)
    shear = np.triu(integers(rng, -(10**16), 10**16, *2 * points.shape[1:]), 1)
    return points @ (shear + np.eye(points.shape[1], dtype=int))


FAMILIES = cyclic, far, badly_scaled, huge, nearly_degenerate, sheared, small


def draw(rng, family):
    """The rows of a file, which of them are linear, and its suffix."""
    points = family(rng)
    if rng.random() < 0.2 and points.shape[1] > 2:  # fewer dimensions than the space has
        points[:, -1] = points[:, 0] - points[:, 1]
    first = np.ones((len(points), 1), object)
    shape = rng.choice(["polytope", "cone over it", "cone"], p=[0.5, 0.25, 0.25])
    if shape != "polytope":
        points, first = np.hstack([first, points]) if shape != "cone" else points, 0 * first
    linear = np.flatnonzero(rng.random(len(points)) < 0.07) if shape == "cone" else []
    return np.hstack([first, points]), linear, ".ext" if rng.random() < 0.65 else ".ine"


def by_cddlib(path):
    subprocess.run(["scdd_gmp", path.name], cwd=path.parent, capture_output=True, check=True)
    return path.with_suffix(OTHER[path.suffix])


def by_command(source, target):
    """What it said on stderr, if it failed or warned."""
    said = io.StringIO()
    with contextlib.redirect_stderr(said), contextlib.redirect_stdout(io.StringIO()):
        status = command(["convert", str(source), "-o", str(target)])
    return said.getvalue() if status or "warning" in said.getvalue() else ""


def listed(path):
    before, _, block = path.read_text().partition("\nbegin")
    linear = [line.split()[2:] for line in before.splitlines() if line.startswith("linearity")]
    _, width, _, *words = block.partition("end")[0].split()
    rows = np.array(list(map(Fraction, words)), object).reshape(-1, int(width))
    return rows, [int(word) - 1 for words in linear for word in words]


def by_python(source, target):
    """The cone over the polyhedron, in all the columns."""
    rows, linear = listed(source)
    first = np.eye(1, rows.shape[1], dtype=int)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cd.PrecisionWarning)  # These are about later angles.
        if source.suffix == ".ine":
            cone = cd.InequalityCone(np.vstack([rows, first]), rows[linear]).to_generators()
            found = [tuple(row) for row in cone._exact.tolist()]
            linear = [i for i, row in enumerate(found) if tuple(-x for x in row) in found]
        else:
            origin = first[: int(not rows[:, 0].any())]
            cone = cd.PolyhedralCone(np.vstack([rows, -rows[linear], origin])).to_inequalities()
            found = cone._exact.tolist()
            linear = range(len(cone.normals), len(found))
    return write(target, found, linear)


def is_read_by_lrs(ours, expected):
    """lrs converts it back. Where it begins again in wider integers, the last block counts."""
    text = subprocess.run(["lrs", ours], capture_output=True, text=True, timeout=600).stdout
    back, copy = (ours.with_name(name + expected.suffix) for name in ("lrs", "lrs-copy"))
    back.write_text(text)
    return not by_command(back, copy) and canonical(copy) == canonical(expected)


def examine(source, counts):
    """Yields the faults of one conversion."""
    theirs = by_cddlib(source)
    ours = source.with_name("ours" + theirs.suffix)
    if said := by_command(source, ours):
        lines, rays = canonical(theirs if source.suffix == ".ine" else source)
        if "a conversion stops at" in said:
            counts["refused at the limit"] += 1
        elif any(map(any, lines | rays)):
            yield f"refused: {said}"
        return
    counts["compared"] += 1
    if canonical(ours) != canonical(theirs):
        yield "the command's list differs"
    if canonical(by_python(source, source.with_name("python" + theirs.suffix))) != canonical(
        theirs
    ):
        yield "Python's list differs"
    if source.stem == "case" and (rows := len(listed(theirs)[0])):
        again = Path(shutil.copy(theirs, theirs.with_stem("again")))
        if rows <= 60:  # Past that, cddlib can take minutes.
            yield from (f"on the way back, {fault}" for fault in examine(again, counts))
        if shutil.which("lrs") and rows <= 30:
            counts["read by lrs"] += 1
            if not is_read_by_lrs(ours, again.with_suffix(source.suffix)):
                yield "lrs makes something else of it"


def main(seed=0, cases=2000):
    counts = Counter({"faults": 0, "refused at the limit": 0})
    for number in range(cases):
        family = FAMILIES[number % len(FAMILIES)]
        rows, linear, suffix = draw(np.random.default_rng([seed, number]), family)
        with tempfile.TemporaryDirectory() as folder:
            for fault in examine(write(Path(folder, "case" + suffix), rows, linear), counts):
                print(f"case {number} ({family.__name__}, {suffix}): {fault}", flush=True)
                counts["faults"] += 1
    print(*(f"{name}: {counts[name]}" for name in sorted(counts)), sep="\n")
    return counts["faults"] > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
