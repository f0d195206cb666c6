"""Cones of inequalities in audits, plots, estimators and batches."""

import dataclasses
import itertools
import math

import numpy as np
import pytest

import conedist as cd
from conedist._jobs.job import Job
from conedist._jobs.state import fingerprint
from conedist._solve.settings import settings_without_proof


def twins(rng, n):
    """One cone by inequalities and by generators: the image of a product of axes and half-axes."""
    while abs(np.linalg.det(rays := rng.integers(-3, 4, (n, n)))) < 0.5:
        pass
    normals = np.rint(np.linalg.inv(rays).T * abs(np.linalg.det(rays)))
    role = np.array(["ray", *rng.choice(["ray", "line", "zero"], n - 1, p=[0.7, 0.15, 0.15])])
    facets = normals[role == "ray"]
    equalities = normals[role == "zero"] if "zero" in role else None
    generators = np.vstack([rays[role != "zero"], -rays[role == "line"]])
    cut_out = cd.InequalityCone(np.vstack([facets, facets.sum(axis=0)]), equalities)
    return cut_out, cd.PolyhedralCone(generators)


def wedge(start, stop):
    return cd.InequalityCone(
        [[-math.sin(start), math.cos(start)], [math.sin(stop), -math.cos(stop)]]
    )


class TestCheck:
    @pytest.fixture(autouse=True)
    def _extra(self):
        pytest.importorskip("osqp")

    def test_true_results_pass_and_spoilt_ones_fail(self, rng):
        obtuse = 0
        for n in [2, 3, 4, 5] * 3:
            P, Q = twins(rng, n), twins(rng, n)
            result = cd.solve(P[1], Q[1])
            obtuse += result.angle > math.pi / 2 + 1e-3
            expected = cd.check(P[1], Q[1], result)
            for p, q in (P[0], Q[0]), (P[0], Q[1]), (P[1], Q[0]):
                audit = cd.check(p, q, result)
                assert audit.failures == ()
                assert audit.angle == pytest.approx(expected.angle, abs=1e-8)
                assert audit.u_residual == pytest.approx(expected.u_residual, abs=1e-6)
                assert cd.check(p, q, cd.solve(p, q)).failures == ()
            larger = dataclasses.replace(result, angle=result.angle + 1e-5, upper=4.0)
            assert not cd.check(P[0], Q[0], larger)
        assert obtuse >= 2

    def test_a_farther_ray_and_a_stray_witness_are_noticed(self):
        P, Q = wedge(0, 1), wedge(0.2, 0.5)
        near = cd.solve([[1, 0]], Q)
        assert any("beyond upper by 0.3" in text for text in cd.check(P, Q, near).failures)
        assert "u lies outside P by 0.1 rad" in cd.check(wedge(0.1, 0.3), Q, near).failures

    def test_the_whole_space(self):
        space = cd.InequalityCone(np.empty((0, 2)))
        for P, Q in itertools.permutations([space, wedge(0, 1)]):
            assert cd.check(P, Q, cd.solve(P, Q))

    def test_obtuse_angles_to_a_cone_of_very_many_rays(self):
        n = 30
        cube = cd.InequalityCone(np.c_[np.ones(2 * n), np.vstack([np.eye(n), -np.eye(n)])])
        u, v = -np.eye(n + 1)[0], np.ones(n + 1) / math.sqrt(n + 1)
        stopped = cd.AngleResult(math.pi / 2, math.pi, False, "size_limit", u, v)
        assert cd.check([u], cube, stopped)
        assert cd.check([u], cube, cd.solve([u], cube))
        assert not cd.check([-u], cube, dataclasses.replace(stopped, u=-u))
        angle = math.acos(u @ v)
        (failure,) = cd.check([u], cube, cd.AngleResult(angle, angle, True, "", u, v)).failures
        assert "too many rays" in failure

    @pytest.mark.parametrize("name", ["max_angle", "min_angle"])
    def test_a_result_of_another_quantity_is_named(self, name):
        P, Q = wedge(0, 0.5), wedge(1, 2)
        assert f"result of {name}" in cd.check(P, Q, getattr(cd, name)(P, Q)).failures[0]


@pytest.mark.parametrize(("count", "turn"), [(2, 0.25), (1, 0.5), (0, 1)])
def test_the_shaded_area_of_inequalities(count, turn):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    ax = cd.plot.cones(cd.InequalityCone(np.eye(2)[:count]), [[1, 1]], figure.add_subplot())
    paths = ax.collections[0].get_paths()
    area = sum(abs(np.linalg.det(path.vertices[1:3])) / 2 for path in paths)
    assert area == pytest.approx(turn * np.pi, abs=1e-3)


