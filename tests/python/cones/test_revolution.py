"""Revolution cones, against each other and against the other kinds."""

import itertools

import numpy as np
import pytest
from scipy.linalg import null_space

import conedist as cd
from reference import angle_between, assert_witnesses, rotation, scipy_angle, unit

RIGHT = np.pi / 2


def polygons(cone, sides=48):
    """The generators of an inscribed and a circumscribed cone, in R^3."""
    turns = 2 * np.pi * np.arange(sides) / sides
    rim = np.column_stack([np.cos(turns), np.sin(turns)]) @ null_space([cone.axis]).T
    radius = np.tan(cone.half_angle)
    return cone.axis + radius * rim, cone.axis + radius / np.cos(np.pi / sides) * rim


def solved(P, Q, **keywords):
    result = cd.solve(P, Q, **keywords)
    assert_witnesses(P, Q, result)
    return result


@pytest.mark.parametrize("n", [2, 3, 40])
def test_the_closed_form(n, rng):
    """Theorem 4.3, in its three cases and on their borders."""
    half_angles = [0, 1e-9, 0.3, np.pi / 4, 1.2, RIGHT - 1e-9]
    for apart in (0, 1e-9, 0.3, 0.9, RIGHT, np.pi - 0.3, np.pi - 1e-9, np.pi):
        a, b = np.array([[1, 0], [np.cos(apart), np.sin(apart)]]) @ rotation(rng, 2, n)
        for first, second in itertools.product(half_angles, repeat=2):
            result = solved(cd.RevolutionCone(5 * a, first), cd.RevolutionCone(b, second))
            expected = max(0, min(np.pi, apart + first) - second)
            assert result.angle == pytest.approx(expected, abs=1e-12)
            assert result.upper >= expected - 1e-15
            assert result.certified


def test_inner_and_outer_polygons_bracket_it(rng):
    """Θ grows with P and shrinks with Q."""
    for trial in range(12):
        cone = cd.RevolutionCone(rng.normal(size=3) + 1, rng.uniform(0.1, 1.2))
        other = [
            rng.normal(size=(4, 3)) + 1,
            cd.Subspace(rng.normal(size=(1 + trial % 2, 3))),
            cd.RevolutionCone(rng.normal(size=3), rng.uniform(0, 1.2)),
        ][trial % 3]
        inner, outer = polygons(cone)
        for low, exact, high in (
            [(inner, other), (cone, other), (outer, other)],
            [(other, outer), (other, cone), (other, inner)],
        ):
            low, high = cd.theta(*low, method="local"), cd.theta(*high, method="local")
            assert low - 1e-8 <= solved(*exact).angle <= high + 1e-8
            assert high - low < 0.02


def test_any_cone_against_a_revolution_cone(rng):
    for _ in range(20):
        P, Q = rng.normal(size=(5, 12)), cd.RevolutionCone(rng.normal(size=12), rng.uniform(0, 1.5))
        expected = max(0, np.pi - scipy_angle(P, -Q.axis) - Q.half_angle)
        assert solved(P, Q).angle == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("half_angle", [0, 0.05, 0.6, 1.5])
@pytest.mark.parametrize("n", [2, 3, 30])
def test_against_the_orthant(n, half_angle):
    around = cd.RevolutionCone(np.ones(n), half_angle)
    for P, Q, expected in [
        (around, np.eye(n), max(0, half_angle - np.arcsin(n**-0.5))),  # the axis is inside
        (np.eye(n), around, max(0, np.arccos(n**-0.5) - half_angle)),
        (-around, np.eye(n), np.arccos(-(n**-0.5))),  # obtuse, at the axis
        (cd.RevolutionCone(np.eye(n)[0], half_angle), np.eye(n), half_angle),  # on the boundary
    ]:
        result = solved(P, Q)
        assert result.certified
        assert result.angle == pytest.approx(expected, abs=1e-9)
        assert result.upper >= expected - 1e-15


def test_an_obtuse_angle_on_the_rim():
    """By symmetry, the farthest vector is in the plane of the axis and the middle of Q."""
    Q = [[1, 0.5, 0], [1, -0.5, 0]]
    result = solved(cd.RevolutionCone([np.cos(2), 0, np.sin(2)], 0.4), Q)
    expected = angle_between(np.array([np.cos(2.4), 0, np.sin(2.4)]), unit(Q[0]))
    assert result.certified
    assert result.angle == pytest.approx(expected, abs=1e-9)


def test_the_axis_inside_a_cone_with_lines_or_without_interior():
    cone = cd.RevolutionCone([0, 1, 2], 1.2)
    half_space = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1]]
    assert solved(cone, half_space).angle == pytest.approx(1.2 - np.arctan(2))
    assert solved(cone, np.eye(3)[1:]).angle == pytest.approx(1.2)
    assert solved(cone, cd.Subspace(np.eye(3)[1:])).angle == pytest.approx(1.2)
    for everything in (cd.Subspace(np.eye(3)), np.vstack([np.eye(3), -np.ones(3)])):
        assert solved(cone, everything).upper < 1e-12


@pytest.mark.parametrize("method", ["auto", "local"])
def test_too_many_facets_give_an_honest_bracket(method, rng):
    """The cone over a cross-polytope has 2^(n - 1) facets, each at arctan(1 / √(n - 1))."""
    n = 20
    turn = rotation(rng, n)
    Q = np.column_stack([np.ones(2 * n - 2), np.vstack([np.eye(n - 1), -np.eye(n - 1)])]) @ turn
    result = solved(cd.RevolutionCone(turn[0], 1.0), Q, method=method)
    assert result.angle - 1e-12 <= 1 - np.arctan((n - 1) ** -0.5) <= result.upper
    assert result.upper < 1
    assert result.certified or result.status == "budget"


def test_an_axis_within_rounding_of_a_line_of_the_cone():
    Q = [[0, 0, -1, 2], [0, -1, 1, 0], [-1, 0, 1, -1], [1, 0, -1, 0], [1, 0, 0, -1], [0, 0, 0, 1]]
    Q += [[0, 1, 0, 0], [0, -2, 0, 0]]
    expected = solved(cd.RevolutionCone([0, 1, 0, 0], 1.3), Q).angle
    result = solved(cd.RevolutionCone([-6.5e-16, 1, -9.8e-16, -3.5e-16], 1.3), Q)
    assert result.certified
    assert result.angle == pytest.approx(expected, abs=1e-12)
