"""`nearest_cones` equals a stable sort of the full matrix."""

import subprocess
import sys
from pathlib import Path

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


def tokens(rng):
    """Signed sets on which only the ascent rules pairs out. Some rows are dependent."""
    topics = rng.normal(size=(3, 12, 40))
    sets = [topics[i % 3][: rng.integers(6, 13)] + 0.3 for i in range(24)]
    sets = [rows + 0.4 * rng.normal(size=rows.shape) for rows in sets]
    sets[3], sets[8] = sets[20][::-1], np.vstack([sets[8], sets[8][0] - sets[8][1] + sets[8][2]])
    sets[9] = np.vstack([sets[9], sets[9][:3] + 1e-4 * rng.normal(size=(3, 40))])
    return sets


def crowded(rng):
    return [rng.random(3) + 0.3 * rng.random((rng.integers(3, 80), 3)) for _ in range(24)]


FAMILIES = [
    tokens,
    crowded,
    clustered,
    with_ties,
    axes,
    nearly_equal,
    lambda rng: mixed_cones(rng, 24, 3),
]


@pytest.fixture(
    params=FAMILIES, ids=["tokens", "crowded", "clustered", "ties", "axes", "nearly equal", "mixed"]
)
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


def matrix_of(X, Y, reduce):
    if reduce:
        return cd.pairwise_generator_angles(X, Y, reduce)
    return cd.pairwise_distances(X, Y)


@pytest.mark.parametrize("block", [5, 1024])
@pytest.mark.parametrize("reduce", [None, "mean", "min", "max"])
@pytest.mark.parametrize("family", FAMILIES[:6])
def test_among_the_others_and_within_a_radius(family, reduce, block, rng, monkeypatch):
    monkeypatch.setattr("conedist._cones.collection.BLOCK_CONES", block)
    X = family(rng)[:16]
    matrix = matrix_of(X, None, reduce) + np.diag([np.inf] * 16)
    order = np.argsort(matrix, axis=1, kind="stable")
    values = np.take_along_axis(matrix, order, axis=1)
    for k, n_jobs in ((1, 1), (3, 4), (15, 1)):
        found = cd.nearest_cones(X, k=k, reduce=reduce, n_jobs=n_jobs)
        assert np.array_equal(found, (values[:, :k], order[:, :k]))
    for radius in (0, values[2, 3]):  # It is inclusive.
        distances, indices = cd.cones_within(X, radius=radius, reduce=reduce)
        assert len(distances) == len(indices) == 16
        for i, count in enumerate((matrix <= radius).sum(axis=1)):
            assert np.array_equal([distances[i], indices[i]], [values[i, :count], order[i, :count]])


def test_a_gallery_that_is_the_queries_holds_each_of_them(rng):
    X = tokens(rng)[:3]
    assert np.array_equal(cd.nearest_cones(X, X)[1][:, 0], range(3))
    assert [list(found) for found in cd.cones_within(X, X, radius=0)[1]] == [[0], [1], [2]]
    assert cd.cones_within([], X, radius=1) == ([], [])


def test_an_open_bracket_within_the_radius_warns(rng):
    with pytest.warns(cd.UncertifiedWarning, match="^6 of 6 "):
        cd.cones_within(rng.normal(size=(3, 12, 12)), radius=3, time_limit=1e-9)


def test_a_result_that_cannot_fit_gets_advice():
    rays = np.broadcast_to(np.ones((1, 2)), (3_000_000, 1, 2))
    with pytest.raises(MemoryError, match=r"2,000,000 neighbours for each of 3,000,000.*lower k"):
        cd.nearest_cones(rays, k=2_000_000)


def test_bad_searches():
    X = [np.eye(2)] * 2
    with pytest.raises(ValueError, match="k is 2, but each cone of X has only 1 others"):
        cd.nearest_cones(X, k=2)
    for radius in (-1, np.nan):
        with pytest.raises(ValueError, match="radius must be at least 0"):
            cd.cones_within(X, radius=radius)
    with pytest.raises(ValueError, match="reduce"):
        cd.nearest_cones(X, reduce="median")
    with pytest.raises(TypeError, match="directed must be True or False"):
        cd.nearest_cones(X, directed="yes")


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


def test_a_short_search_finds_no_fault():
    script = Path(__file__).resolve().parents[2] / "fuzz" / "search_neighbours.py"
    done = subprocess.run([sys.executable, script, "0", "20"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "collections: 20\nfaults: 0\n"), done.stderr
