"""Duals, and the conversions between generators and inequalities."""

import numpy as np
import pytest

import conedist as cd
from descriptions import facets, metric_and_cut, small_cone
from reference import mixed_cones, rotation, scipy_angle, unit


def assert_same_rows(found, expected, tol=1e-9):
    distances = np.linalg.norm(unit(found)[:, None] - unit(expected), axis=2)
    assert distances.min(axis=0).max() < tol
    assert distances.min(axis=1).max() < tol


def test_facets_are_those_that_subsets_give():
    rng = np.random.default_rng(0)
    for _ in range(300):
        rows = small_cone(rng, rng.integers(2, 6))
        normals, equalities = facets(rows)
        cone = cd.PolyhedralCone(rows).to_inequalities()
        assert len(cone.equalities) == len(equalities)
        assert (len(cone.normals) == 0) == (len(normals) == 0)
        if len(normals):  # They are the same up to the equalities.
            assert_same_rows(cone.normals - cone.normals @ equalities.T @ equalities, normals)
            assert len(cone.normals) == len(np.unique(normals.round(7) + 0.0, axis=0))
        back = cone.to_generators().generators
        assert max(scipy_angle(rows, ray) for ray in back) < 1e-9
        assert max(scipy_angle(back, row) for row in unit(rows)) < 1e-9


@pytest.mark.parametrize(("points", "rays", "sides"), [(4, 7, 12), (5, 25, 40), (6, 296, 210)])
def test_the_known_counts_of_the_metric_and_cut_cones(points, rays, sides):
    triangles, cuts = metric_and_cut(points)
    assert len(cd.InequalityCone(unit(triangles)).to_generators().generators) == rays
    by_facets = cd.PolyhedralCone(cuts).to_inequalities()
    assert len(by_facets.normals) == sides
    assert_same_rows(by_facets.to_generators().generators, cuts, 1e-15)


def test_rounding_does_not_split_rays_or_facets():
    rng = np.random.default_rng(1)
    triangles, _ = metric_and_cut(5)
    assert len(cd.InequalityCone(triangles @ rotation(rng, 10)).to_generators().generators) == 25
    rows = np.c_[np.ones(14), unit(rng.normal(size=(14, 7)))]
    assert_same_rows(cd.PolyhedralCone(rows).to_inequalities().to_generators().generators, rows)


def test_a_facet_is_kept_however_small_it_is():
    corners = [[1, 1, 1], [1, -1, 1], [1, -1, -1], [1, 1, -1]]
    for height in (1e-3, 1e-6, 1e-9):
        assert len(cd.PolyhedralCone([*corners, [1, 1 + height, 0]]).to_inequalities().normals) == 5


def test_entries_of_very_different_sizes():
    rows = np.array([[1, 1e-200, 0], [1e-300, 1, 1e-30], [0, 3, 1e300], [1, -1, 1]])
    cone = cd.PolyhedralCone(rows)
    assert cd.dis_r(cone.to_inequalities(), cone) < 1e-12


def test_independent_generators_convert_in_many_dimensions():
    rows = np.random.default_rng(2).normal(size=(100, 150))
    cone = cd.PolyhedralCone(rows).to_inequalities()
    assert (len(cone.normals), len(cone.equalities)) == (100, 50)
    assert_same_rows(cone.to_generators().generators, rows)


def test_too_many_facets_are_refused():
    cross = np.c_[np.ones(60), np.vstack([np.eye(30), -np.eye(30)])]
    with pytest.raises(ValueError, match=r"facets cannot be listed.*20000"):
        cd.PolyhedralCone(cross).to_inequalities()


def test_every_kind_has_a_dual_that_obeys_moreau():
    rng = np.random.default_rng(3)
    cones = [*mixed_cones(rng, 40), cd.RevolutionCone([1, 2, 0, 1], 0)]
    for cone in cones:
        if cone.contains(cd.Subspace(np.eye(4))):
            continue
        dual, u = cone.dual(), rng.normal(size=(6, 4))
        np.testing.assert_allclose(cd.project(cone, u) - cd.project(dual, -u), u, atol=1e-12)
        assert cd.dis_r(dual.dual(), cone) < 1e-12


@pytest.mark.parametrize(
    "space",
    [
        cd.Subspace(np.eye(2)),
        cd.PolyhedralCone([[1, 0], [0, 1], [-1, -1]]),
        cd.InequalityCone([[0, 0]]),
    ],
)
def test_the_whole_space_converts_but_has_no_dual(space):
    with pytest.raises(ValueError, match="whole space"):
        space.dual()
    assert space.to_inequalities().normals.shape == (0, 2)
    assert space.to_generators().contains(cd.Subspace(np.eye(2)))


def test_the_other_kinds_convert_where_they_are_polyhedral():
    flat = cd.Subspace([[1, 2, 3], [0, 1, 1]])
    for cone in (flat, cd.RevolutionCone([1, 2, 3], 0), cd.RevolutionCone([1, 2], 0.4)):
        assert cd.dis_r(cone.to_generators(), cone) < 1e-12
        assert cd.dis_r(cone.to_inequalities(), cone) < 1e-12
    assert len(flat.to_inequalities().equalities) == 1
    with pytest.raises(ValueError, match="round"):
        cd.RevolutionCone([1, 2, 3], 0.4).to_generators()
