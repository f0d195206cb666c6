"""`nearest_cones` equals a stable sort of the full matrix."""

import numpy as np
import pytest

import conedist as cd
from reference import image_like, mixed_cones


def clustered(rng):
    """Near cones and far ones, so that most candidates can be ruled out."""
    centres = rng.random((4, 30)) ** 4
    return [centres[i % 4] + 0.1 * rng.random((rng.integers(1, 9), 30)) for i in range(24)]


def with_ties(rng):
    sets = image_like(rng, 5)
    return [sets[i] for i in rng.integers(5, size=24)]


def axes(rng):
    """Faces of the orthant and their opposites, whose distances take few values."""
    signs = rng.choice([1, 1, -1], 24)
    return [sign * np.eye(4)[rng.integers(4, size=rng.integers(1, 4))] for sign in signs]


def nearly_equal(rng):
    base = rng.random((4, 9))
    return [base + 10 ** rng.uniform(-9, -2) * rng.random((4, 9)) for _ in range(24)]


FAMILIES = [clustered, with_ties, axes, nearly_equal, lambda rng: mixed_cones(rng, 24, 3)]


@pytest.fixture(params=FAMILIES, ids=["clustered", "ties", "axes", "nearly equal", "mixed"])
def cones(request, rng):
    found = request.param(rng)
    return found[:7], found[5:]


def assert_sorted_matrix(X, Y, k, r, **keywords):
    matrix = cd.pairwise_distances(X, Y, r, **keywords)
    order = np.argsort(matrix, axis=1, kind="stable")[:, :k]
    distances, indices = cd.nearest_cones(X, Y, k, r, **keywords)
    assert np.array_equal(indices, order)
    assert np.array_equal(distances, np.take_along_axis(matrix, order, axis=1))


@pytest.mark.parametrize("r", [1, 2, np.inf])
def test_it_equals_the_sorted_matrix(cones, r):
    for k, n_jobs in ((1, 1), (4, 16), (19, 2)):
        assert_sorted_matrix(*cones, k, r, n_jobs=n_jobs)


@pytest.mark.parametrize("method", ["local", "kelley"])
def test_with_methods_that_prove_little(cones, method):
    assert_sorted_matrix(*cones, 2, 2, method=method)


@pytest.mark.parametrize("k", [1, 5])
def test_across_blocks_smaller_and_larger_than_k(cones, k, monkeypatch):
    monkeypatch.setattr("conedist._cones.collection.BLOCK_CONES", 3)
    assert_sorted_matrix(*cones, k, 2)


def test_out_is_filled_and_returned(rng):
    X = clustered(rng)
    out = np.full((5, 6), np.nan)[:, ::2], np.full((5, 3), -1, np.intp)
    found = cd.nearest_cones(X[:5], X[5:], 3, out=out)
    assert found[0] is out[0]
    assert found[1] is out[1]
    assert np.array_equal(out, cd.nearest_cones(X[:5], X[5:], 3))


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"k": 0}, ValueError, "k must be at least 1"),
        ({"k": 3}, ValueError, "k is 3, but Y holds only 2"),
        ({"k": 1.0}, TypeError, "k must be an integer"),
        ({"out": np.empty((1, 1))}, TypeError, "tuple of two"),
        ({"out": (np.empty((1, 1)), np.empty((1, 1)))}, ValueError, r"out\[1\].*float64"),
        ({"out": (np.empty((1, 2)), np.empty((1, 2), np.intp))}, ValueError, r"out\[0\].*\(1, 2\)"),
    ],
)
def test_bad_arguments(keywords, error, message):
    with pytest.raises(error, match=message):
        cd.nearest_cones([np.eye(2)], [np.eye(2)] * 2, **keywords)


def test_no_queries():
    assert [part.shape for part in cd.nearest_cones([], [np.eye(2)])] == [(0, 1), (0, 1)]
