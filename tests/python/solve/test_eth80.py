"""Real image sets, against angles from SciPy's NNLS."""

import numpy as np
import pytest

import conedist as cd
from reference import assert_witnesses, dis


@pytest.fixture(scope="module", params=["cnn", "pixels"])
def eth80(request, shared):
    folder = shared / "eth80"
    with np.load(folder / f"{request.param}.npz") as file:
        return file["sets"], np.load(folder / f"{request.param}-angles.npy")


def test_every_angle_matches_and_is_proved(eth80, kernel):
    sets, expected = eth80
    lower, upper = cd.pairwise_angles(sets, return_bounds=True)
    assert cd.vector_kernel() == kernel
    assert np.abs(lower - expected).max() < 1e-9
    assert (upper >= expected - 1e-12).all()
    assert (upper - lower).max() <= 1e-4


@pytest.mark.parametrize("r", [1, 2, np.inf])
def test_distances_and_neighbours(eth80, r):
    sets, angles = eth80
    expected = dis(angles, angles.T, r)[::10, 1::2]
    found = cd.pairwise_distances(sets[::10], sets[1::2], r)
    assert np.abs(found - expected).max() < 2e-9
    distances, indices = cd.nearest_cones(sets[::10], sets[1::2], 3, r)
    assert np.array_equal(indices, np.argsort(expected, axis=1)[:, :3])
    assert np.array_equal(distances, np.sort(found, axis=1)[:, :3])


def test_witnesses(eth80):
    sets, angles = eth80
    for i, j in [(0, 1), (25, 47), (79, 3)]:
        result = cd.solve(sets[i], sets[j])
        assert result.angle == pytest.approx(angles[i, j], abs=1e-9)
        assert_witnesses(sets[i], sets[j], result)


def test_pooled_sets_are_no_further_than_their_parts(eth80):
    sets, angles = eth80
    pooled = np.vstack(sets[1:6])
    into, back = cd.solve(sets[0], pooled), cd.solve(pooled, sets[0])
    assert into.certified
    assert back.certified
    assert_witnesses(sets[0], pooled, into)
    assert into.angle <= angles[0, 1:6].min() + 1e-9
    assert back.angle >= angles[1:6, 0].max() - 1e-9
