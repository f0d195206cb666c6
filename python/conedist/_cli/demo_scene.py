"""The demo's data: matte shapes, seen from above and lit from random directions.

Lambert's law gives a point with unit normal n the brightness max(0, <n, l>) under a distant lamp l.
Lamps add, so the images of one shape under all lighting form a convex cone (Belhumeur and
Kriegman, 1998). The shadows that one part of a shape casts on another are left out.
"""

import numpy as np

from conedist._input.arrays import Array

#: An image has this many pixels each way.
SIDE = 32


def shapes() -> dict[str, Array]:
    """Each shape's height above a flat floor, on a grid over the square from -1 to 1."""
    x, y = np.meshgrid(*2 * [np.linspace(-1, 1, SIDE)])
    radius, bearing = np.hypot(x, y), np.arctan2(x, -y)
    heights = {
        "ball": np.sqrt(np.maximum(0.9**2 - radius**2, 0)),
        "ring": np.sqrt(np.maximum(0.3**2 - (radius - 0.6) ** 2, 0)),
        "pyramid": 0.8 - np.maximum(abs(x), abs(y)),
        "star": 0.7 - radius / (1 + 0.3 * np.cos(5 * bearing)),
        "rod": np.sqrt(np.maximum(0.45**2 - y**2 - np.maximum(abs(x) - 0.45, 0) ** 2, 0)),
    }
    return {name: np.maximum(height, 0) for name, height in heights.items()}


def random_lamps(rng: np.random.Generator, *counts: int) -> Array:
    """Unit vectors, uniform over the sky: the half of the sphere above the floor."""
    lamps = rng.normal(size=(*counts, 3))
    lamps[..., 2] = abs(lamps[..., 2])
    lamps /= np.linalg.norm(lamps, axis=-1, keepdims=True)
    return lamps


def render(height: Array, lamps: Array) -> Array:
    """One image for each lamp, as a vector of pixels."""
    slope_y, slope_x = np.gradient(height, 2 / (len(height) - 1))
    normals = np.stack([-slope_x, -slope_y, np.ones_like(height)]).reshape(3, -1)
    images: Array = np.maximum(lamps @ (normals / np.linalg.norm(normals, axis=0)), 0)
    return images
