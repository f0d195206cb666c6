"""Subspaces and their principal angles."""

import numpy as np
import pytest
from scipy.linalg import subspace_angles

import conedist as cd
from reference import assert_witnesses, dis, rotation

RIGHT = np.pi / 2


def planted(rng, angles, n):
    """Two bases with the given principal angles, each mixed so that they do not show."""
    k = len(angles)
    axes = rotation(rng, 2 * k, n)
    turned = np.cos(angles)[:, None] * axes[:k] + np.sin(angles)[:, None] * axes[k:]
    return cd.Subspace(rotation(rng, k) @ axes[:k]), cd.Subspace(rotation(rng, k) @ turned)


@pytest.mark.parametrize(
    ("p", "q", "n"), [(1, 1, 2), (3, 3, 9), (2, 5, 8), (4, 5, 6), (14, 14, 90)]
)
def test_the_closed_form_agrees_with_scipy(p, q, n, rng):
    """Theorem 4.1; for r = inf and p = q it is the spectral distance of Remark 4.2."""
    U, V = rng.normal(size=(p, n)), rng.normal(size=(q, n))
    P, Q = cd.Subspace(U), cd.Subspace(V)
    expected = subspace_angles(U.T, V.T)[::-1]
    forward, backward = expected[-1], expected[-1] if p == q else RIGHT
    # SciPy takes some angles of zero from their cosines.
    assert cd.principal_angles(P, Q) == pytest.approx(expected, abs=1e-7)
    assert cd.principal_angles(V, U) == pytest.approx(cd.principal_angles(P, Q), abs=1e-13)
    for first, second, angle in ((P, Q, forward), (Q, P, backward)):
        result = cd.solve(first, second)
        assert result.angle == pytest.approx(angle, abs=1e-12)
        assert result.certified
        assert_witnesses(first, second, result)
    for r in (1, 2, 3, np.inf):
        assert cd.dis_r(P, Q, r) == pytest.approx(dis(forward, backward, r), abs=1e-12)


@pytest.mark.parametrize(
    "angles",
    [
        [0, 1e-11, 1e-9],
        [1e-9, 1e-3, 0.0101],
        [1e-9, 0.7, RIGHT - 1e-9],
        [RIGHT - 3e-9, RIGHT - 2e-9, RIGHT - 1e-9],
        [0.2, RIGHT - 0.0102, RIGHT - 0.0101],
        [RIGHT - 1e-3, RIGHT - 1e-7, RIGHT],
        [0.5, 0.5, 0.5],
    ],
)
@pytest.mark.parametrize("n", [6, 200])
def test_planted_angles_near_zero_and_near_a_right_angle(angles, n, rng):
    P, Q = planted(rng, np.array(angles), n)
    assert cd.principal_angles(P, Q) == pytest.approx(angles, abs=1e-12)
    result = cd.solve(P, Q)
    assert result.angle == pytest.approx(angles[-1], abs=1e-12)
    assert result.upper >= angles[-1] - 1e-15
    assert result.angle == cd.theta(P, Q)
    assert_witnesses(P, Q, result, tol=1e-8)


@pytest.mark.parametrize(("p", "q", "n"), [(1, 2, 3), (2, 2, 4), (3, 2, 5), (3, 5, 8), (4, 4, 60)])
def test_the_polyhedral_solver_agrees_on_plus_and_minus_a_basis(p, q, n, rng):
    U, V = rng.normal(size=(p, n)), rng.normal(size=(q, n))
    expected = cd.theta(cd.Subspace(U), cd.Subspace(V))
    for P in (np.vstack([U, -U]), np.vstack([U, -U.sum(axis=0)]), cd.Subspace(U)):
        for Q in (np.vstack([V, -V]), cd.Subspace(V)):
            result = cd.solve(P, Q)
            assert result.certified
            assert result.angle == pytest.approx(expected, abs=1e-9)
            assert result.upper >= expected - 1e-12


def test_a_subspace_against_the_orthant():
    """A unit vector with sum zero has a positive part of length at least 1 / √n."""
    for n in (2, 3, 6):
        plane = cd.Subspace(np.eye(n) - 1 / n)
        assert cd.theta(plane, np.eye(n)) == pytest.approx(np.arccos(n**-0.5), abs=1e-9)
        assert cd.theta(np.eye(n), plane) == pytest.approx(RIGHT, abs=1e-9)


def test_any_spanning_rows_give_an_orthonormal_basis(rng):
    rows = rng.normal(size=(20, 3)) @ rng.normal(size=(3, 8))
    rows[4] = 0
    space = cd.Subspace(rows)
    assert (space.dim, space.ambient_dim) == (3, 8)
    assert space.basis @ space.basis.T == pytest.approx(np.eye(3), abs=1e-14)
    assert rows @ space.basis.T @ space.basis == pytest.approx(rows, abs=1e-12)


def test_the_rank_tolerance():
    rows = [[1, 0, 0], [1, 1e-6, 0], [1, 0, 1e-12]]
    assert [cd.Subspace(rows, tol).dim for tol in (1e-3, 1e-9, 0)] == [1, 2, 3]
    assert cd.Subspace(rows).dim == 2


def test_from_data_takes_the_leading_directions(rng):
    directions = rotation(rng, 4, 9)
    data = rotation(rng, 4, 30).T @ np.diag([9, 5, 2, 1e-3]) @ directions
    for k in (1, 2, 3, 4):
        for scale in (1, 1e-200, 1e200):
            space = cd.Subspace.from_data(scale * data, k)
            assert space.dim == k
            assert cd.principal_angles(space, directions[:k]).max() < 1e-10
    assert cd.Subspace.from_data(data, 100).dim == 4
    assert cd.Subspace.from_data(data, 4, rank_tol=0.01).dim == 3
    with pytest.raises(ValueError, match="k must be at least 1, but is 0"):
        cd.Subspace.from_data(data, 0)


def test_from_data_does_not_centre():
    space = cd.Subspace.from_data([[10, 1], [10, -1]], 1)
    assert np.abs(space.basis[0]) == pytest.approx([1, 0])


def test_principal_angles_refuse_other_cones():
    with pytest.raises(TypeError, match="Q must be a Subspace"):
        cd.principal_angles(np.eye(2), cd.PolyhedralCone(np.eye(2)))
