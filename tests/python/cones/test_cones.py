"""Cone objects: immutability, negation, containment and pickles."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest

import conedist as cd
from reference import image_like, mixed_cones, model_of, unit
from samples import stored_pickle

ARRAYS = {cd.PolyhedralCone: "generators", cd.Subspace: "basis", cd.RevolutionCone: "axis"}


def array_of(cone):
    return getattr(cone, ARRAYS[type(cone)])


def test_generators_are_unit_rows_without_the_zero_ones():
    rows = np.array([[3, 4, 0], [0, 0, 0], [0, 0, -1e-200]])
    for cone in (cd.PolyhedralCone(rows), cd.PolyhedralCone.from_columns(rows.T)):
        assert cone.generators == pytest.approx(np.array([[0.6, 0.8, 0], [0, 0, -1]]))
        assert cone.ambient_dim == 3


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_cone_does_not_follow_its_input(dtype):
    rows = np.eye(2, 3, dtype=dtype)
    cones = [cd.PolyhedralCone(rows), cd.Subspace(rows), cd.RevolutionCone(rows[0], 0.5)]
    rows[:] = np.nan
    for cone in cones:
        assert np.array_equal(cd.project(cone, [1, 0, 0]), [1, 0, 0])


def test_a_cone_cannot_be_changed(rng):
    for cone in mixed_cones(rng, 3):
        before = array_of(cone).copy()
        for name in (ARRAYS[type(cone)], "ambient_dim", "dim", "half_angle", "label"):
            with pytest.raises(AttributeError):
                setattr(cone, name, 1)
        with pytest.raises(ValueError, match="read-only"):
            array_of(cone)[0] = 0
        assert np.array_equal(array_of(cone), before)


def test_a_result_cannot_be_changed():
    with pytest.raises(dataclasses.FrozenInstanceError):
        cd.solve([[1, 0]], [[0, 1]]).angle = 0


def test_negation(rng):
    points = rng.normal(size=(10, 4))
    for cone in mixed_cones(rng, 8):
        opposite = -cone
        assert type(opposite) is type(cone)
        assert cd.project(opposite, points) == pytest.approx(-cd.project(cone, -points), abs=1e-13)
        assert np.array_equal(array_of(-opposite), array_of(cone))


def test_membership_of_vectors(rng):
    for cone in mixed_cones(rng, 12):
        model = model_of(cone)
        points = np.vstack([model.sample(rng, 10), unit(rng.normal(size=(10, 4)))])
        for u, angle in zip(points, model.nearest(points)[0], strict=True):
            assert (7 * u in cone) == (angle < 1e-9)
            assert cone.contains(u, tol=angle + 1e-6)
        assert np.zeros(4) in cone


def test_containment_of_cones():
    orthant, plane = cd.PolyhedralCone(np.eye(3)), cd.Subspace(np.eye(3)[:2])
    inscribed, circumscribed = np.arcsin(3**-0.5), np.arccos(3**-0.5)
    assert cd.RevolutionCone([1, 1, 1], inscribed) in orthant
    assert cd.RevolutionCone([1, 1, 1], inscribed + 1e-7) not in orthant
    assert orthant in cd.RevolutionCone([1, 1, 1], circumscribed)
    assert orthant not in cd.RevolutionCone([1, 1, 1], circumscribed - 1e-7)
    assert [[1, 2, 0], [-5, 1, 0]] in plane
    assert cd.Subspace([[1, 1, 0]]) in plane
    assert plane in cd.PolyhedralCone([[1, 0, 0], [0, 1, 0], [-1, -1, 0], [0, 0, 1]])
    assert plane not in orthant
    assert orthant not in plane
    assert orthant.contains(orthant, tol=0)


@pytest.mark.parametrize(("q", "n"), [(30, 3), (8, 8), (10, 100)])
def test_combinations_of_generators_are_contained(q, n, rng):
    for rows in (rng.random((q, n)), rng.normal(size=(q, n))):
        assert rng.random((12, q)) @ rows in cd.PolyhedralCone(rows)


def test_containment_looks_beyond_the_generators():
    """Both generators are within 1e-3 of the line, but their sum is at a right angle to it."""
    assert not cd.Subspace([[1, 0]]).contains([[1, 1e-3], [-1, 1e-3]], tol=0.01)


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_pickles_keep_every_bit(protocol, rng):
    sets = image_like(rng, 3, n=9)
    cones = [
        *mixed_cones(rng, 8, n=9),
        *map(cd.PolyhedralCone, [sets[0], sets[1].astype(np.float32), 1e-200 * sets[2]]),
    ]
    again = pickle.loads(pickle.dumps(cones, protocol))
    for cone, other in zip(cones, again, strict=True):
        assert type(other) is type(cone)
        assert np.array_equal(array_of(other), array_of(cone))
        assert np.array_equal(array_of(copy.deepcopy(cone)), array_of(cone))
    keywords = {"method": "local", "return_bounds": True}
    assert np.array_equal(
        cd.pairwise_angles(again, **keywords), cd.pairwise_angles(cones, **keywords)
    )
    result = cd.solve(sets[0], sets[1])
    np.testing.assert_equal(vars(pickle.loads(pickle.dumps(result, protocol))), vars(result))


@pytest.mark.parametrize(("k", "n"), [(1, 5000), (60, 60), (150, 400)])
def test_large_subspaces_and_axes_keep_every_bit(k, n, rng):
    for _ in range(3):
        rows = rng.random((k, n))
        for cone in (cd.Subspace(rows), cd.RevolutionCone(rows[0], 0.1)):
            assert np.array_equal(array_of(pickle.loads(pickle.dumps(cone))), array_of(cone))


def test_stored_pickles_of_format_1_open():
    polyhedral, subspace, revolution, result = stored_pickle("cones-v1")
    assert polyhedral.generators == pytest.approx(np.array([[0.6, 0.8, 0], [0, 0, 1]]))
    assert subspace.basis.T @ subspace.basis == pytest.approx(np.diag([1, 1, 0]))
    assert (*revolution.axis, revolution.half_angle) == (0, 0, 1, 0.25)
    assert cd.theta(subspace, revolution) == pytest.approx(np.pi / 2 - 0.25)
    assert isinstance(result, cd.AngleResult)
    assert (result.angle, result.upper) == pytest.approx((np.pi / 2 - 0.25,) * 2)
    assert (result.certified, result.status, result.nodes) == (True, "certified", 0)
    assert result.u == pytest.approx([0.6, 0.8, 0])


def test_a_newer_format_is_refused(rng, monkeypatch):
    things = [*mixed_cones(rng, 3), cd.solve([[1, 0]], [[0, 1]])]
    with monkeypatch.context() as newer:
        newer.setattr("conedist._cones.base.PICKLE_FORMAT", 99)
        newer.setattr("conedist._solve.result.PICKLE_FORMAT", 99)
        stored = [pickle.dumps(thing) for thing in things]
    for data in stored:
        with pytest.raises(ValueError, match="format 99, by a newer conedist"):
            pickle.loads(data)
