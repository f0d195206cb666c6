"""Matrices of generator angles, and classifying by them."""

import pickle

import numpy as np
import pandas as pd
import pytest

import conedist as cd
from conedist._cones import collection
from generator_families import FAMILIES
from reference import image_like, mixed_cones, scipy_angle, unit
from samples import stored_pickle

REDUCTIONS = {"mean": np.mean, "min": np.min, "max": np.max}


def assert_agrees_with_scipy(X, Y):
    angles = [[[scipy_angle(Q, u) for u in unit(P)] for Q in Y] for P in X]
    for reduce, function in REDUCTIONS.items():
        expected = [list(map(function, row)) for row in angles]
        np.testing.assert_allclose(cd.pairwise_generator_angles(X, Y, reduce), expected, 0, 1e-9)


@pytest.mark.parametrize("family", FAMILIES)
def test_against_an_independent_solver(family, rng):
    for _ in range(8):
        P, Q = FAMILIES[family](rng)
        assert_agrees_with_scipy([P, *P[:, None]], [Q])


def test_every_kernel_and_every_kind_of_column(kernel, rng):
    X = [rng.normal(size=(count, 4)) + 1 for count in (1, 5, 100)]
    assert_agrees_with_scipy(X, mixed_cones(rng, 4))


@pytest.mark.parametrize(
    ("gap", "lean"), [(1e-3, 1), (1e-6, 1), (1e-9, 1), (1e-12, 1), (1e-6, 1e-4), (1e-9, 1e-4)]
)
def test_a_cone_that_nearly_holds_a_line(gap, lean):
    """The rays lie above a wedge of the plane z = 0, with weights of about lean / gap."""
    wedge = [[1, gap, 0], [-1, gap, 0]]
    rays = np.array([[0, lean, 1], [0.5, lean, 1], [1, lean, 1]])
    found = cd.pairwise_generator_angles(rays[:, None], [wedge])[:, 0]
    np.testing.assert_allclose(found, np.arctan2(1, np.hypot(rays[:, 0], lean)), 0, 1e-9)


def test_entries_are_those_of_explain_without_the_zero_rows(rng):
    X = [np.insert(rows, 1, 0, axis=0) for rows in image_like(rng, 4)]
    expected = [[np.nanmean(cd.explain(P, Q).angles) for Q in X] for P in X]
    np.testing.assert_allclose(cd.pairwise_generator_angles(X), expected, 0, 1e-12)


def test_the_same_bits_for_any_tiles_and_threads(rng, monkeypatch):
    X = [*image_like(rng, 30, n=9), *(rng.normal(size=(p, 9)) + 1 for p in (3, 20, 110, 270))]
    whole = cd.pairwise_generator_angles(X, n_jobs=1)
    assert not whole.diagonal().any()
    assert not np.array_equal(whole, whole.T)
    for i, j in (0, 1), (31, 2), (32, 31), (33, 32), (32, 33):
        assert cd.pairwise_generator_angles([X[i]], [X[j]]) == whole[i, j]
    np.testing.assert_array_equal(cd.pairwise_generator_angles(X, n_jobs=3), whole)
    monkeypatch.setattr(collection, "BLOCK_CONES", 7)
    np.testing.assert_array_equal(cd.pairwise_generator_angles(X, n_jobs=2), whole)
    np.testing.assert_array_equal(cd.pairwise_generator_angles(X, [x.copy() for x in X]), whole)


def test_the_generators_count_and_not_only_the_cone():
    X = [[[1, 0], [0, 1]], [[1, 0], [0, 1], [0, 2]]]
    assert cd.pairwise_generator_angles(X, [[[1, 0]]])[:, 0] == pytest.approx(
        [np.pi / 4, np.pi / 3]
    )


def test_out_progress_names_and_no_cones(rng, tmp_path, capsys):
    X = image_like(rng, 5, n=3)
    out = np.lib.format.open_memmap(tmp_path / "a.npy", "w+", np.float64, (5, 5))
    assert cd.pairwise_generator_angles(X, reduce="max", out=out, progress=True) is out
    assert "/25" in capsys.readouterr().err
    frames = [pd.DataFrame(rows, columns=list("xyz")) for rows in X]
    turned = [frame[["z", "x", "y"]] for frame in frames]
    np.testing.assert_array_equal(cd.pairwise_generator_angles(frames, turned, "max"), out)
    assert cd.pairwise_generator_angles([], X).shape == (0, 5)
    assert cd.pairwise_generator_angles(X, []).shape == (5, 0)


def test_errors():
    eye = np.eye(2)
    for reduce in "median", None, np.mean:
        with pytest.raises(ValueError, match=r"reduce must be one of \['mean', 'min', 'max'\]"):
            cd.pairwise_generator_angles([eye], reduce=reduce)
    with pytest.raises(TypeError, match=r"X\[1\] must be a PolyhedralCone.*but is <Subspace"):
        cd.pairwise_generator_angles([eye, cd.Subspace(eye)], [eye])
    with pytest.raises(ValueError, match=r"Y\[0\]: row 1 holds NaN"):
        cd.pairwise_generator_angles([eye], [[[1, 0], [np.nan, 0]]])


@pytest.fixture
def classifier():
    return pytest.importorskip("conedist.learn").ConeClassifier


@pytest.mark.parametrize("reduce", REDUCTIONS)
@pytest.mark.parametrize("options", [{}, {"pool": False}, {"subspace_dim": 2}])
def test_the_classifier_scores_by_the_reduced_angles(classifier, rng, reduce, options):
    train, test = image_like(rng, 6), image_like(rng, 3)
    model = classifier(reduce=reduce, **options).fit(train, list("abcabc"))

    def distance(P, members):
        pooled = unit(np.vstack(members))
        if "subspace_dim" in options:
            members = [cd.Subspace(np.linalg.svd(pooled)[2][:2])]
        elif "pool" not in options:
            members = [pooled]
        return min(REDUCTIONS[reduce]([scipy_angle(Q, u) for u in unit(P)]) for Q in members)

    expected = np.array([[distance(P, train[c::3]) for c in range(3)] for P in test])
    np.testing.assert_allclose(model.decision_function(test), -expected, 0, 1e-9)
    restored = pickle.loads(pickle.dumps(model))
    assert restored.predict(test).tolist() == ["abc"[c] for c in expected.argmin(axis=1)]


def test_an_outlier_decides_the_maximum_but_not_the_mean(classifier):
    train, query = [[[1, 0, 0]], [[1, 0, 1]]], [[1, 0.2, 0], [1, 0.1, 0], [0, 0, 1]]
    for reduce, label in (None, "b"), ("max", "b"), ("mean", "a"), ("min", "a"):
        assert classifier(reduce=reduce).fit(train, ["a", "b"]).predict([query]) == label
    with pytest.raises(ValueError, match="reduce must be one of"):
        classifier(reduce="median").fit(train, ["a", "b"])


def test_stored_classifiers_have_a_rule(classifier):
    first = stored_pickle("classifier-v1")
    assert first.get_params()["reduce"] is None
    query = first.cones_[1].generators
    assert (
        first.set_params(reduce="mean").predict([query]) == first.classes_[first.cone_classes_[1]]
    )
    assert stored_pickle("estimators-v2")[0].reduce == "mean"
