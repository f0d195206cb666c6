import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import fractional_matrix_power
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import conedist as cd
from conedist.learn import ConeClassifier, SetWhitener
from samples import stored_pickle


def random_sets(features, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.normal(size=(size, features)) for size in (1, 4, 7)]


@pytest.mark.parametrize("features", [3, 12, 30])
@pytest.mark.parametrize(("power", "ridge"), [(0.5, 0.005), (1, 0.3)])
def test_it_follows_its_formula_with_more_or_fewer_rows_than_features(features, power, ridge):
    def unit(rows):
        rows = np.sign(rows) * np.abs(rows) ** power
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)

    train, test = random_sets(features), random_sets(features, seed=1)
    rows = unit(np.vstack(train))
    C = np.cov(rows.T)
    matrix = fractional_matrix_power(np.eye(features) + C / (ridge * np.trace(C)), -0.5)
    whitened = SetWhitener(power=power, ridge=ridge).fit(train).transform(test)
    for given, made in zip(test, whitened, strict=True):
        z = (unit(given) - rows.mean(axis=0)) @ matrix
        assert_allclose(made, np.hstack([z.clip(min=0), (-z).clip(min=0)]), atol=1e-10)


def test_lengths_zero_rows_and_cone_objects_change_nothing():
    sets = random_sets(5)
    expected = np.vstack(SetWhitener().fit_transform(sets))
    other = [sets[0] * 1e-200, cd.PolyhedralCone(sets[1]), np.vstack([sets[2], [0] * 5]) * 1e200]
    assert_allclose(np.vstack(SetWhitener().fit_transform(other)), expected, atol=1e-12)
    assert_array_equal(np.vstack(sets), np.vstack(random_sets(5)))


def test_it_finds_classes_that_a_strong_nuisance_hides():
    rng = np.random.default_rng(0)
    labels = np.arange(40) % 2
    sets = np.ones((40, 3, 12)) + rng.normal(0, 0.001, (40, 3, 12))
    sets[:, :, 0] += 0.05 * labels[:, None]
    sets[:, :, 1:3] += rng.uniform(-0.5, 0.5, (40, 3, 2))
    plain = ConeClassifier(pool=False, method="local")
    assert plain.fit(sets[:8], labels[:8]).score(sets[8:], labels[8:]) < 0.75
    model = make_pipeline(SetWhitener(power=1), plain)
    search = GridSearchCV(model, {"setwhitener__ridge": [10, 0.001]}, cv=2, error_score="raise")
    assert search.fit(sets[:16], labels[:16]).best_params_ == {"setwhitener__ridge": 0.001}
    assert search.score(sets[16:], labels[16:]) > 0.9


def test_a_whitener_stored_in_format_1_opens():
    """The file holds SetWhitener(power=1, ridge=1 / 3).fit([[[1, 0], [-1, 0]]])."""
    model = stored_pickle("whitener-v1")
    for copy in (model, pickle.loads(pickle.dumps(model))):
        assert_allclose(copy.transform([[[3, -4]]]), [[[0.3, 0, 0, 0.8]]])
    with pytest.raises(NotFittedError):
        clone(model).transform([[[3, -4]]])


@pytest.mark.parametrize(
    ("options", "sets", "message"),
    [
        ({"power": 0}, [np.eye(2)], "power must lie"),
        ({"ridge": 0}, [np.eye(2)], "ridge must be positive"),
        ({}, [], "no sets"),
        ({}, [[[1, 2], [3, 6]]], "one direction"),
        ({}, [np.eye(2), [[0, 0]]], r"X\[1\]: every row is zero"),
        ({}, [np.eye(2), [[1, np.inf]]], r"X\[1\]: row 0 holds infinity"),
        ({}, [cd.Subspace(np.eye(2))], r"X\[0\] is a Subspace"),
    ],
)
def test_bad_input_is_named(options, sets, message):
    with pytest.raises(ValueError, match=message):
        SetWhitener(**options).fit(sets)


def test_the_names_of_the_new_columns_follow_the_conventions():
    with pytest.raises(NotFittedError):
        SetWhitener().get_feature_names_out()
    plain = make_pipeline(SetWhitener()).fit([np.eye(2)])
    assert plain.get_feature_names_out().dtype == object
    assert plain.get_feature_names_out().tolist() == ["x0+", "x1+", "x0-", "x1-"]
    with pytest.raises(ValueError, match="should have length equal to number of features"):
        plain.get_feature_names_out(["u"])
    named = SetWhitener().fit([[{"u": 1, "v": 0}, {"u": 0, "v": 1}]])
    assert named.get_feature_names_out(["u", "v"]).tolist() == ["u+", "v+", "u-", "v-"]
    with pytest.raises(ValueError, match="not equal to feature_names_in_"):
        named.get_feature_names_out(["v", "u"])
