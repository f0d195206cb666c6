"""Nine collections of sets on which the residual certificate is not enough."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

Sets = list[np.ndarray]


def stored(path: Path) -> Sets:
    with np.load(path) as file:
        sets = file["sets"]
        return list(sets) if sets.ndim == 3 else np.split(sets, np.cumsum(file["sizes"])[:-1])


def cnn(data: Path) -> np.ndarray:
    return np.array(stored(data / "eth80" / "cnn.npz"))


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


#: For each name: the sets, and how many of them a comparison with a slow build takes.
WORKLOADS: dict[str, tuple[Callable[[Path], Sets | np.ndarray], int]] = {
    "first-128": (lambda data: cnn(data)[:, :, :128], 40),
    "centred": (centred, 20),
    "principal-32": (principal, 20),
    "sentences": (lambda data: stored(data / "sets" / "sentences.npz"), 14),
    "documents": (lambda data: stored(data / "sets" / "documents.npz"), 4),
    "signatures": (lambda data: stored(data / "sets" / "signatures.npz"), 9),
    "friction": (lambda data: stored(data / "sets" / "friction.npz"), 30),
    "normal": (lambda _: np.random.default_rng(0).normal(size=(50, 32, 128)), 14),
    "near-copies": (near_copies, 40),
}


def load(name: str, data: Path, whole: bool = False) -> Sets:
    """All sets of a workload, or its evenly spaced sample."""
    make, count = WORKLOADS[name]
    sets = make(data)
    chosen = range(len(sets)) if whole else np.linspace(0, len(sets) - 1, count).round()
    return [np.ascontiguousarray(sets[int(i)]) for i in chosen]
