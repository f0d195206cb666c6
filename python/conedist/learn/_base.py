"""What the estimators share: ragged input, labels and the stored format."""

from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn import get_config  # type: ignore[import-untyped]
from sklearn.base import BaseEstimator, TransformerMixin  # type: ignore[import-untyped]
from sklearn.utils.validation import check_is_fitted, column_or_1d  # type: ignore[import-untyped]

from conedist._cones.collection import Collection, ConesLike, collect
from conedist._input.alignment import Missing, Side
from conedist._input.names import Names
from conedist._input.scalars import unboxed
from conedist._system.formats import require_known_format

_OUTPUTS = ["default", "pandas", "polars"]
_Transformer = TypeVar("_Transformer", bound="SetTransformer")


class SetEstimator(BaseEstimator):  # type: ignore[misc]
    """An estimator whose X is a sequence of 2-D arrays or cones, or a 3-D array."""

    #: The version of the pickled state, a dict of this number and the attributes. Version 2 added
    #: `missing`, `feature_names_in_` and the classifier's `reduce`.
    _FORMAT: ClassVar[int] = 2
    #: The parameters that a state of an earlier version lacks.
    _ADDED: ClassVar[dict[str, Any]] = {"missing": "error"}

    missing: Missing
    n_features_in_: int

    def _training_sets(self, X: ConesLike) -> Collection:
        (sets,) = collect({"X": X}, self.missing)
        if not len(sets):
            raise ValueError("X holds no sets to learn from")
        return sets

    def _record_features(self, sets: Collection) -> None:
        self.n_features_in_ = sets.first_shape[-1]
        self.__dict__.pop("feature_names_in_", None)
        if sets.coordinates:
            self.feature_names_in_ = np.array(sets.coordinates, dtype=object)

    @property
    def _feature_names(self) -> Names | None:
        return tuple(getattr(self, "feature_names_in_", ())) or None

    def _new_sets(self, X: ConesLike) -> Collection:
        """The sets in the order of the fitted features, and after them any that only X has."""
        check_is_fitted(self)
        names = self._feature_names
        (sets,) = collect({"X": X}, self.missing, Side("the training data", (), names))
        extended = self.missing in ("zero", "drop") and names and sets.coordinates
        if len(sets) and sets.first_shape[-1] != self.n_features_in_ and not extended:
            fits_transposed = sets.first_shape[0] == self.n_features_in_
            raise ValueError(
                f"X[0] has shape {sets.first_shape}, but {type(self).__name__} was fitted on"
                f" vectors of {self.n_features_in_} features"
                + (". One vector is one row: a transpose would fit" if fits_transposed else "")
            )
        return sets

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags

    def __getstate__(self) -> dict[str, Any]:
        return {"format": self._FORMAT, **super().__getstate__()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_known_format(state, type(self).__name__, self._FORMAT)
        attributes = {key: state[key] for key in state if key != "format"}
        super().__setstate__({**self._ADDED, **attributes})


class SetTransformer(TransformerMixin, SetEstimator):  # type: ignore[misc]
    """A transformer whose output is not one table, so scikit-learn must not wrap it in a frame.

    A subclass says so with ``auto_wrap_output_keys=None``, which is not inherited.
    """

    def set_output(self: _Transformer, *, transform: str | None = None) -> _Transformer:
        """Take scikit-learn's choice of output, as a pipeline hands it on, and return self.

        Args:
            transform: With "pandas" or "polars", `SetWhitener` and `SetReducer` make a data frame
                of each set, and with "default" an array. The graph of `NeighborsTransformer` stays
                sparse, since an entry that it lacks is not a distance of zero. None changes
                nothing.

        Example:
            >>> whitener = cd.learn.SetWhitener().set_output(transform="pandas")
            >>> list(whitener.fit_transform([[[1, 0], [0, 1]]])[0].columns)
            ['x0+', 'x1+', 'x0-', 'x1-']
        """
        if transform is not None:
            if transform not in _OUTPUTS:
                raise ValueError(f"transform must be one of {_OUTPUTS}, but is {transform!r}")
            self._sklearn_output_config = {"transform": transform}  # `clone` copies this name.
        return self

    def _frame_library(self) -> str | None:
        """The one that `set_output`, or else scikit-learn's configuration, asks for."""
        chosen = getattr(self, "_sklearn_output_config", {})
        library = chosen.get("transform", get_config()["transform_output"])
        return str(library) if library in ("pandas", "polars") else None


def _is_missing(label: Any) -> bool:
    """None, NaN, NaT, or pandas' NA, whose comparisons are NA again."""
    equal = label == label
    return label is None or not (isinstance(equal, (bool, np.bool_)) and equal)


def encode_labels(y: ArrayLike | None, count: int) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """The sorted classes, and each set's position among them.

    scikit-learn's own check warns where most classes have one sample, which is usual here.
    """
    if y is None:
        raise ValueError("y is None, but each set of X needs a label")
    if isinstance(y, (list, tuple)):
        y = [unboxed(label, "y") for label in y]
    labels = column_or_1d(y, warn=True)
    if len(labels) != count:
        raise ValueError(f"X holds {count} sets, but y holds {len(labels)} labels; give one a set")
    # NumPy would turn the numbers of a mixed list, and NaN, into text.
    given = np.asarray(y, dtype=object).ravel()
    for i, label in enumerate(given):
        if _is_missing(label) or (isinstance(label, (float, np.floating)) and label % 1 != 0):
            raise ValueError(f"y[{i}] is {label}, but a label must be text or a whole number")
        if isinstance(label, str) != isinstance(given[0], str):
            raise ValueError(f"y mixes kinds of label: y[0] is {given[0]!r}, y[{i}] is {label!r}")
    classes, codes = np.unique(labels, return_inverse=True)
    return classes, codes
