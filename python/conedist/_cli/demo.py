"""Tell shapes apart, whatever the light.

The images of a matte object under all possible lighting form a convex cone. This renders sets of
images of five shapes, each image under its own random lamp. It then computes the distance Dis_2
between the cones of every two sets, and says what the distances tell. It needs no file.

examples:
  conedist demo
  conedist demo --plot demo.png
"""

import argparse
import time
from pathlib import Path

import numpy as np

from conedist._cli import demo_scene, options, output
from conedist._cli.demo_picture import draw
from conedist._cli.pairwise import summarise
from conedist._core import combine
from conedist._input.arrays import Array
from conedist._matrix.pairwise import pairwise_angles
from conedist._solve.settings import TOL
from conedist._system.kernels import vector_kernel

_SETS_A_SHAPE, _IMAGES_A_SET = 8, 32

_INTRODUCTION = """\
The images of a matte object under all possible lighting form a convex cone.
Here are {sets} sets of made-up images, {repeats} for each of {shapes} shapes. A set has {images}
images of {side} x {side} pixels, each under its own random lamp, and stands for the
cone of all their mixtures. Can the cones tell which sets show the same shape?
"""
_MEANING = """
Dis_2 is 0 between equal cones, and grows with the angle by which each sticks
out of the other. Its mean between two different sets, by their shapes:
"""
_ANGLES = """
The image or mixture that another set imitates worst is on average {same:.0f} degrees
from its best imitation if both show the same shape, and {other:.0f} degrees if not.

How many of the {sets} sets have a set of their own shape as their nearest?"""


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "demo", __doc__, run)
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the images and the matrix")
    options.add_jobs(parser)


def _recognised(distances: Array, same_shape: Array) -> int:
    """How many sets are nearer to another set of their shape than to all the rest."""
    to_others = np.where(np.eye(len(distances), dtype=bool), np.inf, distances)
    return int(same_shape[np.arange(len(distances)), to_others.argmin(axis=1)].sum())


def _baselines(sets: Array) -> dict[str, Array]:
    """Two ways to compare sets without cones, as minus a cosine: the least is the nearest."""
    images = sets / np.linalg.norm(sets, axis=2, keepdims=True)
    means = images.mean(axis=1)
    means /= np.linalg.norm(means, axis=1, keepdims=True)
    rows = images.reshape(-1, images.shape[2])
    cosines = (rows @ rows.T).reshape(2 * images.shape[:2])
    return {"their mean images": -means @ means.T, "their two closest images": -cosines.max((1, 3))}


def _print_means(matrix: Array, names: list[str]) -> None:
    to_others = np.where(np.eye(len(matrix), dtype=bool), np.nan, matrix)
    means = np.nanmean(to_others.reshape(2 * (len(names), _SETS_A_SHAPE)), axis=(1, 3))
    rows = ([name, *(f"{x:.2f}" for x in row)] for name, row in zip(names, means, strict=True))
    output.print_table(["", *names], rows)


def run(args: argparse.Namespace) -> None:
    output.check_outputs([], plot=args.plot)
    shapes, rng = demo_scene.shapes(), np.random.default_rng(0)
    sets = np.concatenate(
        [
            demo_scene.render(height, demo_scene.random_lamps(rng, _SETS_A_SHAPE, _IMAGES_A_SET))
            for height in shapes.values()
        ]
    )
    labels = np.repeat(list(shapes), _SETS_A_SHAPE)
    same_shape = labels[:, None] == labels

    start = time.perf_counter()
    angles, upper = pairwise_angles(sets, n_jobs=args.jobs, return_bounds=True)
    matrix = np.vectorize(combine)(angles, angles.T, 2)
    seconds = time.perf_counter() - start
    gaps = np.maximum(upper - angles, (upper - angles).T)
    proof = {"entries": gaps.size, "proved": int((gaps <= TOL).sum()), "widest_gap": gaps.max()}

    if args.plot:
        with output.saved_figure(args.plot) as figure:
            draw(figure, sets, matrix, list(shapes))
    if args.json:
        agree = _recognised(matrix, same_shape)
        output.print_json("demo", **proof, seconds=seconds, sets=len(sets), same_class=agree)
        return

    sizes = {"repeats": _SETS_A_SHAPE, "images": _IMAGES_A_SET, "side": demo_scene.SIDE}
    print(_INTRODUCTION.format(sets=len(sets), shapes=len(shapes), **sizes))
    print(summarise("Dis_2", matrix, proof, seconds))
    print(f"(no angle is off by more than {gaps.max():.1e} radians; kernel: {vector_kernel()})")
    print(_MEANING)
    _print_means(matrix, list(shapes))
    same = np.degrees(angles[same_shape & ~np.eye(len(sets), dtype=bool)].mean())
    print(_ANGLES.format(sets=len(sets), same=same, other=np.degrees(angles[~same_shape].mean())))
    for rule, distances in {"their cones": matrix, **_baselines(sets)}.items():
        print(f"  {_recognised(distances, same_shape):2} if sets are compared by {rule}")
    print("\nTo see the images:  conedist demo --plot demo.png  (needs the plot extra)")
    print("On your own data:   conedist pairwise SETS -o distances.npy")
