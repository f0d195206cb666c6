"""The estimators in pipelines whose output is set to data frames."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn import config_context
from sklearn.base import clone
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

import conedist as cd
from conedist.learn import ConeClassifier, NeighborsTransformer, SetWhitener

LABELS = np.arange(12) % 3
LAST_STEPS = {
    "cones": lambda: [ConeClassifier(reduce="mean")],
    "graph": lambda: [NeighborsTransformer(2), KNeighborsClassifier(1, metric="precomputed")],
}


@pytest.fixture
def sets(rng):
    return rng.normal(size=(3, 4, 10))[LABELS] + 0.05 * rng.normal(size=(12, 4, 10))


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize("last", LAST_STEPS)
def test_a_pipeline_predicts_as_it_does_with_arrays(sets, library, last):
    frame = pytest.importorskip(library).DataFrame
    model = make_pipeline(SetWhitener(), *LAST_STEPS[last]()).set_output(transform=library)
    model = pickle.loads(pickle.dumps(clone(model).fit(sets[:9], LABELS[:9])))
    assert model.predict(sets[9:]).tolist() == [0, 1, 2]
    whitened = model[0].transform(sets)
    assert all(isinstance(rows, frame) for rows in whitened)
    arrays = SetWhitener().fit(sets[:9]).transform(sets)
    np.testing.assert_allclose([rows.to_numpy() for rows in whitened], arrays, atol=1e-14)


def test_frames_keep_the_names_of_coordinates_and_of_nonzero_rows():
    rows = pd.DataFrame([[1, 0], [0, 0], [1, 2]], ["a", "nil", "b"], ["x", "y"])
    whitener = SetWhitener().set_output(transform="pandas")
    first, second = whitener.fit_transform([rows, cd.PolyhedralCone(rows[["y", "x"]])])
    assert (list(first.index), list(first)) == (["a", "b"], ["x+", "y+", "x-", "y-"])
    pd.testing.assert_frame_equal(first, second)


def test_the_global_choice_holds_unless_the_estimator_has_its_own(sets):
    with config_context(transform_output="pandas"):
        assert isinstance(SetWhitener().set_output().fit_transform(sets)[0], pd.DataFrame)
        plain = SetWhitener().set_output(transform="default")
        assert isinstance(plain.fit_transform(sets)[0], np.ndarray)
        assert NeighborsTransformer().fit_transform(sets).format == "csr"


def test_an_unknown_output_is_refused():
    with pytest.raises(ValueError, match=r"transform must be one of .* but is 'arrow'"):
        SetWhitener().set_output(transform="arrow")
