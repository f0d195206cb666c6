"""Seeded collections: does every search equal a stable sort of the full matrix, bit for bit?

A collection has sets around a few centres, of either sign, with ties, copies, dependent rows and
other kinds of cone among them. The threads, the blocks, the rule, k and the radius vary.

Usage: python tests/fuzz/search_neighbours.py [SEED [COLLECTIONS]]
"""

import sys
import warnings

import numpy as np

import conedist as cd
from conedist._cones import collection

#: Each makes a set from new rows and from an earlier set.
VARIANTS = [
    lambda rng, rows, other: rows,
    lambda rng, rows, other: rows.astype(np.float32),
    lambda rng, rows, other: other,
    lambda rng, rows, other: 3 * other[::-1],
    lambda rng, rows, other: other + 10 ** rng.uniform(-9, -2) * rng.normal(size=other.shape),
    lambda rng, rows, other: np.vstack([rows, rng.normal(size=(2, len(rows))) @ rows]),
    lambda rng, rows, other: np.vstack([rows, rows[:2] + 1e-5 * rng.normal(size=rows[:2].shape)]),
    lambda rng, rows, other: np.vstack([rows, -rows[0]]),
    lambda rng, rows, other: np.eye(rows.shape[1])[rng.integers(3, size=len(rows))],
]
KINDS = [
    lambda rng, rows: cd.Subspace(rows[:2]),
    lambda rng, rows: cd.RevolutionCone(rows[0], rng.random()),
    lambda rng, rows: cd.InequalityCone(rows[:2]),
]


def draw(rng, with_kinds):
    dim = rng.choice([3, 6, 12] if with_kinds else [3, 6, 12, 30, 60])
    centres = rng.normal(size=(3, min(2 * dim, 14), dim)) + rng.choice([0, 0.3, 1, 3])
    noise, sets = rng.choice([0.05, 0.4, 1]), [centres[0]]
    for _ in range(rng.integers(5, 14)):
        rows = centres[rng.integers(3), : rng.integers(1, 15)]
        rows = rows + noise * rng.normal(size=rows.shape)
        variant = VARIANTS[rng.integers(len(VARIANTS)) if rng.random() < 0.5 else 0]
        sets.append(variant(rng, rows, sets[rng.integers(len(sets))]))
    if with_kinds:
        for i in rng.choice(len(sets), 3, replace=False):
            sets[i] = KINDS[rng.integers(len(KINDS))](rng, sets[i])
    return sets


def faults_of(rng):
    reduce = rng.choice([None, None, None, "mean", "min", "max"])
    sets = draw(rng, reduce is None and rng.random() < 0.3)
    X, Y = (sets, None) if rng.random() < 0.5 else (sets[:3], sets[2:])
    rule = {"reduce": reduce} if reduce else {"r": rng.choice([1, 2, 3.5, np.inf])}
    collection.BLOCK_CONES = 1024
    if not reduce and rng.random() < 0.25:
        rule, matrix = {"directed": True}, cd.pairwise_angles(X, Y)
    else:
        matrix = (cd.pairwise_generator_angles if reduce else cd.pairwise_distances)(X, Y, **rule)
    if Y is None:
        np.fill_diagonal(matrix, np.inf)
    order = np.argsort(matrix, axis=1, kind="stable")
    values = np.take_along_axis(matrix, order, axis=1)

    collection.BLOCK_CONES = rng.choice([2, 5, 1024])
    k, n_jobs = rng.integers(1, 4), rng.choice([1, 1, 3])
    found = cd.nearest_cones(X, Y, k=k, n_jobs=n_jobs, **rule)
    if not np.array_equal(found, (values[:, :k], order[:, :k])):
        yield f"{k} nearest by {rule}"
    found = cd.nearest_cones(X, Y, k=k, n_jobs=n_jobs, return_distance=False, **rule)
    if not np.array_equal(found, order[:, :k]):
        yield f"the indices of the {k} nearest by {rule}"
    radius = rng.choice(values[:, k - 1])
    found = cd.cones_within(X, Y, radius=radius, n_jobs=n_jobs, return_distance=False, **rule)
    if [list(row) for row in found] != [list(np.flatnonzero(row <= radius)) for row in matrix]:
        yield f"the indices within {radius} by {rule}"
    found = zip(*cd.cones_within(X, Y, radius=radius, n_jobs=n_jobs, **rule), strict=True)
    for row, value, index in zip(found, values, order, strict=True):
        if not np.array_equal(row, (value[value <= radius], index[value <= radius])):
            yield f"within {radius} by {rule}"


def main(seed=0, count=2000):
    warnings.simplefilter("ignore", cd.UncertifiedWarning)
    faults = 0
    for number in range(count):
        for fault in faults_of(np.random.default_rng([seed, number])):
            print(f"collection {number}: {fault}", flush=True)
            faults += 1
    print(f"collections: {count}\nfaults: {faults}")
    return faults > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
