"""Few-shot classification of sets on five collections: the cone rules, and three baselines.

Each experiment tests one set of each class, so that with one seed every set is tested once. A class
is trained on k of its other sets, drawn at random. All rules see the same splits. No cone rule has
anything to tune. The mutual subspace method, by all principal angles or by the least, is shown at
each dimension, and summed up by those that do best on these very tests, which favours it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

import common
import workloads
from common import Array
from conedist.learn import ConeClassifier

Indices = NDArray[np.intp]

COLLECTIONS = {
    "ETH-80 CNN": "eth80/cnn.npz",
    "ETH-80 pixels": "eth80/pixels.npz",
    "viruses": "sets/virus.npz",
    "COIL-20": "sets/coil20.npz",
    "hands": "sets/hands.npz",
}
SHOTS = (1, 3)
CONE_RULES = {
    'reduce="min"': {"reduce": "min"},
    'reduce="mean"': {"reduce": "mean"},
    'reduce="max"': {"reduce": "max"},
    "directed=True": {"directed": True},
    "Dis_1": {"r": 1},
}
DIMENSIONS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 41)
#: The singular values of the product of two bases are the cosines of their principal angles.
SUBSPACE_NORMS = {"mutual subspace, all angles": "fro", "mutual subspace, least angle": 2}


def labelled_sets(data: Path, file: str) -> tuple[Array, NDArray[np.str_]]:
    with np.load(workloads.find(data, file)) as stored:
        return stored["sets"], stored["labels"]


def experiments(labels: NDArray[np.str_], seed: int) -> Iterator[tuple[Indices, Indices]]:
    """Each class's test set, and a row of its other sets in the order of training."""
    rng = np.random.default_rng(seed)
    members = [rng.permutation(np.flatnonzero(labels == name)) for name in np.unique(labels)]
    for turn in range(len(members[0])):
        others = [rng.permutation(np.delete(row, turn)) for row in members]
        yield np.array([row[turn] for row in members]), np.array(others)


def unit(rows: Array) -> Array:
    rows = np.asarray(rows, np.float64)
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True)


def pooled(train: Sequence[Array], labels: Indices) -> list[Array]:
    """The unit rows of each class."""
    members = (np.flatnonzero(labels == label) for label in np.unique(labels))
    return [unit(np.vstack([train[i] for i in chosen])) for chosen in members]


def leading_directions(rows: Array, count: int) -> Array:
    """The first right singular vectors, and zero rows where the rank runs out.

    They come from the Gram matrix, which is the small side here.
    """
    values, vectors = np.linalg.eigh(rows @ rows.T)
    found = unit(vectors.T[values > 1e-12 * values[-1]][::-1][:count] @ rows)
    return np.pad(found, ((0, count - len(found)), (0, 0)))


def basis_products(test: Sequence[Array], classes: Sequence[Array], dimension: int) -> Array:
    """For each set and class, the inner products of their leading directions."""
    bases = [[leading_directions(rows, dimension) for rows in side] for side in (test, classes)]
    return np.tensordot(bases[0], bases[1], (2, 2)).swapaxes(1, 2)


def baseline_distances(test: Sequence[Array], classes: Sequence[Array]) -> dict[str, Array]:
    """A (test set, class) matrix for each baseline, from unit rows."""
    cosines = [[(rows @ known.T).max(axis=1) for known in classes] for rows in test]
    nearest = np.arccos(np.clip(cosines, -1, 1))
    found = {
        "nearest vector": nearest.min(axis=2),
        "mean nearest-vector angle": nearest.mean(axis=2),
    }
    products = basis_products(test, classes, max(DIMENSIONS))
    for variant, norm in SUBSPACE_NORMS.items():
        for d in DIMENSIONS:
            found[f"{variant}, {d}"] = -np.linalg.norm(products[..., :d, :d], norm, axis=(2, 3))
    return found


def accuracies(sets: Array, labels: NDArray[np.str_], k: int, seed: int) -> dict[str, float]:
    """For each rule, the % of correct labels."""
    hits: dict[str, list[bool]] = defaultdict(list)
    for tested, others in experiments(labels, seed):
        truth = np.arange(len(tested))
        train, test, known = sets[others[:, :k].ravel()], sets[tested], np.repeat(truth, k)
        for rule, options in CONE_RULES.items():
            model = ConeClassifier(**options, n_jobs=1).fit(train, known)
            hits[rule].extend(model.predict(test) == truth)
        for rule, distances in baseline_distances(list(unit(test)), pooled(train, known)).items():
            hits[rule].extend(distances.argmin(axis=1) == truth)
    return {rule: 100 * float(np.mean(correct)) for rule, correct in hits.items()}


def mean_and_spread(by_seed: Array) -> str:
    return f"{by_seed.mean():.1f}" + (f" ± {by_seed.std():.1f}" if len(by_seed) > 1 else "")


def report(collections: list[str], scores: dict[str, Array]) -> None:
    """Each rule's scores are by collection, k and seed."""

    def row(rule: str) -> list[str]:
        table = scores[rule].mean(axis=2)
        cells = [*table, table.mean(axis=0)]
        return [rule, *(" / ".join(f"{score:.1f}" for score in cell) for cell in cells)]

    variants = [[f"{variant}, {d}" for d in DIMENSIONS] for variant in SUBSPACE_NORMS]
    subspaces = [rule for rules in variants for rule in rules]
    best = {
        max(rules, key=lambda rule: scores[rule][:, shot].mean())
        for rules in variants
        for shot in range(len(SHOTS))
    }
    shown = [rule for rule in scores if rule not in subspaces or rule in best]
    print(f"Accuracy in % at k = {' / '.join(map(str, SHOTS))}")
    common.print_table(["rule", *collections, "mean"], map(row, shown))
    print("The mutual subspace method at each dimension")
    common.print_table(["rule", *collections, "mean"], map(row, subspaces))

    print("The lead in the mean of the collections; with several seeds, its standard deviation")
    rivals = [rule for rule in shown if not rule.startswith(("reduce", "directed"))]

    def lead(rule: str, rival: str) -> str:
        by_seed = (scores[rule] - scores[rival]).mean(axis=0)
        return " / ".join(map(mean_and_spread, by_seed))

    rules = list(CONE_RULES)[:2]
    common.print_table(["over", *rules], ([r, *(lead(rule, r) for rule in rules)] for r in rivals))


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--seeds", type=common.positive, default=1, help="how many (default: 1)")
    args = parser.parse_args()
    print(common.machine(), end="\n\n", flush=True)
    collections = {}
    for name, file in COLLECTIONS.items():
        with common.skipping(name):
            collections[name] = labelled_sets(args.data, file)
    shape = len(collections), len(SHOTS), args.seeds
    scores: dict[str, Array] = defaultdict(lambda: np.empty(shape))
    for place, (sets, labels) in enumerate(collections.values()):
        for shot, seed in np.ndindex(shape[1:]):
            for rule, score in accuracies(sets, labels, SHOTS[shot], seed).items():
                scores[rule][place, shot, seed] = score
    if collections:
        report(list(collections), scores)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
