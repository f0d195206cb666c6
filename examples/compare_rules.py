"""Which rule finds the right neighbours among your own labelled sets of vectors?

    python examples/compare_rules.py FILE.npz [--first COUNT]

The file holds `sets`, and `labels` with one label a set. `sets` is a 3-D array whose only padding
is zeros, or all the vectors in one matrix, with each set's number of rows in `sizes`. For each
rule, this prints the percentage of sets whose nearest other set has the same label.
"""

import argparse

import numpy as np

import conedist as cd


def read(path: str) -> tuple[list[np.ndarray], np.ndarray]:
    with np.load(path) as file:
        rows, labels = file["sets"].astype(float), file["labels"]
        sets = list(rows) if rows.ndim == 3 else np.split(rows, np.cumsum(file["sizes"])[:-1])
    if len(sets) != len(labels):
        raise ValueError(f"there are {len(sets)} sets, but {len(labels)} labels")
    return sets, labels


def unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def least(matrix: np.ndarray) -> np.ndarray:
    """Each set's nearest other set, with both directions of a rule summed."""
    both = matrix + matrix.T
    np.fill_diagonal(both, np.inf)
    return both.argmin(axis=1)


def neighbours(sets: list[np.ndarray]) -> dict[str, np.ndarray]:
    centroids = unit(np.array([rows.mean(axis=0) for rows in sets]))
    sets = [unit(rows[rows.any(axis=1)]) for rows in sets]
    max_sim = np.array([[(a @ b.T).max(axis=1).mean() for b in sets] for a in sets])
    return {
        "centroid": least(-centroids @ centroids.T),
        "MaxSim": least(-max_sim),
        "mean angle": least(cd.pairwise_generator_angles(sets, reduce="mean")),
        "Dis_1": cd.nearest_cones(sets, k=1, r=1)[1][:, 0],
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file")
    parser.add_argument("--first", type=int, metavar="COUNT", help="use only so many sets")
    args = parser.parse_args()
    try:
        sets, labels = (part[: args.first] for part in read(args.file))
        found = neighbours(sets)
    except (OSError, KeyError, ValueError) as error:
        parser.error(f"{args.file}: {error}")
    for rule, nearest in found.items():
        print(f"{rule}: {np.mean(labels[nearest] == labels):.1%}")
