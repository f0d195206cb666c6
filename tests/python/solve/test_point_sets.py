"""dis_r between finite point sets."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import directed_hausdorff

import conedist as cd


@pytest.mark.parametrize("n", [1, 2, 17])
def test_it_agrees_with_scipy(n, rng):
    for _ in range(20):
        C, D = (rng.normal(size=(rng.integers(1, 60), n)) for _ in range(2))
        both = directed_hausdorff(C, D)[0], directed_hausdorff(D, C)[0]
        assert cd.set_distance(C, D, np.inf) == pytest.approx(max(both), rel=1e-14)  # Hausdorff
        assert cd.set_distance(C, D, 1) == pytest.approx(sum(both), rel=1e-14)  # Eggleston
        assert cd.set_distance(C, D) == pytest.approx(np.hypot(*both), rel=1e-14)
        assert cd.set_distance(C, D, 1e6) == pytest.approx(max(both), rel=1e-6)


@pytest.mark.parametrize("r", [1, 2, 4.5, np.inf])
def test_the_metric_axioms(r, rng):
    """Propositions 2.3 and 2.4, on a grid so coarse that sets overlap and coincide."""
    sets = [rng.integers(0, 2, (rng.integers(1, 6), 2)) for _ in range(20)]
    d = np.array([[cd.set_distance(C, D, r) for D in sets] for C in sets])
    assert np.array_equal(d, d.T)
    assert (d[:, None, :] <= d[:, :, None] + d[None, :, :] + 1e-14).all()
    for (i, C), (j, D) in itertools.product(enumerate(sets), repeat=2):
        assert (d[i, j] == 0) == (set(map(tuple, C)) == set(map(tuple, D)))


def test_the_origin_is_a_point_like_any_other():
    assert cd.set_distance([[0, 0]], [[0, 0], [3, 4]]) == 5


def test_near_points_far_from_the_origin():
    assert cd.set_distance([[1e8, 0]], [[1e8, 1e-8]], np.inf) == 1e-8


def test_bad_points():
    with pytest.raises(ValueError, match="D: row 1 holds NaN"):
        cd.set_distance([[0.0]], [[1], [np.nan]])
    with pytest.raises(ValueError, match="C has no rows"):
        cd.set_distance(np.empty((0, 2)), [[1, 2]])
