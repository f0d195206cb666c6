"""The sparse graph of each set's neighbours."""

from __future__ import annotations

from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, csr_matrix
from sklearn import get_config  # type: ignore[import-untyped]
from sklearn.base import ClassNamePrefixFeaturesOutMixin  # type: ignore[import-untyped]

from conedist._cones.collection import ConesLike
from conedist._cones.kinds import as_cone
from conedist._index.nearest import cones_within, nearest_cones
from conedist._input.alignment import Missing
from conedist._input.arrays import Array
from conedist._input.scalars import exponent, tolerance, whole_number
from conedist._matrix.pairwise import pairwise_generator_angles
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    Reduce,
    require_reduce,
    settings_from,
)
from conedist.learn._base import SetTransformer

Graph: TypeAlias = "csr_matrix[np.float64] | csr_array[np.float64, tuple[int, int]]"
Indices: TypeAlias = NDArray[np.intp]


class NeighborsTransformer(
    ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    SetTransformer,
    auto_wrap_output_keys=None,  # type: ignore[call-arg]
):
    """Turn sets into a sparse graph of their distances to the nearest training sets.

    The graph is what scikit-learn's estimators take with ``metric="precomputed"``. As in its
    `KNeighborsTransformer`, each row is sorted by distance and has ``n_neighbors + 1`` entries,
    since a training set counts as its own neighbour, with a stored zero. It is a
    ``csr_matrix``, or a ``csr_array`` if scikit-learn's setting ``sparse_interface`` is "sparray".

    Args:
        n_neighbors: The number of neighbours of each set, besides itself.
        radius: If given, a row holds all training sets no further than this instead, as in
            `RadiusNeighborsTransformer`.
        symmetric: If True, `fit_transform` joins two sets if either is a neighbour of the other, as
            ``HDBSCAN`` needs, and so a row may have more entries. With `reduce`, whose angles have
            a direction, both entries are the mean of the two directions, and a `radius` bounds that
            mean. `transform` does not change.
        r, reduce, method, tol, time_limit, n_jobs, missing: See `conedist.nearest_cones`.

    Attributes:
        cones_: The training cones.
        n_samples_fit_: Their number, which is that of the graph's columns.
        n_features_in_: The length of a vector.
        feature_names_in_: The names of the coordinates, if the training sets have them.

    Example:
        >>> from sklearn.cluster import DBSCAN
        >>> sets = [[[9, 1]], [[8, 1]], [[1, 9]], [[1, 8]]]
        >>> graph = cd.learn.NeighborsTransformer(radius=0.5).fit_transform(sets)
        >>> DBSCAN(0.5, min_samples=2, metric="precomputed").fit_predict(graph).tolist()
        [0, 0, 1, 1]
    """

    __module__ = "conedist.learn"
    _FORMAT = 3  # added `symmetric`
    _ADDED: ClassVar[dict[str, Any]] = {**SetTransformer._ADDED, "symmetric": False}

    def __init__(
        self,
        n_neighbors: int = 5,
        radius: float | None = None,
        r: float = 2,
        reduce: Reduce | None = None,
        *,
        symmetric: bool = False,
        method: Method = "auto",
        tol: float = TOL,
        time_limit: float | None = None,
        n_jobs: int | None = -1,
        missing: Missing = "error",
    ) -> None:
        self.n_neighbors = n_neighbors
        self.radius = radius
        self.r = r
        self.reduce = reduce
        self.symmetric = symmetric
        self.method = method
        self.tol = tol
        self.time_limit = time_limit
        self.n_jobs = n_jobs
        self.missing = missing

    def fit(self, X: ConesLike, y: object = None) -> NeighborsTransformer:
        """Keep the sets X as the training cones, and return self. y is not used.

        Example:
            >>> cd.learn.NeighborsTransformer(1).fit([[[1, 0]], [[0, 1]]]).n_samples_fit_
            2
        """
        if self.radius is None:
            whole_number(self.n_neighbors, "n_neighbors", least=1)
        else:
            tolerance(self.radius, "radius")
        exponent(self.r)
        if not isinstance(self.symmetric, (bool, np.bool_)):
            raise TypeError(f"symmetric must be True or False, but is {self.symmetric!r}")
        if self.reduce is not None:
            require_reduce(self.reduce)
        settings_from(
            self.method, self.tol, self.time_limit, KELLEY_TOL, KELLEY_MAX_ITER, self.n_jobs
        )
        sets = self._training_sets(X)
        self.cones_ = [as_cone(sets.item(i), f"X[{i}]") for i in range(len(sets))]
        self.n_samples_fit_ = self._n_features_out = len(sets)
        self._record_features(sets)
        return self

    def transform(self, X: ConesLike) -> Graph:
        """The graph from the sets of X to the training sets, as a CSR matrix with a row for each.

        Example:
            >>> model = cd.learn.NeighborsTransformer(1).fit([[[1, 0]], [[1, 1]], [[0, 1]]])
            >>> model.transform([[[1, 5]]]).indices.tolist()
            [2, 1]
        """
        return self._graph(*self._search(list(self._new_sets(X)), self.cones_))

    def fit_transform(self, X: ConesLike, y: object = None) -> Graph:
        """Fit to X and return its own graph, for which each pair is worked on only once.

        Example:
            >>> sets = [[[1, 0]], [[5, 1]], [[0, 1]]]
            >>> cd.learn.NeighborsTransformer(1).fit_transform(sets).toarray().round(2)
            array([[0.  , 0.28, 0.  ],
                   [0.28, 0.  , 0.  ],
                   [0.  , 1.79, 0.  ]])
        """
        distances, indices = self.fit(X)._search(self.cones_, None)
        for i, (row, places) in enumerate(zip(distances, indices, strict=True)):
            at = np.count_nonzero((row == 0) & (places < i))  # after its earlier copies
            distances[i], indices[i] = np.insert(row, at, 0), np.insert(places, at, i)
        if self.symmetric:
            distances, indices = self._both_ways(distances, indices)
        return self._graph(distances, indices)

    def _both_ways(
        self, distances: list[Array], indices: list[Indices]
    ) -> tuple[list[Array], list[Indices]]:
        """The rows of the graph that has each edge in both directions, with one value."""
        count = len(indices)
        tails, heads = np.repeat(np.arange(count), list(map(len, indices))), np.concatenate(indices)
        both = np.concatenate([tails * count + heads, heads * count + tails])
        edges, source = np.unique(both, return_index=True)  # The first is the edge that was found.
        rows, columns = np.divmod(edges, count)
        values = np.tile(np.concatenate(distances), 2)[source]
        if self.reduce is not None:
            added = source >= len(tails)
            values[added] = self._generator_angles(rows[added], columns[added])
        values = (values + values[np.searchsorted(edges, columns * count + rows)]) / 2
        order = np.lexsort((columns, values, rows))
        if self.radius is not None:
            order = order[values[order] <= self.radius]
        starts = np.searchsorted(rows[order], np.arange(1, count))
        return np.split(values[order], starts), np.split(columns[order], starts)

    def _generator_angles(self, rows: Indices, columns: Indices) -> Array:
        """For some pairs of training sets, which are sorted by row."""
        keywords: Any = {"reduce": self.reduce, "n_jobs": self.n_jobs, "missing": self.missing}
        firsts, starts = np.unique(rows, return_index=True)
        found = [np.empty(0)]
        for i, places in zip(firsts, np.split(columns, starts)[1:], strict=True):
            others = [self.cones_[j] for j in places]
            found.append(pairwise_generator_angles([self.cones_[i]], others, **keywords)[0])
        return np.concatenate(found)

    def _search(self, X: Any, Y: Any) -> tuple[list[Array], list[Indices]]:
        names = "r", "reduce", "method", "tol", "time_limit", "n_jobs", "missing"
        keywords = {name: getattr(self, name) for name in names}
        if self.radius is not None:
            distances, indices = cones_within(X, Y, radius=self.radius, **keywords)
            return distances, indices
        if self.n_neighbors >= self.n_samples_fit_:
            raise ValueError(
                f"n_neighbors is {self.n_neighbors}, and a set counts as its own neighbour, but"
                f" there are only {self.n_samples_fit_} training sets"
            )
        distances, indices = nearest_cones(X, Y, self.n_neighbors + (Y is not None), **keywords)
        return list(distances), list(indices)

    def _graph(self, distances: list[Array], indices: list[Indices]) -> Graph:
        starts = np.cumsum([0, *map(len, indices)])
        values = np.concatenate([np.empty(0), *distances])
        columns = np.concatenate([np.empty(0, np.intp), *indices])
        kind = csr_array if get_config().get("sparse_interface") == "sparray" else csr_matrix
        return kind((values, columns, starts), shape=(len(indices), self.n_samples_fit_))
