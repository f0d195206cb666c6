"""`project` and `support`, against SciPy, OSQP and their definitions."""

import numpy as np
import pytest
from scipy import sparse

import conedist as cd
from reference import SmallPolyhedral, mixed_cones, model_of, scipy_angle, scipy_projection, unit

FAMILIES = {
    "signed": lambda rng: rng.normal(size=(9, 13)),
    "non-negative": lambda rng: rng.random((41, 67)),
    "sparse": lambda rng: rng.normal(size=(12, 12)) * (rng.random((12, 12)) < 0.3),
    "integers": lambda rng: rng.integers(-1, 2, (8, 5)),
    "repeated": lambda rng: np.repeat(rng.normal(size=(4, 7)), 3, axis=0),
    "nearly parallel": lambda rng: rng.normal(size=6) + 1e-7 * rng.normal(size=(10, 6)),
    "dependent": lambda rng: rng.random((15, 3)) @ rng.normal(size=(3, 9)),
    "many generators": lambda rng: rng.random((900, 4)),
    "lines": lambda rng: np.vstack([np.eye(6)[:2], -np.eye(6)[:2], rng.normal(size=(3, 6))]),
    "half-space": lambda rng: np.vstack([np.eye(5), -np.eye(5)[1:]]),
    "everything": lambda rng: np.vstack([np.eye(5), -np.ones(5)]),
    "ray": lambda rng: rng.normal(size=(1, 3)),
}


def targets(rng, rows):
    """Anywhere, on faces, near faces, and opposite the cone."""
    weights = rng.random((4, len(rows))) * (rng.random((4, len(rows))) < 0.5)
    inside = weights @ rows + rows[0]
    noise = rng.normal(size=inside.shape)
    return unit(np.vstack([noise, inside, inside + 1e-3 * noise, -inside]))


@pytest.mark.parametrize("family", FAMILIES)
def test_projections_agree_with_scipy(family, rng, kernel):
    for _ in range(3):
        rows = FAMILIES[family](rng)
        points = targets(rng, rows)
        feet = cd.project(rows, points)
        assert np.abs(feet - [scipy_projection(rows, u) for u in points]).max() < 1e-9
        # Moreau: the residual is orthogonal to the projection, and lies in the polar cone.
        assert np.abs(np.sum(feet * (points - feet), axis=1)).max() < 1e-13
        assert ((points - feet) @ unit(rows).T).max() < 1e-13


@pytest.mark.parametrize("family", FAMILIES)
def test_projections_agree_with_osqp(family, rng):
    """By Moreau's theorem, u - Proj u is the point nearest to u with Hw <= 0."""
    osqp = pytest.importorskip("osqp")
    rows = unit(FAMILIES[family](rng))
    count, n = rows.shape
    for u in targets(rng, rows)[[0, 1, 4, 12]]:
        solver = osqp.OSQP()
        solver.setup(
            *(sparse.identity(n, format="csc"), -u, sparse.csc_matrix(rows)),
            *(np.full(count, -np.inf), np.zeros(count)),
            **{"eps_abs": 1e-7, "eps_rel": 0, "max_iter": 200_000, "verbose": False},
        )
        found = solver.solve(raise_error=True)
        assert np.abs(cd.project(rows, u) - (u - found.x)).max() < 1e-5


def test_projections_onto_every_kind(rng):
    for cone in mixed_cones(rng, 24):
        points = unit(rng.normal(size=(30, 4)))
        angles, directions = model_of(cone).nearest(points)
        expected = np.maximum(np.cos(angles), 0)[:, None] * directions
        assert np.abs(cd.project(cone, 3 * points) - 3 * expected).max() < 1e-12
        values, subgradients = cd.support(cone, 3 * points)
        assert np.abs(values - 3 * np.cos(angles)).max() < 1e-12
        assert np.abs(subgradients - directions).max() < 1e-10


def test_rows_give_the_same_bits_as_single_vectors(rng):
    for cone in mixed_cones(rng, 4):
        points = rng.normal(size=(5, 4))
        values, subgradients = cd.support(cone, points)
        for i, u in enumerate(points):
            assert np.array_equal(cd.project(cone, u), cd.project(cone, points)[i])
            value, v = cd.support(cone, u)
            assert type(value) is float
            assert value == values[i]
            assert np.array_equal(v, subgradients[i])


def test_the_origin(rng):
    for cone in mixed_cones(rng, 4):
        assert not cd.project(cone, np.zeros(4)).any()
        value, v = cd.support(cone, np.zeros(4))
        assert value == 0
        assert np.linalg.norm(v) == pytest.approx(1)
        assert scipy_angle(cone, v) < 1e-12


def test_support_where_a_generator_makes_an_acute_angle():
    value, v = cd.support(np.eye(3), [3, 4, -7])
    assert value == pytest.approx(5)
    assert v == pytest.approx([0.6, 0.8, 0])


def test_support_on_the_boundary_of_the_polar_cone():
    value, v = cd.support(np.eye(3), [0, 0, -2])
    assert value == 0
    assert v[2] == 0
    assert v.min() >= 0
    assert np.linalg.norm(v) == pytest.approx(1)


def test_support_inside_the_polar_cone_is_at_a_generator():
    value, v = cd.support(np.diag([1, 100, 0.01]), [-3, -1, -2])
    assert value == pytest.approx(-1)
    assert v.tolist() == [0, 1, 0]
    assert cd.support(np.eye(3), [-1, -1, -2])[1].tolist() in ([1, 0, 0], [0, 1, 0])


def test_support_where_the_subgradient_is_not_unique():
    value, v = cd.support(cd.Subspace([[1, 0, 0], [0, 1, 0]]), [0, 0, 5])
    assert (value, v[2], np.linalg.norm(v)) == pytest.approx((0, 0, 1))
    value, v = cd.support(cd.RevolutionCone([0, 0, 1], 0.4), [0, 0, -1])
    assert (value, v[2], np.linalg.norm(v)) == pytest.approx((-np.cos(0.4), np.cos(0.4), 1))


def test_support_of_degenerate_cones(rng):
    for _ in range(60):
        rows = np.vstack([rng.integers(-1, 2, (rng.integers(5), 3)), [1, 1, 0]])
        points = unit(rng.integers(-2, 3, (20, 3)))
        model = SmallPolyhedral(rows)
        values, subgradients = cd.support(rows, points)
        assert np.abs(values - np.cos(model.nearest(points)[0])).max() < 1e-13
        assert np.abs(values - np.sum(points * subgradients, axis=1)).max() < 1e-13
        assert model.nearest(subgradients)[0].max() < 1e-13


@pytest.mark.parametrize("function", [cd.project, cd.support])
@pytest.mark.parametrize(
    ("u", "message"),
    [
        ([1, 2, 3], r"\(2, 2\) and \(3,\)"),
        ([[1, 2], [np.nan, 0]], "u: row 1 holds NaN"),
        ([np.inf, 0], "u: row 0 holds infinity"),
        (np.ones((1, 1, 2)), r"u must be a vector.*\(1, 1, 2\)"),
    ],
)
def test_bad_vectors(function, u, message):
    with pytest.raises(ValueError, match=message):
        function(np.eye(2), u)
