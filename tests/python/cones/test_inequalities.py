"""Cones given by inequalities: input, projection, and angles against every kind."""

import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import conedist as cd
from descriptions import by_inequalities, metric_and_cut, small_cone, small_pair
from reference import (
    angle_between,
    assert_witnesses,
    mixed_cones,
    rotation,
    schur,
    scipy_angle,
    scipy_projection,
    unit,
)
from samples import stored_pickle

ORTHANT = cd.InequalityCone(np.eye(3))


def cube(n):
    """The cone over a cube, which has 2n facets and 2^n rays."""
    return cd.InequalityCone(np.c_[np.ones(2 * n), np.vstack([np.eye(n), -np.eye(n)])])


@pytest.fixture(scope="module")
def large_cube():
    """It remembers that it cannot be converted."""
    return cube(30)


def assert_agree(result, truth, slack=1e-9):
    assert result.certified
    assert result.angle <= truth.upper + slack
    assert truth.angle <= result.upper + slack


@pytest.mark.parametrize("seed", range(4))
def test_all_mixes_of_descriptions_agree(seed):
    rng = np.random.default_rng(seed)
    for _ in range(40):
        P, Q = small_pair(rng)
        truth = cd.solve(P, Q, tol=1e-7)
        for p, q in itertools.product((P, by_inequalities(P)), (Q, by_inequalities(Q))):
            result = cd.solve(p, q)
            assert_agree(result, truth)
            assert_witnesses(P, Q, result, 1e-8)


def test_against_subspaces_and_revolution_cones():
    rng = np.random.default_rng(4)
    for n in (2, 3, 4, 5):
        for other in mixed_cones(rng, 40, n):
            rows = small_cone(rng, n)
            cone = by_inequalities(rows)
            for given, generated in (
                ((cone, other), (rows, other)),
                ((other, cone), (other, rows)),
            ):
                result = cd.solve(*given)
                assert_agree(result, cd.solve(*generated, tol=1e-7))
                assert_witnesses(*generated, result, 1e-8)


def test_an_axis_inside_the_cone_needs_no_conversion(large_cube):
    result = cd.solve(cd.RevolutionCone(np.eye(31)[0], 1.0), large_cube)
    assert (result.angle, result.upper) == pytest.approx((1 - np.pi / 4,) * 2, abs=1e-12)


def test_projection_and_support():
    rng = np.random.default_rng(5)
    for _ in range(100):
        n = rng.integers(2, 6)
        rows = small_cone(rng, n)
        cone, points = by_inequalities(rows), rng.normal(size=(5, n))
        expected = [scipy_projection(rows, u) for u in points]
        np.testing.assert_allclose(cd.project(cone, points), expected, atol=1e-10)
        values, nearest = cd.support(cone, points)
        for u, value, v in zip(points, values, nearest, strict=True):
            assert value == pytest.approx(np.linalg.norm(u) * np.cos(scipy_angle(rows, unit(u))))
            assert value == pytest.approx(u @ v)
            assert scipy_angle(rows, v) < 1e-9


@pytest.mark.parametrize("n", [5, 40])
def test_known_angles_of_the_schur_cone_and_its_dual(n):
    S, orthant, D = cd.PolyhedralCone(schur(n)), cd.InequalityCone(np.eye(n)), schur(n)
    D = cd.InequalityCone(D)
    wide = np.arcsin(np.sqrt(1 - 1 / n))
    for P, Q, angle in ((S, orthant, wide), (orthant, D, wide), (S, D, np.pi / 2 - np.pi / n)):
        result = cd.solve(P, Q)
        assert result.certified
        assert result.angle == pytest.approx(angle, abs=1e-9)


@pytest.mark.parametrize(
    ("points", "angle"), [(4, 0), (5, 0.135251958244656), (6, 0.135251958244656)]
)
def test_the_metric_cone_against_the_cut_cone(points, angle):
    triangles, cuts = metric_and_cut(points)
    metric = cd.InequalityCone(triangles)
    result = cd.solve(metric, cuts)
    assert result.certified
    assert result.angle == pytest.approx(angle, abs=1e-12)
    assert metric.contains(cuts)


def test_angles_do_not_depend_on_converting(large_cube):
    """Halving the cube moves a corner from atan √n to atan(√n / 2) from the axis."""
    n = 30
    half = cd.InequalityCone(large_cube.normals * np.r_[0.5, np.ones(n)])
    result = cd.solve(half, large_cube)
    assert result.certified
    assert result.angle == 0
    result = cd.solve(large_cube, half, method="local")
    assert result.angle <= result.upper
    one_side = cd.InequalityCone(np.vstack([large_cube.normals, np.eye(n + 1)[1]]))
    result = cd.solve(large_cube, one_side)
    assert result.certified
    assert result.angle == pytest.approx(np.pi / 4, abs=1e-9)


