"""`SetReducer`: its means, the bound on what they lose, and scikit-learn's conventions."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import conedist as cd
from reference import unit
from samples import stored_pickle

pytest.importorskip("sklearn")
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from conedist.learn import ConeClassifier, NeighborsTransformer, SetReducer


def reduced(rows, n_rays):
    return SetReducer(n_rays, random_state=0).fit_transform([rows])[0]


def test_planted_clusters_become_their_means_with_the_largest_first(rng):
    clusters = [
        axis + 0.02 * rng.normal(size=(n, 9))
        for axis, n in zip(np.eye(9), (40, 20, 9, 3), strict=False)
    ]
    rows = rng.permutation(np.vstack([*clusters, np.zeros((5, 9))]))
    rows *= 10 ** rng.uniform(-200, 200, (len(rows), 1))
    before = rows.copy()
    assert_allclose(reduced(rows, 4), [unit(part).mean(axis=0) for part in clusters], atol=1e-14)
    assert_array_equal(rows, before)


def test_small_sets_and_repeated_rows_lose_nothing(rng):
    rows = rng.normal(size=(3, 5))
    assert_allclose(reduced(np.vstack([rows, np.zeros(5)]), 3), unit(rows))
    assert_allclose(reduced(cd.PolyhedralCone(rows), 3), unit(rows))
    assert_allclose(reduced(np.repeat(rows, [30, 20, 10], axis=0), 16), unit(rows))


def test_the_losses_bound_the_change_of_a_distance(rng):
    sets = [rng.random(12) + 0.3 * rng.random((30, 12)) for _ in range(5)]
    few = SetReducer(4, random_state=0).fit_transform(sets)
    assert all(cd.PolyhedralCone(a).contains(b) for a, b in zip(sets, few, strict=True))
    losses = np.array([cd.dis_r(a, b) for a, b in zip(sets, few, strict=True)])
    change = np.abs(cd.pairwise_distances(sets) - cd.pairwise_distances(few))
    assert change.max() > 0
    assert (change <= losses + losses[:, None]).all()


@pytest.mark.parametrize("random_state", [None, 3, np.random.RandomState(3)])
def test_a_fitted_reducer_gives_a_set_the_same_rows_in_any_company(rng, random_state):
    sets = list(rng.normal(size=(3, 40, 6)))
    reducer = SetReducer(5, random_state)
    first = reducer.fit_transform(sets)
    assert_array_equal(pickle.loads(pickle.dumps(reducer)).transform(sets[::-1]), first[::-1])
    assert_array_equal(reducer.transform(sets[1:2]), first[1:2])
    assert reducer.transform([]) == []


def test_the_seed_decides(rng):
    sets = rng.normal(size=(1, 60, 6))
    first, again, other = (SetReducer(5, seed).fit_transform(sets) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_in_a_search_over_a_pipeline(rng):
    labels = np.arange(8) % 2
    sets = [np.eye(6)[label] + 0.1 * rng.random((20 + i, 6)) for i, label in enumerate(labels)]
    model = make_pipeline(SetReducer(random_state=0), ConeClassifier())
    search = GridSearchCV(model, {"setreducer__n_rays": [1, 4]}, cv=2, error_score="raise")
    assert_array_equal(search.fit(sets, labels).predict(sets), labels)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames_come_in_the_fitted_order(library):
    frame = pytest.importorskip(library).DataFrame
    reducer = SetReducer(1).set_output(transform=library).fit([frame({"a": [1], "b": [1]})])
    (found,) = reducer.transform([frame({"b": [0, 0], "a": [1, 2]})])
    assert isinstance(found, frame)
    assert list(found.columns) == ["a", "b"]
    assert found.to_numpy().tolist() == [[1, 0]]
    with pytest.raises(ValueError, match="'c'"):
        reducer.transform([frame({"a": [1], "c": [1]})])


@pytest.mark.parametrize("estimator", [SetReducer(), NeighborsTransformer(symmetric=True)])
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_no_attributes_set_in_init,
        estimator_checks.check_parameters_default_constructible,
        estimator_checks.check_get_params_invariance,
        estimator_checks.check_set_params,
        estimator_checks.check_do_not_raise_errors_in_init_or_set_params,
        estimator_checks.check_mixin_order,
    ],
)
def test_conventions_of_scikit_learn(estimator, check):
    check(type(estimator).__name__, estimator)
    with pytest.raises(NotFittedError):
        clone(estimator).transform([[[1, 0]]])


@pytest.mark.parametrize(
    ("n_rays", "rows", "error", "message"),
    [
        (0, [[1, 0]], ValueError, "n_rays must be at least 1"),
        (2.5, [[1, 0]], TypeError, "n_rays must be an integer"),
        (1, [[0, 0]], ValueError, r"X\[0\]: every row is zero"),
        (1, [[1, 0], [1, np.nan]], ValueError, r"X\[0\]: row 1 holds NaN"),
        (1, [[1, 0], [-3, 0]], ValueError, r"X\[0\]: its rows cancel"),
        (1, cd.Subspace([[1, 0]]), ValueError, "no rows to take means of"),
    ],
)
def test_bad_input(n_rays, rows, error, message):
    with pytest.raises(error, match=message):
        reduced(rows, n_rays)


def test_a_stored_reducer_opens():
    """It has n_rays=1 and random_state=0, and was fitted in the plane."""
    reducer = stored_pickle("reducer-v1")
    assert reducer.get_params() == {"n_rays": 1, "random_state": 0}
    assert reducer.transform([[[3, 0], [0, 5]]])[0].tolist() == [[0.5, 0.5]]
    with pytest.raises(ValueError, match="SetReducer was stored in format 2, by a newer"):
        reducer.__setstate__(reducer.__getstate__() | {"format": 2})
