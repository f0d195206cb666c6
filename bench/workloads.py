"""The collections of sets that the benchmarks run on, and overcomplete pairs."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

Sets = list[np.ndarray]

#: Where build_data.py writes. A file that the given folder of data lacks is looked for here.
BUILT = Path(__file__).resolve().parent / "data"
#: The starts of the paths that build_data.py cannot make, since it has no source for their images.
UNPACKAGED = ("eth80/", "sets/regions", "sets/patches", "sets/virus", "sets/coil20", "sets/hands")


class Absent(FileNotFoundError):
    """A file of data is not to be had, so whatever needs it is skipped."""


def find(data: Path, file: str) -> Path:
    for folder in (data, BUILT):
        if (folder / file).exists():
            return folder / file
    if file.startswith(UNPACKAGED):
        raise Absent(f"there is no {file}, whose images you must supply (docs/benchmark-data.md)")
    raise Absent(f"there is no {file}; build_data.py has not built it")


def stored(path: Path) -> Sets:
    with np.load(path) as file:
        sets = file["sets"]
        return list(sets) if sets.ndim == 3 else np.split(sets, np.cumsum(file["sizes"])[:-1])


def reader(file: str) -> Callable[[Path], Sets]:
    return lambda data: stored(find(data, file))


#: Non-negative image sets, 80 of 41 views each, on which nearly every angle is proved at once.
IMAGE_SETS = {"cnn": "eth80/cnn.npz", "pixels": "eth80/pixels.npz", "photos": "sets/photos.npz"}


def image_sets(name: str, data: Path) -> np.ndarray:
    return np.array(stored(find(data, IMAGE_SETS[name])))


def cnn(data: Path) -> np.ndarray:
    return image_sets("cnn", data)


def centred(data: Path) -> np.ndarray:
    sets = cnn(data).astype(float)
    return sets - sets.mean(axis=(0, 1))


def principal(data: Path) -> np.ndarray:
    sets = centred(data)
    rows = sets.reshape(-1, sets.shape[2])
    return sets @ np.linalg.eigh(rows.T @ rows)[1][:, -32:]


def near_copies(data: Path) -> np.ndarray:
    """Five sets, eight times each, with every feature of every copy scaled by its own factor."""
    sets = np.repeat(cnn(data)[::16], 8, axis=0)
    return sets * np.random.default_rng(0).uniform(0.5, 1.5, (len(sets), 1, sets.shape[2]))


def colours() -> Sets:
    """The 64 x 64 tiles of a photograph, each as 4,096 colours. 1 is added, so none is black."""
    from sklearn.datasets import load_sample_image

    image = load_sample_image("china.jpg") + 1.0
    corners = np.ndindex(image.shape[0] // 64, image.shape[1] // 64)
    return [image[64 * i :, 64 * j :][:64, :64].reshape(-1, 3) for i, j in corners]


#: Collections on which the screen is not enough: the sets, and how many of them a sample takes.
WORKLOADS: dict[str, tuple[Callable[[Path], Sets | np.ndarray], int]] = {
    "first-128": (lambda data: cnn(data)[:, :, :128], 40),
    "centred": (centred, 20),
    "principal-32": (principal, 20),
    "sentences": (reader("sets/sentences.npz"), 14),
    "documents": (reader("sets/documents.npz"), 16),
    "signatures": (reader("sets/signatures.npz"), 9),
    "friction": (reader("sets/friction.npz"), 30),
    "normal": (lambda _: np.random.default_rng(0).normal(size=(50, 32, 128)), 14),
    "near-copies": (near_copies, 40),
    "resnet18": (reader("eth80/resnet18.npz"), 80),
    "dino": (reader("eth80/dino.npz"), 24),
    "regions": (reader("sets/regions.npz"), 40),
    "news": (reader("sets/news.npz"), 60),
    "passages": (reader("sets/passages.npz"), 8),
    "patches": (reader("sets/patches.npz"), 8),
    "colours": (lambda _: colours(), 12),
    "uniform-1500": (lambda _: np.random.default_rng(0).random((4, 1500, 6)), 4),
}
#: Larger collections, for searches alone.
GALLERIES = {"wikipedia": "sets/wikipedia.npz", "all-regions": "sets/all-regions.npz"}
FAMILIES = ("signed copy", "non-negative copy", "subset")


def overcomplete(
    family: str, rows: int, dim: int, number: int, noise: float = 0.02
) -> tuple[np.ndarray, np.ndarray]:
    """A dictionary, and a copy with that much noise; or the same without 10 `noise` of its rows."""
    rng = np.random.default_rng([FAMILIES.index(family), rows, dim, number])
    if family == "non-negative copy":
        p = rng.random((rows, dim)) ** 3
        return p, p * np.exp(noise * rng.normal(size=p.shape))
    p = 1 + rng.normal(size=(rows, dim))
    if family == "subset":
        return p, p[: round(rows * (1 - 10 * noise))]
    return p, p + noise * rng.normal(size=p.shape)


def load(name: str, data: Path, whole: bool = False) -> Sets:
    """All sets of a workload, or its evenly spaced sample. Image sets are always whole."""
    if name in IMAGE_SETS:
        return list(image_sets(name, data))
    if name in GALLERIES:
        return stored(find(data, GALLERIES[name]))
    make, count = WORKLOADS[name]
    sets = make(data)
    chosen = range(len(sets)) if whole else np.linspace(0, len(sets) - 1, count).round()
    return [np.ascontiguousarray(sets[int(i)]) for i in chosen]
