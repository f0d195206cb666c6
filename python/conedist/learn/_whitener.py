"""Whitening the vectors of sets, so that a few strong directions do not decide every angle."""

from __future__ import annotations

import importlib
import math
from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn import get_config  # type: ignore[import-untyped]
from sklearn.utils.validation import check_is_fitted  # type: ignore[import-untyped]

from conedist._cones.base import Cone
from conedist._cones.collection import Collection, ConesLike
from conedist._cones.polyhedral import InequalityCone, PolyhedralCone
from conedist._input.alignment import Missing, NameMismatch, NameWarning, odd_names
from conedist._input.arrays import Array, Rows, finite
from conedist._input.names import Names, in_order, listing
from conedist._input.no_data import warn_of_no_data
from conedist._input.scalars import real_number
from conedist._system.errors import warn_at_caller
from conedist.learn._base import SetTransformer

#: Unit vectors whose total variance is below this differ by rounding only.
_LEAST_VARIANCE = 1e-24
#: A principal direction with less than this share of the variance is taken to have none.
_LEAST_SHARE = 1e-12


class SetWhitener(SetTransformer, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """Whiten each vector of each set, and split it into its positive and negative parts.

    Whitening damps the few strong directions that would otherwise decide every angle. A row x
    first becomes u, the unit vector along ``sign(x) |x|^power``. With m and C the mean and the
    covariance of u over all training rows, it then becomes ::

        z = (I + C / (ridge tr C))^(-1/2) (u - m)

    The new row is (max(z, 0), max(-z, 0)), which is twice as long. This split loses nothing, and
    leaves no negative entry, so that most angles are cheap to prove. Zero rows are dropped.

    Args:
        power: In (0, 1]. Below 1, large entries count for less.
        ridge: Directions that hold more than about this share of the variance are damped.
        missing: See `conedist.solve`. But the fitted coordinates stay: "zero" adds none to them,
            and "drop" takes none away.

    Attributes:
        mean_: The mean m.
        components_: The principal directions of C, one a row.
        gains_: The factor that each of them is scaled by. Other directions keep their length.
        n_features_in_: The length of a vector.
        feature_names_in_: The names of the coordinates, if the training sets have them.

    Example:
        >>> from sklearn.pipeline import make_pipeline
        >>> model = make_pipeline(cd.learn.SetWhitener(), cd.learn.ConeClassifier())
        >>> model = model.fit([[[9, 1], [8, 1]], [[1, 9], [1, 8]]], ["east", "north"])
        >>> model.predict([[[7, 2]]]).tolist()
        ['east']
    """

    __module__ = "conedist.learn"

    def __init__(
        self, *, power: float = 0.5, ridge: float = 0.005, missing: Missing = "error"
    ) -> None:
        self.power = power
        self.ridge = ridge
        self.missing = missing

    def fit(self, X: ConesLike, y: ArrayLike | None = None) -> SetWhitener:
        """Learn the mean and covariance from the sets X, and return self. y is not used.

        Example:
            >>> cd.learn.SetWhitener().fit([[[4, 0]], [[0, 9]]]).mean_
            array([0.5, 0.5])
        """
        if not 0 < real_number(self.power, "power") <= 1:
            raise ValueError(f"power must lie in (0, 1], but is {self.power}")
        if not 0 < (ridge := real_number(self.ridge, "ridge")) < math.inf:
            raise ValueError(f"ridge must be positive and finite, but is {self.ridge}")
        sets = self._training_sets(X)
        rows = np.vstack([unit for _, unit in self._each(sets)])
        mean = rows.mean(axis=0)
        rows -= mean
        if np.vdot(rows, rows) < _LEAST_VARIANCE * len(rows):
            raise ValueError("all rows of X have one direction, so there is no spread to whiten")
        shares, self.components_ = _principal_directions(rows)
        self.gains_ = np.sqrt(ridge / (ridge + shares))
        self.mean_ = mean
        self._record_features(sets)
        return self

    def transform(self, X: ConesLike) -> list[Any]:
        """A list with a non-negative array for each set of X, with twice the columns.

        They are data frames if `set_output` asks for that.

        Example:
            >>> whitener = cd.learn.SetWhitener(ridge=1).fit([[[1, 0], [-1, 0]]])
            >>> whitener.transform([[[1, 0], [0, -1]]])[0].round(2)
            array([[0.71, 0.  , 0.  , 0.  ],
                   [0.  , 0.  , 0.  , 1.  ]])
        """
        try:
            sets = self._new_sets(X)
        except NameMismatch as error:
            if not error.respelt:
                self._refuse_unseen(error.sides[1].coordinates)
            raise
        if len(sets) and sets.first_shape[-1] != self.n_features_in_:
            self._refuse_unseen(sets.coordinates)
            lacking = listing(odd_names(self._feature_names or (), sets.coordinates or ()))
            raise ValueError(
                f"X lacks the coordinates {lacking}, which SetWhitener was fitted on and cannot"
                " drop; fit on data without them"
            )
        names = () if self._feature_names or self.missing == "position" else sets.coordinates or ()
        if in_order(names) not in (None, names):
            warn_at_caller(
                "the columns of X are numbered out of order, but SetWhitener was fitted without"
                " names and takes them by position; sort them, or pass arrays",
                NameWarning,
            )
        whitened = []
        for item, unit in self._each(sets):
            z = unit - self.mean_
            z += (z @ self.components_.T * (self.gains_ - 1)) @ self.components_
            whitened.append(self._as_output(np.maximum(np.hstack([z, -z]), 0), item))
        return whitened

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> NDArray[np.object_]:
        """The names of the new columns: each fitted name with "+", and then each with "-".

        Args:
            input_features: The names of the old columns. They must be `feature_names_in_`, if the
                training sets had names. By default they are those, or else "x0", "x1", ...

        Example:
            >>> whitener = cd.learn.SetWhitener().fit([[[1, 0], [0, 1]]])
            >>> whitener.get_feature_names_out(["red", "blue"]).tolist()
            ['red+', 'blue+', 'red-', 'blue-']
        """
        check_is_fitted(self)
        names = self._feature_names or tuple(f"x{i}" for i in range(self.n_features_in_))
        if input_features is not None:
            given = tuple(map(str, np.asarray(input_features, object).ravel()))
            if self._feature_names and given != names:
                raise ValueError("input_features is not equal to feature_names_in_")
            if len(given) != len(names):
                raise ValueError(
                    f"input_features should have length equal to number of features ({len(names)}),"
                    f" got {len(given)}"
                )
            names = given
        return np.array([name + sign for sign in "+-" for name in names], object)

    def _as_output(self, rows: Array, given: Cone | Rows) -> Any:
        """In the container that `set_output`, or else scikit-learn's configuration, asks for."""
        chosen = getattr(self, "_sklearn_output_config", {})
        library = chosen.get("transform", get_config()["transform_output"])
        if library not in ("pandas", "polars"):
            return rows
        columns = self.get_feature_names_out().tolist()
        frame = importlib.import_module(library).DataFrame
        if library == "polars":
            return frame(rows, columns, orient="row")
        return frame(rows, _names_of_nonzero_rows(given), columns)

    def _refuse_unseen(self, names: Names | None) -> None:
        seen = self._feature_names
        if seen and (unseen := odd_names(names or (), seen)):
            raise ValueError(
                f"X has the coordinates {listing(unseen)}, which SetWhitener was not fitted on;"
                " drop them, or fit on data that has them"
            ) from None

    def _each(self, sets: Collection) -> Iterator[tuple[Cone | Rows, Array]]:
        """Each set with its unit rows. A mark of no data would not show once it is whitened."""
        warned = False
        for i, item in enumerate(sets):
            warned = warned or (isinstance(item, Rows) and warn_of_no_data(item.values, f"X[{i}]"))
            yield item, self._unit_rows(item, i)

    def _unit_rows(self, item: Cone | Rows, i: int) -> Array:
        if isinstance(item, PolyhedralCone):
            item = Rows(item.generators)
        elif isinstance(item, InequalityCone):
            cause = "whose rows are normals, not vectors to whiten; pass its to_generators()"
            raise ValueError(f"X[{i}] is an InequalityCone, {cause}")
        elif isinstance(item, Cone):
            raise ValueError(f"X[{i}] is a {type(item).__name__}, which has no rows to whiten")
        rows = finite(item.values, f"X[{i}]")
        rows = rows[rows.any(axis=1)]
        if not len(rows):
            raise ValueError(f"X[{i}]: every row is zero, so they span no direction")
        sizes = np.abs(rows)
        sizes = (sizes / sizes.max(axis=1, keepdims=True)) ** real_number(self.power, "power")
        unit: Array = np.copysign(sizes, rows) / np.linalg.norm(sizes, axis=1, keepdims=True)
        return unit


def _names_of_nonzero_rows(item: Cone | Rows) -> Names | None:
    if isinstance(item, Rows) and item.generators:
        return tuple(compress(item.generators, map(np.any, item.values)))
    return item.generator_names if isinstance(item, PolyhedralCone) else None


def _principal_directions(rows: Array) -> tuple[Array, Array]:
    """Shares of the variance, and their directions as rows, from the smaller Gram matrix."""
    wide = len(rows) < rows.shape[1]
    values, vectors = np.linalg.eigh(rows @ rows.T if wide else rows.T @ rows)
    shares = values / values.sum()
    kept = shares > _LEAST_SHARE
    directions = vectors.T[kept]
    if wide:
        directions = directions @ rows / np.sqrt(values[kept])[:, None]
    return shares[kept], directions
