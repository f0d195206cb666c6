"""The statements of de Oliveira, Sessa and Sossa (2025) that give a value or an identity.

Those on subspaces, revolution cones, point sets and Kelley's loop are in the files of these topics.
"""

import itertools

import numpy as np
import pytest

import conedist as cd
from reference import (
    angle_between,
    dis,
    generators_of,
    mixed_cones,
    model_of,
    rotation,
    sampled_theta,
    scipy_angle,
    unit,
)

TOL = 1e-4
EXPONENTS = [1, 1.5, 2, 7, np.inf]


def turned(cone, turn):
    if isinstance(cone, cd.RevolutionCone):
        return cd.RevolutionCone(cone.axis @ turn, cone.half_angle)
    return type(cone)(generators_of(cone) @ turn)


def on_circle(angles):
    return np.column_stack([np.cos(angles), np.sin(angles)])


def test_the_angle_is_invariant_under_orthogonal_maps(rng):
    """Proposition 2.1."""
    cones, turn = mixed_cones(rng, 16), rotation(rng, 4)
    moved = [turned(cone, turn) for cone in cones]
    assert np.abs(cd.pairwise_angles(moved) - cd.pairwise_angles(cones)).max() < 1e-7


def test_the_min_max_angle_is_supplementary_and_no_smaller(rng):
    """Proposition 2.2, and the inequality after it."""
    for P, Q in itertools.permutations(mixed_cones(rng, 8), 2):
        assert cd.theta(P, Q) + cd.theta_hat(P, -Q) == pytest.approx(np.pi, abs=1e-12)
        assert cd.theta(P, Q) <= cd.theta_hat(Q, P) + 1e-12


def test_the_definitions_on_arcs_of_a_circle(rng):
    """Both angles, and Theorem 2.5: Dis_r is dis_r between the cones' unit vectors."""
    for _ in range(20):
        starts, widths = rng.uniform(0, 2 * np.pi, 2), rng.uniform(0, 3, 2)
        u, v = (on_circle(np.linspace(a, a + w, 301)) for a, w in zip(starts, widths, strict=True))
        P, Q = u[[0, -1]], v[[0, -1]]
        angles = angle_between(u[:, None], v)
        assert cd.theta(P, Q) == pytest.approx(angles.min(axis=1).max(), abs=0.01)
        assert cd.theta_hat(P, Q) == pytest.approx(angles.max(axis=1).min(), abs=0.01)
        for r in EXPONENTS:
            assert cd.dis_r(P, Q, r) == pytest.approx(cd.set_distance(u, v, r), abs=0.02)


def test_the_example_of_a_strict_inequality():
    """Example 1."""
    P = cd.RevolutionCone(on_circle([np.pi / 3])[0], np.pi / 12)
    Q = cd.RevolutionCone(on_circle([np.pi / 4])[0], np.pi / 6)
    arcs = on_circle([np.pi / 4, 5 * np.pi / 12]), on_circle([np.pi / 12, 5 * np.pi / 12])
    for first, second in ((P, Q), arcs):
        assert cd.theta(first, second) == pytest.approx(0, abs=1e-12)
        assert cd.theta_hat(second, first) == pytest.approx(np.pi / 12, abs=1e-9)


@pytest.mark.parametrize("r", EXPONENTS)
def test_the_formula_of_the_distance(rng, r):
    """Theorem 2.5."""
    cones = mixed_cones(rng, 12)
    angles = cd.pairwise_angles(cones)
    assert np.abs(cd.pairwise_distances(cones, r=r) - dis(angles, angles.T, r)).max() < 1e-7


@pytest.mark.parametrize("n", [2, 3, 5])
@pytest.mark.parametrize("r", [1, 2, 3.5, np.inf])
def test_the_metric_axioms_across_kinds(r, n):
    """Theorem 2.5. The triangle inequality holds between the ends of the brackets."""
    cones = mixed_cones(np.random.default_rng(n), 20, n)
    lower, upper = cd.pairwise_distances(cones, list(cones), r, return_bounds=True)
    assert not lower.diagonal().any()
    assert (lower + np.eye(20) > 0).all()
    assert np.array_equal(lower, lower.T)
    assert (upper - lower).max() <= 2 * TOL
    assert (lower[:, None, :] <= upper[:, :, None] + upper[None, :, :] + 1e-13).all()


