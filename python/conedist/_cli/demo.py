"""Run the main job on generated data.

Draws sets of feature vectors from a few classes, computes their Dis_2 matrix with an upper
bound for each entry, and shows what it tells about the classes. Needs no file.

examples:
  conedist demo
  conedist demo --plot demo.png
"""

import argparse
import time
from pathlib import Path

import numpy as np

from conedist._cli import options, output
from conedist._cli.pairwise import summarise
from conedist._core import combine
from conedist._files.sets import Array
from conedist._matrix.pairwise import pairwise_angles
from conedist._solve.settings import TOL
from conedist._system.kernels import vector_kernel

_CLASSES, _SETS_A_CLASS, _VIEWS, _FEATURES = "ABCDE", 8, 30, 512


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "demo", __doc__, run)
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the matrix as a heat map")
    options.add_jobs(parser)


def _draw_sets() -> Array:
    """Vectors like a network's features: class, object and view add up, and are cut at zero."""
    rng = np.random.default_rng(0)
    classes = rng.normal(size=(len(_CLASSES), 1, 1, _FEATURES))
    objects = rng.normal(size=(len(_CLASSES), _SETS_A_CLASS, 1, _FEATURES))
    views = rng.normal(size=(len(_CLASSES), _SETS_A_CLASS, _VIEWS, _FEATURES))
    features: Array = np.maximum(classes + 0.7 * objects + 0.5 * views, 0)
    return features.reshape(-1, _VIEWS, _FEATURES)


def run(args: argparse.Namespace) -> None:
    output.check_outputs([], plot=args.plot)
    sets = _draw_sets()
    start = time.perf_counter()
    angles, upper = pairwise_angles(sets, n_jobs=args.jobs, return_bounds=True)
    matrix = np.vectorize(combine)(angles, angles.T, 2)
    seconds = time.perf_counter() - start
    gaps = np.maximum(upper - angles, (upper - angles).T)
    proof = {"entries": gaps.size, "proved": int((gaps <= TOL).sum()), "widest_gap": gaps.max()}

    labels = np.repeat(list(_CLASSES), _SETS_A_CLASS)
    to_others = np.where(np.eye(len(sets), dtype=bool), np.nan, matrix)
    agree = int((labels[np.nanargmin(to_others, axis=1)] == labels).sum())
    if args.plot:
        from conedist.plot import heatmap

        names = [f"{label}{i % _SETS_A_CLASS + 1}" for i, label in enumerate(labels)]
        with output.saved_figure(args.plot) as figure:
            heatmap(matrix, names, ax=figure.add_subplot()).set_title("Dis_2")
    if args.json:
        output.print_json("demo", **proof, seconds=seconds, sets=len(sets), same_class=agree)
        return

    print(f"{len(sets)} random sets of {_VIEWS} vectors in R^{_FEATURES}; each generates a cone.")
    print(summarise("Dis_2", matrix, proof, seconds))
    print(f"(widest gap to an upper bound: {proof['widest_gap']:.1e}; kernel: {vector_kernel()})")
    print("\nMean distance between two sets, by their classes:")
    means = np.nanmean(to_others.reshape(2 * (len(_CLASSES), _SETS_A_CLASS)), axis=(1, 3))
    rows = ([name, *row] for name, row in zip(_CLASSES, means.tolist(), strict=True))
    output.print_table(["", *_CLASSES], rows)
    print(f"\nFor {agree} of {len(sets)} sets, the nearest other set is of the same class.")
    print("On your own data: conedist pairwise SETS -o d.npy")
