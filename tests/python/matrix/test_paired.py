"""`paired_distances` and `paired_angles` are the diagonals of their matrices."""

import numpy as np
import pytest

import conedist as cd
from reference import mixed_cones


@pytest.mark.parametrize("block", [3, 1024])
def test_they_have_the_bits_of_the_diagonal(block, rng, monkeypatch):
    monkeypatch.setattr("conedist._cones.collection.BLOCK_CONES", block)
    for X, Y in (
        (mixed_cones(rng, 8, 4), rng.normal(size=(8, 3, 4))),
        rng.random((2, 8, 5, 20), "f"),
    ):
        for r in 1, np.inf:
            bounds = cd.pairwise_distances(X, Y, r, return_bounds=True)
            found = cd.paired_distances(X, Y, r, return_bounds=True, n_jobs=3)
            assert np.array_equal(found, [np.diag(plane) for plane in bounds])
        assert np.array_equal(cd.paired_angles(X, Y), np.diag(cd.pairwise_angles(X, Y)))


@pytest.mark.filterwarnings("ignore::conedist.NoDataWarning")
def test_arrays_of_any_type_and_order(kernel, rng):
    halves = np.arange(2**16, dtype=np.uint16).view(np.float16)
    halves = rng.permutation(halves[np.isfinite(halves)]).reshape(-1, 1, 4)
    others = rng.normal(size=halves.shape)
    expected = cd.paired_angles(halves.astype(float), others)
    for X in halves, np.asfortranarray(halves), halves.astype(">f4"):
        assert np.array_equal(cd.paired_angles(X, others), expected)


def test_out_names_and_no_pairs():
    out = np.full(4, np.nan)[::2]
    X, Y = [[{"x": 1, "y": 0}]] * 2, [[{"y": 0, "x": 1}], [{"y": 1, "x": 0}]]
    assert cd.paired_angles(X, Y, out=out) is out
    assert out.tolist() == [0, np.pi / 2]
    assert cd.paired_distances([], []).shape == (0,)


def test_an_open_bracket_warns(rng):
    with pytest.warns(cd.UncertifiedWarning, match="^3 of 3 "):
        cd.paired_distances(*rng.normal(size=(2, 3, 12, 12)), time_limit=1e-9)


@pytest.mark.parametrize(
    ("Y", "keywords", "message"),
    [
        ([np.eye(2)], {}, "X holds 2 cones and Y holds 1"),
        ([np.eye(3)] * 2, {}, "different dimensions"),
        ([np.eye(2), np.full((1, 2), np.inf, np.float16)], {}, r"Y\[1\]: row 0 holds infinity"),
        ([np.eye(2)] * 2, {"r": 0}, "r must lie"),
        ([np.eye(2)] * 2, {"out": np.empty((2, 2))}, r"out must have shape \(2,\)"),
    ],
)
def test_bad_arguments(Y, keywords, message):
    with pytest.raises(ValueError, match=message):
        cd.paired_distances([np.eye(2)] * 2, Y, **keywords)
