"""Cones that nearly hold a line, against closed forms and an enumeration of faces in 80 digits."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import conedist as cd
from conedist._cones.description import Description
from conedist._cones.membership import includes
from exact import ExactCone, exact_theta
from reference import METHODS, non_increasing, rotation, schur

DEPTHS = [1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11]


def exact(P, Q):
    return exact_theta(ExactCone(P), ExactCone(Q))


@pytest.mark.parametrize(
    ("P", "Q", "expected"),
    [
        (schur(4), np.eye(4), np.pi / 3),
        (schur(4), non_increasing(4), np.pi / 4),
        (-np.eye(3), np.eye(3), np.arccos(-(3**-0.5))),
        (np.eye(3), np.vstack([schur(3), -schur(3)]), np.pi / 2),
        (np.eye(3)[:2], np.eye(3), 0),
    ],
)
def test_the_reference_finds_known_values(P, Q, expected):
    assert exact(P, Q) == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("d", DEPTHS)
def test_a_slope_below_rounding_that_leads_to_a_large_gain(d, method, rng):
    g = 3e-15 / d
    wedge = np.array([[1, 0, 0], [-1, d, 0]])
    cases = [
        ([[0, g, 1]], wedge, np.pi / 2 - np.arctan(g)),
        (wedge, [[0, -g, 1]], np.pi / 2 + np.arctan(g)),
        (wedge, cd.RevolutionCone([0, -g, 1], 0.25), np.pi / 2 + np.arctan(g) - 0.25),
    ]
    turn = rotation(rng, 3)
    turned = [(P @ turn, Q @ turn) for P, Q, _ in cases[:2]]
    for P, Q, expected in cases + [(P, Q, exact(P, Q)) for P, Q in turned]:
        result = cd.solve(P, Q, method=method)
        assert result.angle <= expected <= result.upper
        assert result.upper - result.angle < 1e-13 / d or method == "kelley"


@pytest.mark.parametrize("factor", [1e3, 1e6, 1e9])
def test_a_thin_wedge_lies_in_the_half_plane_that_holds_its_generators(factor):
    a, b = np.array([3.0, 2, -3]), np.array([3.0, 3, -2])
    wedge, half_plane = [a, b - factor * a], cd.PolyhedralCone([a, -a, b])
    assert cd.solve(wedge, half_plane).angle <= 1e-12
    assert half_plane.contains(wedge)


def test_a_wedge_that_leaves_the_half_plane_by_a_last_digit_is_not_said_to_lie_in_it():
    wedge = [[1, 0, 0], [-1, 1e-9, 1e-15]]
    with pytest.raises(ArithmeticError, match="could not be decided"):
        cd.PolyhedralCone([[1, 0, 0], [-1, 0, 0], [0, 1, 0]]).contains(wedge)


def test_exact_membership_agrees_with_the_reference(rng):
    verdicts = set()
    for _ in range(60):
        vector, generators = rng.integers(-2, 3, (1, 3)) + 0.0, rng.integers(-2, 3, (4, 3)) + 0.0
        if vector.any() and generators.any():
            inside = exact(vector, generators) < 1e-30
            outer, inner = (Description.of(rows, 0, False) for rows in (generators, vector))
            assert includes(outer, inner, brief=True) == inside
            verdicts.add(inside)
    assert verdicts == {True, False}


def test_a_short_search_finds_no_false_bracket():
    script = Path(__file__).resolve().parents[2] / "fuzz" / "search_near_lines.py"
    done = subprocess.run([sys.executable, script, "0", "80"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "FALSE brackets: 0" in done.stdout
    assert int(done.stdout.split("\nbrackets: ")[1].split()[0]) > 1000
