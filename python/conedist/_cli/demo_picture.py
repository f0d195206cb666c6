"""The demo's picture: some of its images, beside the matrix of distances."""

from typing import TYPE_CHECKING

import numpy as np

from conedist._cli.demo_scene import SIDE
from conedist._input.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_IMAGES_SHOWN = 6


def draw(figure: "Figure", sets: Array, matrix: Array, names: list[str]) -> None:
    """The sets come shape by shape, with equally many of each."""
    repeats = len(sets) // len(names)
    figure.set_size_inches(10, 4.4)
    left, right = figure.subplots(1, 2)

    shown = sets[::repeats, :_IMAGES_SHOWN].reshape(len(names), _IMAGES_SHOWN, SIDE, SIDE)
    framed = np.pad(shown, [(0, 0), (0, 0), (1, 1), (1, 1)], constant_values=1)
    left.imshow(np.vstack([np.hstack(row) for row in framed]), cmap="gray", vmin=0, vmax=1)
    left.set_yticks((np.arange(len(names)) + 0.5) * framed.shape[2] - 0.5, names)
    left.set(xticks=[], frame_on=False, title="The first images of one set of each shape")

    figure.colorbar(right.imshow(matrix), ax=right, label="Dis_2 (dark is near)")
    middles = (np.arange(len(names)) + 0.5) * repeats - 0.5
    right.set_xticks(middles, names)
    right.set_yticks(middles, names)
    right.set_title(f"The distances between all {len(sets)} sets")
    for axes in left, right:
        axes.tick_params(length=0)
