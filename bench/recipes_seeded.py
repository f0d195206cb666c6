"""Data drawn from fixed seeds, which need no download."""

from typing import Any

import numpy as np

from workloads import Sets


def random_family(family: str) -> list[dict[str, Any]]:
    """The paper's pairs: ten for each n = p = q from 3 to 25, with half of the entries zero."""
    rng = np.random.default_rng(list(family.encode()))
    draw = {"normal": rng.standard_normal, "uniform": rng.random}[family]

    def cone(n: int) -> list[list[float]]:
        while True:
            rows = (draw((n, n)) * (rng.random((n, n)) < 0.5)).round(6)
            if rows.any(axis=1).all():
                return rows.tolist()

    return [
        {"name": f"{family}-{n}-{number}", "P": cone(n), "Q": cone(n)}
        for n in range(3, 26)
        for number in range(10)
    ]


def friction() -> Sets:
    """Forces and torques from four contacts under a body, each with a four-sided friction cone."""
    rng = np.random.default_rng(0)

    def contact() -> np.ndarray:
        normal = np.append(rng.normal(0, 0.25, 2), 1)
        frame = np.linalg.svd(normal[None])[2]
        tangents = np.vstack([frame[1:], -frame[1:]])
        forces = normal / np.linalg.norm(normal) + 0.6 * tangents
        place = rng.uniform(-1, 1, 3) * (0.3, 0.3, 0.1)
        return np.hstack([forces, np.cross(place, forces)])

    return [np.vstack([contact() for _ in range(4)]) for _ in range(60)]


def photos() -> Sets:
    """80 places in scikit-learn's two photographs, each in 41 views of 32 x 40 grey pixels.

    A view is turned, zoomed and shifted at random. The shape is that of ETH-80's CNN features.
    """
    from scipy.ndimage import gaussian_filter, map_coordinates
    from sklearn.datasets import load_sample_images

    rng = np.random.default_rng(0)
    grid = np.mgrid[-15.5:16, -19.5:20].reshape(2, -1)

    def view(image: np.ndarray, place: np.ndarray) -> np.ndarray:
        turn, zoom = rng.uniform(0, 2 * np.pi), rng.uniform(2, 3)
        rotation = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
        points = zoom * rotation @ grid + (place + rng.uniform(-10, 10, 2))[:, None]
        return map_coordinates(image, points, order=1)

    sets = []
    for photo in load_sample_images().images:
        image = gaussian_filter(photo.mean(axis=2, dtype=np.float32), 1)
        for place in rng.uniform(90, np.subtract(image.shape, 90), (40, 2)):
            sets.append(np.array([view(image, place) for _ in range(41)]))
    return sets