def test_the_edges_in_space_are_rays_and_not_normals():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    pyramid = cd.InequalityCone([[1, 0, 1], [-1, 0, 1], [0, 1, 1], [0, -1, 1]])
    ax = cd.plot.cones(pyramid, cd.InequalityCone([[1, 0, 0]]), figure.add_subplot(projection="3d"))
    figure.draw_without_rendering()
    ends = np.array([np.array(line.get_data_3d())[:, 1] for line in ax.lines[:4]])
    assert np.abs(ends) == pytest.approx(np.full((4, 3), 3**-0.5))


def test_batches_agree_with_those_of_generators(rng):
    cut_out, generated = zip(*(twins(rng, 4) for _ in range(8)), strict=True)
    expected = cd.pairwise_distances(generated, tol=1e-7)
    mixed = [*cut_out[:5], *generated[5:]]
    out = np.empty((8, 8))
    cd.pairwise_distances(mixed, tol=1e-7, out=out)
    assert out == pytest.approx(expected, abs=1e-6)
    distances, indices = cd.nearest_cones(cut_out, mixed, k=3, tol=1e-7)
    assert distances == pytest.approx(np.sort(expected)[:, :3], abs=1e-6)
    assert indices[:, 0].tolist() == list(range(8))


def test_dask_gives_the_same_bits(rng):
    distributed = pytest.importorskip("distributed")
    cones = [*twins(rng, 4), *twins(rng, 4), cd.InequalityCone(np.empty((0, 4)))]
    settings = {"n_workers": 1, "processes": False, "dashboard_address": None}
    with distributed.Client(**settings, host="127.0.0.1", protocol="tcp://") as client:
        assert np.array_equal(cd.pairwise_angles(cones, client=client), cd.pairwise_angles(cones))


def test_fingerprints_tell_what_the_rows_mean():
    rows = np.eye(3)[:2] / 2
    cones = [
        cd.PolyhedralCone(rows),
        cd.InequalityCone(rows),
        cd.InequalityCone(rows[:1], rows[1:]),
        cd.InequalityCone(rows[:0], rows),
        cd.InequalityCone(rows[:0]),
        cd.InequalityCone(np.empty((0, 4))),
        cd.InequalityCone(rows),
    ]
    jobs = (Job([cone], None, 2.0, settings_without_proof(1), False) for cone in cones)
    prints = [fingerprint(job, False, "")["SETS"] for job in jobs]
    assert len(set(prints)) == len(cones) - 1
    assert prints[1] == prints[-1]


class TestLearn:
    @pytest.fixture(autouse=True)
    def _extra(self):
        pytest.importorskip("sklearn")

    def test_a_class_is_the_hull_of_its_cones(self):
        X, y = [wedge(0, 0.2), wedge(0.8, 1), wedge(2, 3)], ["a", "a", "b"]
        model = cd.learn.ConeClassifier().fit(X, y)
        assert cd.dis_r(model.cones_[0], wedge(0, 1)) < 1e-9
        assert model.cones_[1] is X[2]
        assert model.predict([wedge(0.1, 0.9), [[-1, 1]]]).tolist() == ["a", "b"]
        model = cd.learn.ConeClassifier(pool=False, reduce="min").fit(X, y)
        assert model.predict([[[1, 1]], [[-1, 1]]]).tolist() == ["a", "b"]

    def test_what_needs_vectors_says_so(self):
        X = [wedge(0, 1), wedge(2, 3)]
        for model in cd.learn.ConeClassifier(subspace_dim=1), cd.learn.SetWhitener():
            with pytest.raises(ValueError, match=r"X\[0\] is an InequalityCone.*to_generators"):
                model.fit(X, [0, 1])
        with pytest.raises(TypeError, match=r"X\[0\] must be a PolyhedralCone"):
            cd.learn.ConeClassifier(reduce="min").fit(X, [0, 1]).predict(X)

    def test_a_cone_of_too_many_rays_is_not_pooled(self):
        cube = cd.InequalityCone(np.c_[np.ones(60), np.vstack([np.eye(30), -np.eye(30)])])
        with pytest.raises(ValueError, match=r"X\[0\] cannot be pooled.*pool=False"):
            cd.learn.ConeClassifier().fit([cube, cube], [0, 0])
