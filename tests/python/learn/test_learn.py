import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import subspace_angles
from sklearn.base import clone, is_classifier
from sklearn.calibration import CalibratedClassifierCV
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils import estimator_checks

import conedist as cd
from conedist.learn import ConeClassifier
from samples import stored_pickle

OPTIONS = [
    {},
    {"r": 1, "pool": False},
    {"r": np.inf},
    {"directed": True},
    {"directed": True, "pool": False},
    {"subspace_dim": 1},
    {"subspace_dim": 2, "pool": False},
]


def arc(*degrees):
    """Rays of the plane, whose angles can be read off."""
    return np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def chord(degrees):
    return 2 * np.sin(np.radians(degrees) / 2)


def ragged(seed=0, names=("pear", "apple", "cup"), each=4, noise=0.3):
    rng = np.random.default_rng(seed)
    centres = rng.random((len(names), 40)) ** 4
    codes = np.tile(np.arange(len(names)), each)
    sets = [centres[c] + noise * rng.random((rng.integers(3, 7), 40)) for c in codes]
    return sets, np.array(names)[codes]


# Class "a" covers 0-10 and 30-40 degrees, "b" 22-24 and "c" 80-90. The query is 18-20.
ARCS = [arc(80, 90), arc(0, 10), arc(22, 24), arc(30, 40)], ["c", "a", "b", "a"]


@pytest.mark.parametrize(
    ("options", "distances", "label"),
    [
        ({"r": 1}, [chord(20), 2 * chord(4), chord(62) + chord(70)], "b"),
        ({}, [chord(20), 2**0.5 * chord(4), np.hypot(chord(62), chord(70))], "b"),
        ({"r": np.inf, "pool": False}, chord([18, 4, 70]), "b"),
        ({"directed": True}, np.radians([0, 4, 62]), "a"),
        ({"directed": True, "pool": False}, np.radians([10, 4, 62]), "b"),
        ({"subspace_dim": 1, "r": np.inf}, chord([1, 4, 66]), "a"),
    ],
)
def test_known_distances_in_the_plane(options, distances, label):
    model = ConeClassifier(**options).fit(*ARCS)
    assert model.classes_.tolist() == ["a", "b", "c"]
    assert_allclose(-model.decision_function([arc(18, 20)]), [distances], atol=1e-9)
    assert model.predict([arc(18, 20)]).tolist() == [label]


def test_two_classes_give_one_score_that_is_positive_for_the_second():
    model = ConeClassifier(directed=True).fit([arc(60), arc(0)], ["yes", "no"])
    assert_allclose(model.decision_function([arc(10), arc(45)]), np.radians([-40, 30]))
    assert model.predict([arc(10), arc(45)]).tolist() == ["no", "yes"]


def test_subspaces_are_compared_by_their_largest_principal_angle():
    sets, _ = ragged()
    model = ConeClassifier(subspace_dim=2, directed=True).fit(sets[:3], [0, 1, 2])
    bases = [np.linalg.svd(s.T / np.linalg.norm(s, axis=1))[0][:, :2] for s in sets[:4]]
    expected = [subspace_angles(bases[3], basis).max() for basis in bases[:3]]
    assert_allclose(-model.decision_function(sets[3:4]), [expected], atol=1e-10)


@pytest.mark.parametrize("options", OPTIONS)
def test_predict_is_the_best_score_whatever_the_lengths_of_the_rows(options):
    sets, labels = ragged(noise=3)
    model = ConeClassifier(**options).fit(sets[:6], labels[:6])
    scores = model.decision_function(sets[6:])
    assert_array_equal(model.predict(sets[6:]), model.classes_[scores.argmax(axis=1)])
    rng = np.random.default_rng(1)
    scaled = [s * 10.0 ** rng.integers(-200, 200, (len(s), 1)) for s in sets]
    again = ConeClassifier(**options).fit(scaled[:6], labels[:6]).decision_function(scaled[6:])
    assert_allclose(again, scores, atol=1e-9)


@pytest.mark.parametrize("options", OPTIONS)
def test_ties_go_to_the_first_class(options):
    model = ConeClassifier(**options).fit([arc(0, 10)] * 3, ["z", "m", "q"])
    assert model.predict([arc(30, 40)]).tolist() == ["m"]


@pytest.mark.parametrize(
    "form",
    [np.stack, iter, lambda s: [a.tolist() for a in s], lambda s: list(map(cd.PolyhedralCone, s))],
)
def test_every_form_of_input_gives_the_same_scores(form):
    sets, labels = ragged()
    sets = [s[:3] for s in sets]
    expected = ConeClassifier().fit(sets[:6], labels[:6]).decision_function(sets[6:])
    model = ConeClassifier().fit(form(sets[:6]), labels[:6])
    assert_array_equal(model.decision_function(form(sets[6:])), expected)


def test_subspaces_pool_into_their_sum_and_keep_both_signs():
    x, y, z = np.eye(3)
    sets = [cd.Subspace([x]), cd.Subspace([y]), cd.Subspace([x]), [z]]
    plane, half_plane = ConeClassifier().fit(sets, [0, 0, 1, 1]).cones_
    assert plane.dim == 2
    assert -x - y in plane
    assert z - x in half_plane
    assert -z not in half_plane


def test_revolution_cones_work_but_cannot_be_pooled():
    sets = [cd.RevolutionCone(axis, 0.1) for axis in np.eye(3)]
    assert ConeClassifier(pool=False).fit(sets, [5, 7, 7]).predict(sets).tolist() == [5, 7, 7]
    with pytest.raises(ValueError, match=r"X\[1\] is a RevolutionCone.*pool=False"):
        ConeClassifier().fit(sets, [5, 7, 7])