def test_what_only_a_conversion_could_close_stays_open(large_cube):
    behind = -np.eye(31)[:1]
    result = cd.solve(behind, large_cube)
    assert (result.status, result.angle) == ("size_limit", pytest.approx(np.pi / 2))
    assert result.upper >= np.pi - np.arctan(np.sqrt(30))
    assert large_cube.contains(result.v)
    assert not cd.project(large_cube, behind).any()
    with pytest.raises(ValueError, match=r"more than a right angle.*20000 rays"):
        cd.support(large_cube, behind)
    result = cd.solve(large_cube, cd.RevolutionCone(-behind[0], 0.5))
    assert result.status == "size_limit"
    assert result.angle == pytest.approx(np.arctan(np.sqrt(30)) - 0.5)
    assert result.upper == pytest.approx(np.pi / 2 - 0.5)


def test_neither_cone_can_be_converted(large_cube):
    """The cross-polytope has 2^n facets, and the centre of each is nearest to a corner."""
    n = 30
    cross = np.c_[np.ones(2 * n), np.vstack([np.eye(n), -np.eye(n)])]
    result = cd.solve(large_cube, cross, method="local")
    truth = np.arctan(np.sqrt(n)) - np.arctan(1 / np.sqrt(n))
    assert result.angle == pytest.approx(truth, abs=1e-9)
    assert result.upper <= np.pi / 2 + 1e-9


@pytest.mark.parametrize("seconds", [1e-9, 1e-3])
def test_a_time_limit_leaves_a_true_bracket(seconds):
    triangles, cuts = metric_and_cut(6)
    result = cd.solve(cd.InequalityCone(triangles), cuts, time_limit=seconds)
    assert result.angle - 1e-12 <= 0.135251958244657 <= result.upper + 1e-14
    assert (triangles @ result.u).min() > -1e-12


@pytest.mark.parametrize("method", ["global", "local", "kelley"])
def test_other_methods_give_true_brackets(method):
    rng = np.random.default_rng(6)
    for _ in range(25):
        P, Q = small_pair(rng, 4)
        truth = cd.solve(P, Q, tol=1e-7)
        for p, q in itertools.product((P, by_inequalities(P)), (Q, by_inequalities(Q))):
            result = cd.solve(p, q, method=method)
            assert result.angle <= truth.upper + 1e-9
            assert truth.angle <= result.upper + 1e-9


def test_rotation_scaling_order_and_redundant_normals_change_nothing():
    rng = np.random.default_rng(7)
    for _ in range(10):
        F, G = rng.normal(size=(2, 9, 6)) + 1
        turn = rotation(rng, 6)

        def disguised(rows, turn=turn):
            more = np.vstack([rows, rng.random((3, 9)) @ rows, np.zeros(6)])
            return cd.InequalityCone(rng.permutation(more * rng.uniform(0.1, 9, (13, 1))) @ turn)

        truth = cd.solve(cd.InequalityCone(F), cd.InequalityCone(G))
        assert_agree(cd.solve(disguised(F), disguised(G)), truth)


def test_matrices_and_nearest_cones_have_the_values_of_single_calls():
    rng = np.random.default_rng(8)
    cones = [*mixed_cones(rng, 5), *(by_inequalities(small_cone(rng, 4)) for _ in range(6))]
    expected = [[cd.dis_r(a, b) if a is not b else 0 for b in cones] for a in cones]
    np.testing.assert_allclose(cd.pairwise_distances(cones, n_jobs=2), expected, atol=1e-15)
    distances, positions = cd.nearest_cones(cones, cones, 2)
    np.testing.assert_allclose(distances, np.sort(expected)[:, :2], atol=1e-11)
    assert positions.shape == (11, 2)
    largest = [[cd.dis_r(a, b, np.inf) for b in cones] for a in cones]
    angles = cd.pairwise_angles(cones)
    np.testing.assert_allclose(largest, 2 * np.sin(np.maximum(angles, angles.T) / 2), atol=2e-4)


def test_generator_angles_to_inequalities():
    rows = [[1, 1, -1], [-1, -1, -1], [1, 2, 3]]
    expected = [np.arcsin(3**-0.5), np.arccos(-(3**-0.5)), 0]
    np.testing.assert_allclose(cd.explain(rows, ORTHANT).angles, expected)
    assert cd.pairwise_generator_angles([rows], [ORTHANT])[0, 0] == pytest.approx(np.mean(expected))
    with pytest.raises(TypeError, match="InequalityCone"):
        cd.explain(ORTHANT, rows)


def test_containment_and_negation():
    assert [1, 0, 2] in ORTHANT
    assert [1, -1e-6, 2] not in ORTHANT
    assert [-1, 0, -2] in -ORTHANT
    assert ORTHANT.contains(cd.InequalityCone(np.eye(3), [[1, -1, 0]]))
    assert not cd.InequalityCone(np.eye(3), [[1, -1, 0]]).contains(ORTHANT)
    assert cd.PolyhedralCone(np.eye(3)).contains(ORTHANT)
    assert cd.theta_hat(ORTHANT, ORTHANT) == pytest.approx(np.arccos(3**-0.5))