def test_the_directed_angle_obeys_the_triangle_inequality(rng):
    """Proposition 2.3, on the sphere."""
    lower, upper = cd.pairwise_angles(mixed_cones(rng, 32, 3), return_bounds=True)
    assert (lower[:, None, :] <= upper[:, :, None] + upper[None, :, :] + 1e-13).all()


def test_one_cone_written_in_different_kinds_is_at_distance_zero():
    quadrant = [np.eye(2), [[1, 0], [3, 1], [0, 2]], cd.RevolutionCone([1, 1], np.pi / 4)]
    plane = [cd.Subspace([[1, 1, 0], [1, -1, 0]]), [[1, 0, 0], [0, 1, 0], [-1, -1, 0]]]
    ray = [[[1, 2, 3]], [[2, 4, 6], [3, 6, 9]], cd.RevolutionCone([1, 2, 3], 0)]
    for same in (quadrant, plane, ray):
        assert cd.pairwise_distances(same).max() < 1e-12


def test_the_support_function(rng):
    """Proposition 3.1."""
    for Q in mixed_cones(rng, 12):
        u = 2 * rng.normal(size=(40, 4))
        values, v = cd.support(Q, u)
        assert (
            cd.support(Q, (u[:-1] + u[1:]) / 2)[0] <= (values[:-1] + values[1:]) / 2 + 1e-13
        ).all()
        squares = np.sum(u**2, axis=1) - np.sum((u - v) ** 2, axis=1)
        assert values == pytest.approx((1 + squares) / 2, abs=1e-12)
        assert (u @ model_of(Q).sample(rng, 200).T <= values[:, None] + 1e-12).all()
        assert (u @ v.T <= values[:, None] + 1e-12).all()  # each v is a subgradient
        outside_polar = values > 0
        assert v[outside_polar] == pytest.approx(unit(cd.project(Q, u[outside_polar])), abs=1e-12)


def test_acute_witnesses_are_stationary_and_on_the_boundary(rng):
    """Propositions 3.2 and 3.5."""
    acute = 0
    for _ in range(40):
        G, H = unit(rng.normal(size=(4, 4)) + 0.7), unit(rng.normal(size=(6, 4)) + 0.7)
        result = cd.solve(G, H)
        if 1e-6 < result.angle < np.pi / 2 - 1e-6:
            acute += 1
            u, v, cosine = result.u, result.v, np.cos(result.angle)
            assert (G @ (v - cosine * u)).min() > -1e-6
            assert (H @ (u - cosine * v)).max() < 1e-9
            assert np.linalg.solve(G.T, u).min() == pytest.approx(0, abs=1e-9)
    assert acute >= 20


@pytest.mark.parametrize(
    "Q", [cd.PolyhedralCone([[1, 1], [-1, 1]]), cd.RevolutionCone([0, 1], np.pi / 4)]
)
def test_an_obtuse_witness_can_be_interior(Q):
    """Remark 3.3."""
    result = cd.solve(-Q, Q)
    assert result.certified
    assert result.angle == pytest.approx(3 * np.pi / 4, abs=1e-9)
    assert result.u == pytest.approx([0, -1], abs=1e-9)
    assert np.abs(result.v) == pytest.approx([0.5**0.5, 0.5**0.5])


def test_the_angle_is_zero_exactly_for_a_subcone(rng):
    """Proposition 3.4 (a)."""
    for Q in mixed_cones(rng, 12):
        inside = model_of(Q).sample(rng, 8)[-3:]
        assert cd.theta(inside, Q) < 1e-12
        stray = unit(rng.normal(size=4))
        assert cd.theta(np.vstack([inside, stray]), Q) >= scipy_angle(Q, stray) - 1e-12


def test_the_angle_is_straight_exactly_for_an_opposite_ray(rng):
    """Proposition 3.4 (b)."""
    for P in mixed_cones(rng, 12):
        u = model_of(P).sample(rng, 8)[-1]
        assert cd.theta(P, [-u]) == pytest.approx(np.pi, abs=1e-7)
        assert cd.solve(P, [-u, -u + 0.1 * rng.normal(size=4)]).upper < np.pi - 1e-3


def test_every_pair_of_kinds_agrees_with_dense_sampling(rng):
    cones = mixed_cones(rng, 8, 3)
    for P, Q in itertools.permutations(cones, 2):
        result = cd.solve(P, Q)
        sampled = sampled_theta(model_of(P), model_of(Q), rng, rounds=20)
        assert result.certified
        assert sampled - 1e-7 <= result.angle <= sampled + 2e-3
        assert sampled <= result.upper + 1e-12