@pytest.mark.filterwarnings("error")
def test_one_set_a_class_one_class_and_no_queries():
    sets = [arc(3 * i) for i in range(30)]
    assert ConeClassifier().fit(sets, range(30)).score(sets[:5], range(5)) == 1
    for directed in (False, True):
        model = ConeClassifier(directed=directed).fit(sets[:2], ["only"] * 2)
        assert model.predict(sets[5:6]).tolist() == ["only"]
        assert model.predict([]).shape == (0,)
        assert model.decision_function([]).shape == (0, 1)


def test_the_training_arrays_are_copied():
    sets = [arc(0), arc(90)]
    model = ConeClassifier().fit(sets, [0, 1])
    sets[0][:] = arc(180)
    assert model.predict([arc(10)]).tolist() == [0]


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
def test_conventions_of_scikit_learn(check):
    assert is_classifier(ConeClassifier())
    check("ConeClassifier", ConeClassifier())


def test_model_selection_over_ragged_sets():
    sets, labels = ragged()
    assert cross_val_score(ConeClassifier(), sets, labels, cv=2).tolist() == [1, 1]
    undo = FunctionTransformer(lambda sets: [np.abs(s) for s in sets])
    grid = {"coneclassifier__r": [1, np.inf], "coneclassifier__pool": [True, False]}
    search = GridSearchCV(make_pipeline(undo, ConeClassifier()), grid, cv=2, error_score="raise")
    assert_array_equal(search.fit(sets, labels).predict([-s for s in sets]), labels)


def test_scores_serve_ranking_and_calibration():
    sets, labels = ragged(names=("yes", "no"))
    assert cross_val_score(ConeClassifier(), sets, labels, cv=2, scoring="roc_auc").min() == 1
    calibrated = CalibratedClassifierCV(ConeClassifier(), cv=2).fit(sets, labels)
    assert_array_equal(calibrated.predict_proba(sets)[:, 1] > 0.5, labels == "yes")


@pytest.mark.parametrize("options", OPTIONS)
def test_pickle_and_clone(options):
    sets, labels = ragged()
    model = ConeClassifier(**options).fit(sets[:6], labels[:6])
    loaded = pickle.loads(pickle.dumps(model))
    assert vars(loaded).keys() == vars(model).keys()
    assert_allclose(loaded.decision_function(sets), model.decision_function(sets), atol=1e-12)
    assert clone(model).get_params() == model.get_params()
    with pytest.raises(NotFittedError):
        clone(model).predict(sets)


def test_a_classifier_stored_in_format_1_opens():
    """The file holds ConeClassifier(np.inf, pool=False).fit(*ARCS)."""
    model = stored_pickle("classifier-v1")
    assert_allclose(-model.decision_function([arc(18, 20)]), [chord([18, 4, 70])])
    assert clone(model).fit(*ARCS).predict([arc(85)]).tolist() == ["c"]


def test_a_newer_format_is_refused():
    state = ConeClassifier().__getstate__() | {"format": 3}
    with pytest.raises(ValueError, match="ConeClassifier was stored in format 3, by a newer"):
        ConeClassifier().__setstate__(state)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"r": 0.5}, "r must lie"),
        ({"pool": "no"}, "pool must be True or False"),
        ({"directed": None}, "directed must be True or False"),
        ({"subspace_dim": 0}, "subspace_dim must be at least 1"),
        ({"method": "fast"}, "method must be one of"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_parameters_are_refused_by_fit(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ConeClassifier(**options).fit(*ARCS)


@pytest.mark.parametrize(
    ("sets", "labels", "message"),
    [
        ([], [], "no sets"),
        (arc(0, 10), [0, 1], "sequence of cones"),
        ([arc(0), arc(9)], None, "needs a label"),
        ([arc(0, 5), arc(9)], [0, 0, 1], "2 sets, but y holds 3"),
        ([arc(0), arc(9)], [0, 0.5], r"y\[1\] is 0.5"),
        ([arc(0), arc(9)], ["a", np.nan], r"y\[1\] is nan"),
        ([arc(0), arc(9)], ["a", None], r"y\[1\] is None"),
        ([arc(0), arc(9)], ["1", 1], "mixes kinds"),
        ([arc(0), [[1, 0], [np.nan, 1]]], [0, 0], r"X\[1\].*row 1"),
        ([arc(0), [[0, 0]]], [0, 0], r"X\[1\].*zero"),
        ([arc(0), [[1, 2, 3]]], [0, 1], "different dimensions"),
    ],
)
def test_bad_training_data_is_named_and_leaves_the_model_whole(sets, labels, message):
    model = ConeClassifier().fit(*ARCS)
    with pytest.raises(ValueError, match=message):
        model.fit(sets, labels)
    assert model.predict([arc(85)]).tolist() == ["c"]


def test_queries_of_another_dimension_are_refused():
    with pytest.raises(ValueError, match=r"\(2, 3\).*2 features.*transpose"):
        ConeClassifier().fit(*ARCS).predict([arc(1, 2, 3).T])


def test_scikit_learn_is_needed_only_here():
    code = "import sys; sys.modules['sklearn'] = None; import conedist; import conedist.learn"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[learn]"' in run.stderr.splitlines()[-1]


def test_eth80_labels_follow_the_reference_angles(shared):
    with np.load(shared / "eth80" / "cnn.npz") as data:
        sets, labels = data["sets"], data["labels"]
    half_sines = np.sin(np.load(shared / "eth80" / "cnn-angles.npy") / 2)
    expected = 2 * (half_sines + half_sines.T)[1::5, ::10]
    model = ConeClassifier(r=1).fit(sets[::10], labels[::10])
    assert_allclose(-model.decision_function(sets[1::5]), expected, atol=1e-6)
    assert_array_equal(model.predict(sets[1::5]), labels[::10][expected.argmin(axis=1)])
