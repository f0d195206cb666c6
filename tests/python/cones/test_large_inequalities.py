"""Cones with hundreds of equalities, stated and hidden, beside what linear programs say of them."""

import numpy as np
import pytest
from scipy.optimize import linprog

import conedist as cd
from conedist import _core
from reference import rotation, unit


def network(rng, metabolites, reactions):
    """A sparse stoichiometry with dead ends and traces, and its irreversible reactions' axes."""
    S = np.zeros((metabolites, reactions))
    for column in S.T:
        ends = rng.choice(metabolites, rng.integers(2, 4), replace=False)
        column[ends] = rng.choice([-2, -1, 1, 1.5], len(ends))
    S[rng.integers(metabolites, size=5), rng.integers(reactions, size=5)] = 1e-4
    return np.eye(reactions)[rng.random(reactions) < 0.75], S


def never_strict(normals, S):
    """The normals that vanish on the whole cone. One program makes all the others at least 1."""
    count, n = normals.shape
    found = linprog(
        np.r_[np.zeros(n), -np.ones(count)],
        np.c_[-normals, np.eye(count)],
        np.zeros(count),
        np.c_[S, np.zeros((len(S), count))],
        np.zeros(len(S)),
        [(None, None)] * n + [(0, 1)] * count,
    )
    return normals[found.x[n:] < 0.5]


def assert_is_the_projection(u, v, normals, S):
    assert max(np.abs(S @ v).max(), -(normals @ v).min(), abs(v @ (u - v))) < 1e-9
    zeros = np.zeros(len(normals)), np.zeros(len(S))
    assert linprog(v - u, -normals, zeros[0], S, zeros[1], (-1, 1)).fun > -1e-6


@pytest.mark.parametrize("shape", [(120, 260), (260, 540)])
def test_a_flux_cone_has_the_hidden_equalities_that_a_program_finds(rng, shape):
    normals, S = network(rng, *shape)
    hidden = never_strict(normals, S)
    assert len(hidden) > 20
    rows = unit(S[S.any(axis=1)])
    lines = _core.lines_of(np.vstack([normals, rows, -rows]))
    assert len(lines) == np.linalg.matrix_rank(np.vstack([S, hidden]))
    assert np.abs(hidden - hidden @ lines.T @ lines).max() < 1e-11
    np.testing.assert_allclose(lines @ lines.T, np.eye(len(lines)), atol=1e-13)

    cone, u = cd.InequalityCone(normals, S), rng.normal(size=shape[1])
    v = cd.project(cone, u)
    assert np.linalg.norm(v) > 1
    assert_is_the_projection(u, v, normals, S)
    angle = cd.solve([u], cone)
    assert (
        angle.angle - 1e-9
        <= np.arccos(v @ u / np.linalg.norm(v) / np.linalg.norm(u))
        <= angle.upper + 1e-9
    )


@pytest.mark.parametrize("depth", [1, 1e-4, 1e-8])
def test_planted_lines_are_found_beside_a_shallow_rest(rng, depth):
    n, k = 120, 70
    groups = rng.normal(size=(k // 2, 2, 2))
    cancelling = np.concatenate([groups, -groups.sum(axis=1, keepdims=True)], axis=1)
    rows = np.zeros((3 * k // 2 + 100, n))
    for i, group in enumerate(cancelling):
        rows[3 * i : 3 * i + 3, 2 * i : 2 * i + 2] = group
    rows[-100:] = rng.normal(size=(100, n))
    rows[-100:, -1] = depth * (1 + rng.random(100))
    turn = rotation(rng, n)
    lines = _core.lines_of(unit(rows @ turn))
    assert len(lines) == k
    assert np.abs(lines @ turn[k:].T).max() < 1e-10


def test_a_large_cone_with_a_line_projects_along_it(rng):
    n = 520
    normals, S = np.eye(n)[:60], np.eye(400, n, 30) + (rng.random((400, n)) < 0.004) * 0.3
    u = rng.normal(size=n)
    cone = cd.InequalityCone(normals, S)
    assert_is_the_projection(u, cd.project(cone, u), normals, S)
    assert cd.solve(S[:1], cone).upper == pytest.approx(np.pi / 2)
    flat = cd.InequalityCone(None, S)
    assert_is_the_projection(u, cd.project(flat, u), 0 * normals, S)
    with pytest.raises(ValueError, match="only the origin"):
        cd.InequalityCone(normals, np.eye(n) + 0.1 * np.eye(n, k=1))


def test_past_the_stated_size_it_is_refused_before_any_copy():
    with pytest.raises(ValueError, match=r"12000 rows of length 10000.*the limit is 3"):
        cd.InequalityCone(None, np.broadcast_to(0.5, (6000, 10_000)))
