"""Classifying a set of vectors by the nearest cone."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import ClassifierMixin  # type: ignore[import-untyped]

from conedist._cones.base import Cone
from conedist._cones.collection import Collection, ConesLike
from conedist._cones.kinds import as_cone
from conedist._cones.polyhedral import InequalityCone, PolyhedralCone
from conedist._cones.revolution import RevolutionCone
from conedist._cones.subspace import Subspace
from conedist._index.nearest import nearest_cones
from conedist._input.alignment import Missing
from conedist._input.arrays import Array, Rows
from conedist._input.scalars import exponent, whole_number
from conedist._matrix.pairwise import (
    pairwise_angles,
    pairwise_distances,
    pairwise_generator_angles,
)
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    TOL,
    Method,
    Reduce,
    require_reduce,
    settings_from,
)
from conedist.learn._base import SetEstimator, encode_labels


class ConeClassifier(ClassifierMixin, SetEstimator):  # type: ignore[misc]
    """Give a set of vectors the class whose cone is nearest to the set's own cone.

    One sample is one set: a 2-D array with one vector a row, or a cone object. Sets may differ in
    size. Of classes that are equally near, the first in `classes_` wins.

    Args:
        r: See `conedist.dis_r`.
        reduce: Compare by the "mean", "min" or "max" of the angles from the set's vectors to the
            class's cone, as `conedist.pairwise_generator_angles` does. `r`, `directed`, `method`,
            `tol` and `time_limit` then have no effect. None compares whole cones, as in the paper.
        pool: Join the training sets of a class into one cone. If false, each keeps its own, and
            a class is as near as its nearest set. An `InequalityCone` is converted to generators
            before it is joined to others.
        directed: Compare by Θ(set, class) alone, which does not count against a class what it
            holds beyond the set. `r` then has no effect.
        subspace_dim: Replace each cone by the span of this many leading singular vectors of its
            unit generators. Θ is then the largest principal angle. With `reduce`, only the
            training cones are replaced.
        method, tol, time_limit, n_jobs, missing: See `conedist.pairwise_distances`.

    Attributes:
        classes_: The labels, sorted.
        cones_: The training cones, ordered by class.
        cone_classes_: For each of `cones_`, the position of its class in `classes_`.
        n_features_in_: The length of a vector.
        feature_names_in_: The names of the coordinates, if the training sets have them.

    Example:
        >>> reds, blues = [[9, 1, 0], [8, 0, 2]], [[0, 1, 9], [2, 0, 8]]
        >>> model = cd.learn.ConeClassifier(reduce="min").fit([reds, blues], ["red", "blue"])
        >>> model.score([[[7, 1, 1]], [[1, 1, 5], [0, 2, 6]]], ["red", "blue"])
        1.0
    """

    __module__ = "conedist.learn"

    def __init__(
        self,
        r: float = 2,
        *,
        reduce: Reduce | None = None,
        pool: bool = True,
        directed: bool = False,
        subspace_dim: int | None = None,
        method: Method = "auto",
        tol: float = TOL,
        time_limit: float | None = None,
        n_jobs: int | None = -1,
        missing: Missing = "error",
    ) -> None:
        self.r = r
        self.reduce = reduce
        self.pool = pool
        self.directed = directed
        self.subspace_dim = subspace_dim
        self.method = method
        self.tol = tol
        self.time_limit = time_limit
        self.n_jobs = n_jobs
        self.missing = missing

    def fit(self, X: ConesLike, y: ArrayLike) -> ConeClassifier:
        """Build the training cones from the sets X and their labels y, one a set. Returns self.

        Example:
            Two sets of one class are pooled into one cone.

            >>> sets = [[[1, 0]], [[2, 1]], [[0, 1]]]
            >>> cd.learn.ConeClassifier().fit(sets, ["a", "a", "b"]).cones_[0]
            <PolyhedralCone of 2 rows in R^2>
        """
        self._check_parameters()
        sets = self._training_sets(X)
        classes, codes = encode_labels(y, len(sets))
        order = np.argsort(codes, kind="stable")
        if self.pool:
            groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
        else:
            groups = list(order[:, None])
        self.cones_ = [_model(sets, group.tolist(), self.subspace_dim) for group in groups]
        self.cone_classes_ = codes[[group[0] for group in groups]]
        self.classes_ = classes
        self._record_features(sets)
        return self

    def predict(self, X: ConesLike) -> NDArray[Any]:
        """The label of the nearest class, for each set of X.

        Example:
            >>> model = cd.learn.ConeClassifier().fit([[[1, 0]], [[0, 1]]], ["east", "north"])
            >>> model.predict([[[1, 5], [0, 1]]]).tolist()
            ['north']
        """
        queries = self._queries(X)
        nearest = nearest_cones(
            queries,
            self.cones_,
            1,
            self.r,
            self.reduce,
            directed=bool(self.directed),
            return_distance=False,
            **self._keywords(),
        )[:, 0]
        labels: NDArray[Any] = self.classes_[self.cone_classes_[nearest]]
        return labels

    def decision_function(self, X: ConesLike) -> Array:
        """Minus the distance from each set to each class, of shape ``(len(X), len(classes_))``.

        With two classes it is one number a set, as in scikit-learn: the distance to ``classes_[0]``
        less that to ``classes_[1]``, so that a positive value means the latter.

        Example:
            >>> model = cd.learn.ConeClassifier().fit([[[1, 0]], [[0, 1]]], ["east", "north"])
            >>> model.decision_function([[[0, 1]], [[1, 0]]]).round(2)
            array([ 2., -2.])
        """
        to_cones = self._distances(self._queries(X))
        firsts = np.searchsorted(self.cone_classes_, np.arange(len(self.classes_)))
        scores: Array = -np.minimum.reduceat(to_cones, firsts, axis=1)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"reduce": None, **state})

    def _check_parameters(self) -> None:
        exponent(self.r)
        if self.reduce is not None:
            require_reduce(self.reduce)
        for name in ("pool", "directed"):
            if not isinstance(value := getattr(self, name), (bool, np.bool_)):
                raise TypeError(f"{name} must be True or False, but is {value!r}")
        if self.subspace_dim is not None:
            whole_number(self.subspace_dim, "subspace_dim", least=1)
        settings_from(
            self.method, self.tol, self.time_limit, KELLEY_TOL, KELLEY_MAX_ITER, self.n_jobs
        )

    def _keywords(self) -> dict[str, Any]:
        names = "method", "tol", "time_limit", "n_jobs", "missing"
        return {name: getattr(self, name) for name in names}

    def _queries(self, X: ConesLike) -> list[Any]:
        sets = self._new_sets(X)
        if self.subspace_dim is None or self.reduce is not None:
            return list(sets)
        return [_model(sets, [i], self.subspace_dim) for i in range(len(sets))]

    def _distances(self, queries: list[Any]) -> Array:
        if self.reduce is not None:
            return pairwise_generator_angles(
                queries, self.cones_, self.reduce, n_jobs=self.n_jobs, missing=self.missing
            )
        if self.directed:
            return np.asarray(pairwise_angles(queries, self.cones_, **self._keywords()))
        return np.asarray(pairwise_distances(queries, self.cones_, self.r, **self._keywords()))


def _model(sets: Collection, members: list[int], subspace_dim: int | None) -> Cone:
    """The least cone that holds the given sets, or their leading subspace."""
    if len(members) == 1 and subspace_dim is None:
        return as_cone(sets.item(members[0]), f"X[{members[0]}]")
    # Whether a set nearly holds a line matters only for what is made of it here.
    cones = {i: as_cone(sets.item(i), f"X[{i}]", warn=False) for i in members}
    generators, lines = [], []
    for i, cone in cones.items():
        if isinstance(cone, RevolutionCone):
            raise ValueError(
                f"X[{i}] is a RevolutionCone, which has no generators to pool or to span a"
                " subspace; use pool=False and subspace_dim=None"
            )
        if isinstance(cone, Subspace):
            lines.append(cone.basis)
        elif isinstance(cone, InequalityCone):
            generators.append(_generators_to_pool(cone, f"X[{i}]", subspace_dim))
        elif isinstance(cone, PolyhedralCone):
            generators.append(cone.generators)
    epsilon = max(cone._epsilon for cone in cones.values())

    def stacked(parts: list[Array]) -> Any:
        return Rows(np.vstack(parts), sets.coordinates, None, epsilon)

    if subspace_dim is not None:
        return Subspace.from_data(stacked(generators + lines), subspace_dim)
    if not generators:
        return Subspace(stacked(lines))
    pooled = stacked(generators + lines + [-basis for basis in lines])
    return as_cone(pooled, f"the class of X[{members[0]}]")


def _generators_to_pool(cone: InequalityCone, name: str, subspace_dim: int | None) -> Array:
    """Any generators give the same hull, but not the same singular vectors."""
    if subspace_dim is not None:
        raise ValueError(
            f"{name} is an InequalityCone, which has no vectors to take leading directions from;"
            " pass its to_generators(), or use subspace_dim=None"
        )
    try:
        return cone.to_generators()._rows().values
    except ValueError as error:
        cause = f"{name} cannot be pooled with its class, which takes its generators"
        raise ValueError(f"{cause}: {error}. With pool=False it is used as it is") from None
