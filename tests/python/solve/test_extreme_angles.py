"""The largest and the smallest angle between two cones."""

import itertools

import numpy as np
import pytest

import conedist as cd
from descriptions import by_inequalities, enumerated_max_angle, small_pair
from reference import (
    angle_between,
    mixed_cones,
    model_of,
    rotation,
    schur,
    scipy_angle,
    unit,
)


def assert_holds(result, truth, P, Q, apart):
    assert result.angle - 1e-9 <= truth <= result.upper + 1e-9
    assert max(scipy_angle(P, result.u), scipy_angle(Q, result.v)) < 1e-8
    assert angle_between(result.u, result.v) == pytest.approx(apart, abs=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_against_enumeration_of_faces(seed):
    rng = np.random.default_rng(seed)
    for _ in range(40):
        P, Q = small_pair(rng, 4)
        largest, smallest = enumerated_max_angle(P, Q), np.pi - enumerated_max_angle(P, -Q)
        for p, q in itertools.product((P, by_inequalities(P)), (Q, by_inequalities(Q))):
            most, least = cd.max_angle(p, q), cd.min_angle(p, q)
            assert most.certified
            assert least.certified
            assert_holds(most, largest, P, Q, most.angle)
            assert_holds(least, smallest, P, Q, least.upper)


@pytest.mark.parametrize("n", [3, 5, 20, 50])
def test_the_schur_families(n):
    for Q, angle in ((np.eye(n), np.arccos(-np.sqrt(1 - 1 / n))), (schur(n), (n - 1) * np.pi / n)):
        result = cd.max_angle(schur(n), Q)
        assert result.certified
        assert result.angle == pytest.approx(angle, abs=1e-9)


def test_every_pair_of_kinds_against_samples():
    rng = np.random.default_rng(3)
    cones = mixed_cones(rng, 12, 3)
    points = [model_of(cone).sample(rng, 400) for cone in cones]
    for (P, u), (Q, v) in itertools.product(zip(cones, points, strict=True), repeat=2):
        nearest, farthest = (
            model_of(Q).nearest(u)[0].min(),
            np.pi - model_of(Q).nearest(-u)[0].min(),
        )
        most, least = cd.max_angle(P, Q), cd.min_angle(P, Q)
        assert most.certified
        assert least.certified
        assert max(farthest, angle_between(u[:, None], v[:20]).max()) <= most.upper + 1e-12
        assert least.angle <= nearest + 1e-12
        assert_holds(most, most.angle, P, Q, most.angle)
        assert_holds(least, least.upper, P, Q, least.upper)


def test_subspaces_give_their_least_principal_angle():
    rng = np.random.default_rng(4)
    for angle in (0, 1e-10, 0.3, np.pi / 2 - 1e-10):
        a, b, c, d, _ = rotation(rng, 5)
        P, Q = cd.Subspace([a, b]), cd.Subspace([np.cos(angle) * a + np.sin(angle) * c, d])
        assert cd.min_angle(P, Q).upper == pytest.approx(angle, abs=1e-13)
        assert cd.max_angle(P, Q).angle == pytest.approx(np.pi - angle, abs=1e-13)


def test_narrow_cones_keep_their_digits():
    P = unit(np.c_[np.ones(6), 1e-9 * np.random.default_rng(5).normal(size=(6, 4))])
    result = cd.max_angle(P, P, tol=1e-13)
    assert result.certified
    assert result.angle == pytest.approx(angle_between(P[:, None], P).max(), rel=1e-6)


def test_symmetry_rotation_and_the_order_of_the_four_angles():
    rng = np.random.default_rng(6)
    for _ in range(10):
        P, Q = rng.normal(size=(2, 12, 30))
        turn = rotation(rng, 30, 35)
        most, least = cd.max_angle(P, Q), cd.min_angle(P, Q)
        disguised = np.vstack([Q, rng.random((4, 12)) @ Q])[::-1] * 7 @ turn, P @ turn
        assert cd.max_angle(*disguised).angle == pytest.approx(most.angle, abs=1e-4)
        assert cd.min_angle(*disguised).upper == pytest.approx(least.upper, abs=1e-4)
        assert least.upper < cd.theta(P, Q) < most.angle
        assert least.upper < cd.theta_hat(P, Q) < most.angle


@pytest.mark.parametrize("keywords", [{"method": "local"}, {"time_limit": 1e-9}, {"tol": 0}])
def test_stopping_early_leaves_a_true_bracket(keywords):
    P, Q = np.random.default_rng(7).normal(size=(2, 5, 8))
    result = cd.max_angle(P, Q, **keywords)
    assert result.angle - 1e-12 <= enumerated_max_angle(P, Q) <= result.upper
    assert angle_between(result.u, result.v) >= result.angle - 1e-12


def test_bad_arguments():
    with pytest.raises(ValueError, match="method must be one of"):
        cd.max_angle([[1, 0]], [[0, 1]], method="kelley")
    with pytest.raises(ValueError, match="different dimensions"):
        cd.min_angle([[1, 0]], [[0, 1, 0]])