@pytest.mark.parametrize("normals", [np.zeros((0, 3)), np.zeros((2, 3))])
def test_no_constraints_leave_the_whole_space(normals):
    space = cd.InequalityCone(normals)
    assert cd.dis_r(space, cd.Subspace(np.eye(3))) == 0
    assert cd.theta(ORTHANT, space) == 0
    assert cd.theta(space, ORTHANT) == pytest.approx(np.pi - np.arccos(3**-0.5))
    assert cd.theta(space, [[1, 0, 0]]) == pytest.approx(np.pi)
    assert cd.theta(space, cd.RevolutionCone([1, 0, 0], 1)) == pytest.approx(np.pi - 1)
    assert pickle.loads(pickle.dumps(-space)).normals.shape == (0, 3)


def test_input_may_be_sparse_named_or_equalities_alone():
    cone = cd.InequalityCone(
        sparse.csr_array([[2, 0, 0], [0, 0, 0]]), sparse.coo_array([[0, 3, 4]])
    )
    np.testing.assert_allclose(cone.normals, [[1, 0, 0]])
    np.testing.assert_allclose(cone.equalities, [[0, 0.6, 0.8]])
    assert repr(cone) == "<InequalityCone of 1 inequalities and 1 equalities in R^3>"
    plane = cd.Subspace(np.eye(3)[:2])
    for none in (None, []):
        assert cd.dis_r(cd.InequalityCone(none, [[0, 0, 1]]), plane) < 1e-12
    named = cd.InequalityCone(
        pd.DataFrame({"x": [1], "y": [0]}), pd.DataFrame({"y": [1], "x": [0]})
    )
    assert named.coordinate_names == named.dual().coordinate_names == ("x", "y")
    assert cd.dis_r(named, pd.DataFrame({"y": [0], "x": [1]})) < 1e-12


def test_a_missing_coordinate_is_zero_and_not_free():
    quadrant = cd.InequalityCone(pd.DataFrame(np.eye(2), columns=["x", "y"]))
    wider = pd.DataFrame([[0, 1, 0], [0, 0, 1]], columns=["z", "x", "y"])
    assert cd.dis_r(quadrant, wider, missing="zero") < 1e-12
    assert cd.dis_r(wider, quadrant, missing="zero") < 1e-12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 0], [0, 1], [-1, -1]],), "only the origin"),
        ((np.eye(2), [[1, 1]]), "only the origin"),
        ((None, np.eye(3)), "only the origin"),
        ((None,), "dimension is unknown"),
        (([1, 0],), "normals must be 2-D"),
        (([[1, 0]], [[1, 0, 0]]), "different dimensions"),
        (([[1, 0], [np.nan, 1]],), "normals: row 1 holds NaN"),
        (([[1, 0]], [[0, np.inf]]), "equalities: row 0 holds infinity in column 1"),
    ],
)
def test_bad_constraints_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        cd.InequalityCone(*arguments)


def test_a_pickle_gives_the_same_bits():
    rng = np.random.default_rng(9)
    for _ in range(20):
        P, Q = small_pair(rng)
        for cone in (by_inequalities(P), cd.PolyhedralCone(P).to_inequalities()):
            copy = pickle.loads(pickle.dumps(cone))
            np.testing.assert_array_equal(copy.equalities, cone.equalities)
            assert cd.dis_r(copy, Q) == cd.dis_r(cone, Q)


def test_a_stored_cone_opens():
    cone = stored_pickle("inequalities-v2")
    assert cone.coordinate_names == ("x", "y", "z")
    np.testing.assert_allclose(cone.normals, unit([[1, 0, 0], [1, 2, 0]]))
    np.testing.assert_allclose(cone.equalities, unit([[0, 1, -1]]))


def test_thin_cones_widen_their_brackets_and_stay_true():
    """A wedge between two planes at an angle d, against a ray that lies across it."""
    for d in 10.0 ** np.arange(-11, -2):
        turn = rotation(np.random.default_rng(10), 3)
        wedge = cd.InequalityCone(np.array([[1, 0, 0], [-1, d, 0], [0, 0, 1]]) @ turn)
        ray = unit(np.array([0, 1, 1]) @ turn)
        result = cd.solve(wedge, [ray])
        assert result.angle <= np.pi / 4 + d <= result.upper + d
        assert angle_between(result.u, result.v) >= result.angle - 1e-12


def test_knockouts_of_a_metabolic_network(shared):
    network = np.load(shared / "metabolism" / "ecoli_core.npz")
    known = json.loads((shared / "metabolism" / "knockouts.json").read_text())
    axes = np.eye(len(known))
    normals = axes[network["irreversible"]]
    flux = cd.InequalityCone(normals, network["S"])
    names = list(network["reactions"])
    slow_sweeps = ["R_CO2t", "R_EX_co2_e", "R_PDH", "R_SUCDi"]
    for name in names[::9] + slow_sweeps:
        axis = axes[names.index(name)]
        result = cd.solve(flux, cd.InequalityCone(normals, np.vstack([network["S"], axis])))
        assert result.certified
        assert result.angle <= known[name][1] + 1e-7
        assert known[name][0] <= result.upper + 1e-7
