"""An entry of a matrix depends on its two cones alone."""

import itertools

import numpy as np
import pytest

import conedist as cd
from reference import image_like, mixed_cones

EXPONENTS = [1, 2, np.inf]


def ragged(rng):
    """Sizes and a dimension that fit no vector width, in both precisions."""
    sets = image_like(rng, 11, n=67, sizes=(1, 45))
    return [rows.astype(np.float32) if i % 2 else rows for i, rows in enumerate(sets)]


@pytest.fixture(params=[ragged, lambda rng: mixed_cones(rng, 11)], ids=["ragged", "mixed"])
def cones(request, rng):
    return request.param(rng)


def matrices(X, Y=None, **keywords):
    """Both ends of the angles, and of the distances for each exponent."""
    keywords["return_bounds"] = True
    distances = [cd.pairwise_distances(X, Y, r, **keywords) for r in EXPONENTS]
    return np.array([cd.pairwise_angles(X, Y, **keywords), *distances])


@pytest.mark.parametrize("method", ["auto", "local"])
def test_the_same_bits_for_any_number_of_threads(cones, method):
    expected = matrices(cones, method=method, n_jobs=1)
    for n_jobs in (2, 7, -1):
        assert np.array_equal(matrices(cones, method=method, n_jobs=n_jobs), expected)


def test_kelley_gives_the_same_bits_for_any_number_of_threads(rng):
    X = rng.normal(size=(5, 6, 6))
    one, many = (cd.pairwise_angles(X, method="kelley", n_jobs=jobs) for jobs in (1, 4))
    assert np.array_equal(one, many)
    assert one[1, 3] == cd.theta(X[1], X[3], method="kelley")


def test_the_same_bits_across_tiles(rng, kernel):
    X = image_like(rng, 40, n=300, sizes=(5, 40))
    expected = cd.pairwise_angles(X, n_jobs=1)
    order = rng.permutation(40)
    shuffled = cd.pairwise_angles([X[i] for i in order], n_jobs=5)
    assert np.array_equal(shuffled, expected[np.ix_(order, order)])


def test_single_calls_give_the_bits_of_the_matrix(cones, kernel):
    angles, *distances = matrices(cones[:6])
    for (i, P), (j, Q) in itertools.permutations(enumerate(cones[:6]), 2):
        result = cd.solve(P, Q)
        assert [result.angle, result.upper] == angles[:, i, j].tolist()
        assert cd.theta(P, Q) == angles[0, i, j]
        assert [cd.dis_r(P, Q, r) for r in EXPONENTS] == [d[0, i, j] for d in distances]


def test_a_rectangle_is_part_of_the_square(cones):
    assert np.array_equal(matrices(cones[:7], cones[4:]), matrices(cones)[..., :7, 4:])


@pytest.mark.parametrize(("limit", "value"), [("CONES", 1), ("CONES", 4), ("ENTRIES", 60)])
def test_the_same_bits_across_blocks(cones, limit, value, monkeypatch):
    expected = matrices(cones)
    monkeypatch.setattr(f"conedist._cones.collection.BLOCK_{limit}", value)
    assert np.array_equal(matrices(cones), expected)
    assert np.array_equal(matrices(cones[:5], cones[2:]), expected[..., :5, 2:])


def test_prepared_cones_give_the_bits_of_arrays(rng):
    sets = ragged(rng)
    some = [cd.PolyhedralCone(rows) if i % 3 else rows for i, rows in enumerate(sets)]
    assert np.array_equal(matrices(some), matrices(sets))


def test_a_bad_cone_in_a_later_block_is_named(rng, monkeypatch):
    monkeypatch.setattr("conedist._cones.collection.BLOCK_CONES", 2)
    X = rng.random((7, 3, 4))
    X[5, 1, 2] = np.nan
    with pytest.raises(ValueError, match=r"X\[5\]: row 1 holds NaN"):
        cd.pairwise_distances(X)
    with pytest.raises(ValueError, match=r"Y\[5\]: row 1 holds NaN"):
        cd.nearest_cones(X[:1], X)


@pytest.mark.parametrize("dtype", [np.float16, np.float32])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, -0.0])
def test_it_is_named_before_any_pair_is_computed(rng, monkeypatch, dtype, bad):
    monkeypatch.setattr("conedist._cones.collection.BLOCK_CONES", 2)
    monkeypatch.setattr("conedist._jobs.job.MatrixSpec.compute", lambda *_: pytest.fail("began"))
    X = rng.normal(size=(7, 3, 4)).astype(dtype)
    X[5] = bad
    with pytest.raises(ValueError, match=r"X\[5\]"):
        cd.pairwise_distances(X)


def test_empty_collections():
    assert cd.pairwise_distances([]).shape == (0, 0)
    assert cd.pairwise_angles([np.eye(2)], []).shape == (1, 0)
    assert cd.pairwise_angles(np.empty((0, 3, 2)), [np.eye(2)]).shape == (0, 1)


@pytest.mark.parametrize("call", [cd.pairwise_angles, cd.pairwise_distances, cd.nearest_cones])
def test_progress_is_shown_on_request_and_reaches_the_end(call, rng, capsys, monkeypatch):
    monkeypatch.setattr("conedist._cones.collection.BLOCK_CONES", 3)
    X = image_like(rng, 7)
    for Y in (X, X[:4]):
        quiet = call(X, Y)
        assert capsys.readouterr() == ("", "")
        assert np.array_equal(call(X, Y, progress=True), quiet)
        out, err = capsys.readouterr()
        assert not out
        assert "100%" in err.split("\r")[-1]
