"""Proved angles of signed polyhedral cones: reference brackets, known values and a search."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import conedist as cd
from exact import ExactCone, exact_theta
from reference import (
    assert_witnesses,
    model_of,
    non_increasing,
    rotation,
    sampled_theta,
    schur,
    shared_angles,
)


@pytest.mark.parametrize("method", ["auto", "global", "local"])
def test_no_bracket_contradicts_the_shared_cases(shared, method):
    proved = []
    for P, Q, lower, upper in shared_angles(shared, step=17 if method == "global" else 9):
        result = cd.solve(P, Q, method=method, time_limit=60 if method == "global" else None)
        assert result.angle <= upper + 1e-7
        assert result.upper >= lower - 1e-7
        assert result.angle >= lower - 1e-6 or method == "local"
        assert_witnesses(P, Q, result)
        if method != "local" or lower >= np.pi / 2:  # which is all that it sets out to prove
            proved.append(result.certified)
    assert np.mean(proved) >= {"auto": 0.97, "global": 0.99, "local": 1}[method]


@pytest.mark.parametrize(
    ("file", "shape"), [("eth80/dino.npz", (41, 384)), ("sets/regions.npz", (49, 512))]
)
def test_local_nearly_always_finds_the_maximum(shared, file, shape):
    with np.load(shared / file) as stored:
        sets = stored["sets"].reshape(-1, *shape)[:24]
    shortfall = cd.pairwise_angles(sets) - cd.pairwise_angles(sets, method="local")
    assert shortfall.min() >= -1e-4
    assert np.mean(shortfall > 1e-4) <= 0.01


KNOWN = {
    "Schur to orthant": lambda n: (schur(n), np.eye(n), np.arcsin(np.sqrt(1 - 1 / n))),
    "orthant to dual": lambda n: (np.eye(n), non_increasing(n), np.arcsin(np.sqrt(1 - 1 / n))),
    "Schur to dual": lambda n: (schur(n), non_increasing(n), np.pi / 2 - np.pi / n),
}


def assert_proves(P, Q, expected):
    result = cd.solve(P, Q, method="global", time_limit=120)
    assert result.angle == pytest.approx(expected, abs=1e-7)
    assert result.upper >= expected - 1e-12
    assert result.certified
    assert_witnesses(P, Q, result)


@pytest.mark.parametrize("n", [2, 3, 7, 20, 40])
@pytest.mark.parametrize("name", KNOWN)
def test_known_values(name, n):
    assert_proves(*KNOWN[name](n))


@pytest.mark.parametrize(("n", "into"), [(4, 4), (9, 12), (16, 300)])
@pytest.mark.parametrize("name", KNOWN)
def test_known_values_rotated_and_with_redundant_generators(name, n, into, rng):
    *cones, expected = KNOWN[name](n)
    turn = rotation(rng, n, into)
    assert_proves(*(rows @ turn for rows in cones), expected)
    padded = [np.vstack([rows, 3 * rows[:2], rng.random((n, len(rows))) @ rows]) for rows in cones]
    assert_proves(*(rng.permutation(rows) @ turn for rows in padded), expected)


def test_the_higher_of_two_maxima_within_the_tolerance_is_found():
    """The proof can succeed here from a local maximum that is 3e-5 too low."""
    n = 39
    P, Q, expected = KNOWN["Schur to dual"](n)
    turn = np.linalg.qr(np.random.default_rng(n).normal(size=(3 * n + 50, n)))[0].T
    assert_proves(P @ turn, Q @ turn, expected)


@pytest.mark.parametrize("n", [7, 12])
def test_bounds_hold_where_the_search_stops_before_it_finds_the_angle(n):
    """The ascent from the generators misses this angle, so no lower end can hide a false bound."""
    P, Q, expected = KNOWN["Schur to dual"](n)
    for tol in np.geomspace(0.5, 1e-3, 12):
        result = cd.solve(P, Q, tol=tol)
        assert result.certified
        assert result.angle - 1e-12 <= expected <= result.upper + 1e-12
    for limit in np.geomspace(1e-4, 1e-2, 12):
        assert cd.solve(P, Q, time_limit=limit).upper >= expected - 1e-12


@pytest.mark.parametrize("method", ["auto", "local"])
@pytest.mark.parametrize("n", [2, 9, 120])
def test_obtuse_and_right_angles_need_no_relaxation(n, method, rng):
    turn = rotation(rng, n)
    for P, Q, expected in [
        (-np.eye(n), np.eye(n), np.arccos(-(n**-0.5))),
        (np.eye(n), np.vstack([schur(n), -schur(n)]), np.pi / 2),
    ]:
        result = cd.solve(P @ turn, Q @ turn, method=method)
        assert result.angle == pytest.approx(expected, abs=1e-9)
        assert (result.certified, result.nodes) == (True, 0)


@pytest.mark.parametrize("depth", [1e-3, 1e-5, 1e-7])
def test_nearly_opposite_generators(depth):
    wedge, other = [[1, depth, 0], [-1, depth, 0]], [[1, 0.3, 0.5], [-1, 0.4, 0.2], [0, 1, 1]]
    for P, Q in ((wedge, other), (other, wedge)):
        result = cd.solve(P, Q)
        sampled = sampled_theta(model_of(P), model_of(Q), np.random.default_rng(0))
        assert result.certified
        assert sampled <= result.upper <= sampled + 2e-4


@pytest.mark.parametrize("name", KNOWN)
def test_auto_proves_known_values_in_a_hundred_dimensions(name):
    P, Q, expected = KNOWN[name](100)
    result = cd.solve(P, Q)
    assert result.certified
    assert result.angle - 1e-12 <= expected <= result.upper


def pentagon(radius, height, turn=0.0):
    around = 2 * np.pi * (np.arange(5) / 5) + turn
    return np.column_stack([radius * np.cos(around), radius * np.sin(around), np.full(5, height)])


def test_branching_agrees_with_the_enumeration_of_faces():
    """Two wide cones with five nearly equal maxima in a ring are not bounded in one piece."""
    branched = 0
    for seed in range(3):
        rng = np.random.default_rng(seed)
        P = np.column_stack([pentagon(1, 0.3), np.full(5, 0.05)]) + 1e-3 * rng.normal(size=(5, 4))
        Q = np.column_stack([pentagon(0.5, 0.3, rng.uniform(0, 1.2)), np.zeros(5)])
        expected = exact_theta(ExactCone(P), ExactCone(Q))
        for tol in (1e-2, 1e-4, 1e-7):
            result = cd.solve(P, Q, tol=tol)
            assert result.certified
            assert result.angle - 1e-12 <= expected <= result.upper
            branched += result.nodes > 1
    assert branched > 0


@pytest.mark.parametrize(("count", "n", "mean"), [(16, 6, 1.0), (32, 128, 0.0)])
def test_a_coarse_proof_never_falls_below_a_fine_one(count, n, mean, rng):
    """A coarse proof can end at a lower local maximum, so no lower end hides a false bound."""
    sets = rng.normal(size=(9, count, n)) + mean
    fine = cd.pairwise_angles(sets, tol=1e-6)
    for tol in (1e-4, 3e-3, 3e-2):
        lower, upper = cd.pairwise_angles(sets, tol=tol, return_bounds=True)
        assert (upper >= fine).all()
        assert (upper - lower <= tol).all()


def test_signed_values_do_not_depend_on_what_a_workspace_did_before(rng):
    sets = [rng.normal(size=(count, 24)) + 0.25 for count in (30, 4, 17, 33, 9, 24)]
    cones = [cd.PolyhedralCone(rows) for rows in sets]
    matrix = cd.pairwise_angles(cones, n_jobs=2)
    for i, j in rng.permutation(list(np.ndindex(6, 6))):
        assert cd.solve(sets[i], sets[j]).angle == cd.theta(cones[i], cones[j]) == matrix[i, j]


def test_a_short_search_finds_no_false_bracket():
    script = Path(__file__).resolve().parents[2] / "fuzz" / "search_brackets.py"
    command = [sys.executable, script, "0", "60", "--time-limit", "0.2"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert {"FALSE brackets: 0", "pairs: 60"} <= set(done.stdout.splitlines())
    assert "angles lowered" not in done.stdout
