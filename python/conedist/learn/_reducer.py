"""Replacing each set by a few means of its rows, by spherical k-means."""

from __future__ import annotations

import importlib
import math
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from sklearn.utils import check_random_state  # type: ignore[import-untyped]

from conedist._cones.base import Cone
from conedist._cones.collection import ConesLike
from conedist._cones.polyhedral import PolyhedralCone
from conedist._input.arrays import Array, Rows, finite, for_core, row_exponents
from conedist._input.scalars import whole_number
from conedist.learn._base import SetTransformer

#: Lloyd's method stops after so many rounds, or once a round lowers the summed squared chords to
#: the centres by less than this share.
_MOST_ROUNDS = 100
_LEAST_GAIN = 1e-4
#: Unit rows whose cosine is within this of 1 are too alike for their product to tell them apart.
_SAME_DIRECTION = 1e-14
#: A mean of unit rows that is shorter than this has no direction of its own.
_SHORTEST_MEAN = 1e-8


class SetReducer(SetTransformer, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """Replace each set by at most `n_rays` means of its rows, so that its angles are quick.

    The rows are taken at unit length, and zero rows are dropped. A set that then has at most
    `n_rays` rows keeps them. A larger one is clustered by spherical k-means, from a k-means++
    start, and becomes the means of its clusters, the largest cluster first. Those lie in the set's
    cone, so the cone can only shrink. `conedist.PolyhedralCone.extreme_rays` loses nothing, but
    drops few rows in many dimensions.

    Each set is reduced by itself, so its result does not depend on the other sets.

    Args:
        n_rays: The most rows that a set keeps.
        random_state: As in scikit-learn. `fit` draws one seed from it, so a fitted reducer always
            gives a set the same rows.

    Attributes:
        seed_: That seed.
        n_features_in_: The length of a vector.
        feature_names_in_: The names of the coordinates, if the training sets have them.

    Example:
        >>> rows = [[1, 0.1], [1, 0], [1, -0.1], [0.1, 1], [-0.1, 1]]
        >>> cd.learn.SetReducer(2, random_state=0).fit_transform([rows])[0].round(2)
        array([[1., 0.],
               [0., 1.]])
    """

    __module__ = "conedist.learn"
    _FORMAT = 1
    _ADDED: ClassVar[dict[str, Any]] = {}
    missing = "error"

    def __init__(self, n_rays: int = 16, random_state: Any = None) -> None:
        self.n_rays = n_rays
        self.random_state = random_state

    def fit(self, X: ConesLike, y: ArrayLike | None = None) -> SetReducer:
        """Note the features of the sets X, draw the seed, and return self. y is not used.

        Example:
            >>> cd.learn.SetReducer().fit([[[4, 0]], [[0, 9]]]).n_features_in_
            2
        """
        whole_number(self.n_rays, "n_rays", least=1)
        seed = int(check_random_state(self.random_state).randint(2**31 - 1))
        self._record_features(self._training_sets(X))
        self.seed_ = seed
        return self

    def transform(self, X: ConesLike) -> list[Any]:
        """A list with a float64 array for each set of X, or a data frame if `set_output` asks.

        Raises:
            ValueError: If a set is a cone without generators, or its rows cancel so that no mean
                has a direction.

        Example:
            >>> reducer = cd.learn.SetReducer(1).fit([[[1, 0]]])
            >>> reducer.transform([[[3, 0], [0, 5]]])
            [array([[0.5, 0.5]])]
        """
        sets = self._new_sets(X)
        most = whole_number(self.n_rays, "n_rays", least=1)
        reduced = []
        for i, item in enumerate(sets):
            rows = _unit_rows(item, f"X[{i}]")
            if len(rows) > most:
                rows = _cluster_means(rows, most, np.random.default_rng(self.seed_))
            if not len(rows):
                raise ValueError(f"X[{i}]: its rows cancel, so their mean is zero; raise n_rays")
            reduced.append(self._as_output(rows, sets.coordinates))
        return reduced

    def _as_output(self, rows: Array, given_names: tuple[str, ...] | None) -> Any:
        library = self._frame_library()
        if library is None:
            return rows
        names = self._feature_names or given_names or [f"x{i}" for i in range(rows.shape[1])]
        frame = importlib.import_module(library).DataFrame
        if library == "polars":
            return frame(rows, list(names), orient="row")
        return frame(rows, columns=list(names))


def _unit_rows(item: Cone | Rows, name: str) -> Array:
    if isinstance(item, PolyhedralCone):
        return item.generators.copy()
    if isinstance(item, Cone):
        raise ValueError(f"{name} is {item!r}, which has no rows to take means of")
    rows = finite(for_core(item.values), name)
    rows = rows[rows.any(axis=1)]
    if not len(rows):
        raise ValueError(f"{name}: every row is zero, so they span no direction")
    np.ldexp(rows, -row_exponents(rows)[:, None], out=rows)
    rows /= np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]
    return rows


def _first_centres(rows: Array, most: int, rng: np.random.Generator) -> Array:
    """Greedy k-means++. It stops early if every row has the direction of a centre."""
    chosen = [int(rng.integers(len(rows)))]
    gaps = np.maximum(1 - rows @ rows[chosen[0]], 0)  # half the squared chord to the nearest centre
    while len(chosen) < most and gaps.max() > _SAME_DIRECTION:
        tried = rng.choice(len(rows), 2 + int(math.log(most)), p=gaps / gaps.sum())
        left = np.clip(1 - rows[tried] @ rows.T, 0, gaps)
        best = left.sum(axis=1).argmin()
        chosen.append(int(tried[best]))
        gaps = left[best]
    return rows[chosen]


def _means_of(rows: Array, labels: NDArray[np.intp]) -> Array:
    """The largest cluster first, and without those that are empty or cancel."""
    sizes = np.bincount(labels)
    members = csr_array((1 / sizes[labels], (labels, np.arange(len(rows)))))
    means: Array = np.asarray(members @ rows)[np.argsort(-sizes, kind="stable")]
    kept: Array = means[np.linalg.norm(means, axis=1) > _SHORTEST_MEAN]
    return kept


def _cluster_means(rows: Array, most: int, rng: np.random.Generator) -> Array:
    """Lloyd's method: each row joins the nearest centre, and each centre moves to their mean."""
    means, before = _first_centres(rows, most, rng), math.inf
    for _ in range(_MOST_ROUNDS):
        cosines = rows @ (means / np.linalg.norm(means, axis=1, keepdims=True)).T
        means = _means_of(rows, cosines.argmax(axis=1))
        spread = float((1 - cosines.max(axis=1)).sum())
        if not len(means) or before - spread <= _LEAST_GAIN * abs(spread):
            break
        before = spread
    return means
