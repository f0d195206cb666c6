"""Work that stops early: statuses, time limits and the warning."""

import re

import numpy as np
import pytest

import conedist as cd
from reference import METHODS, assert_witnesses, hard_pair, mixed_cones, schur

INSTANT = 1e-9


def test_a_proved_result():
    result = cd.solve([[1, 0, 1], [0, 1, 2]], np.eye(3)[:2])
    assert (result.certified, result.status) == (True, "certified")
    assert type(result.certified) is bool
    assert result.angle == pytest.approx(np.arctan(np.sqrt(5)))
    assert result.projections > 0


def test_local_methods_leave_a_hard_pair_open_without_a_warning():
    P, Q = hard_pair(10)
    proved = cd.solve(P, Q, method="global")
    assert proved.certified
    assert proved.sdp_iterations >= proved.nodes > 0
    for method in ("local", "kelley"):
        result = cd.solve(P, Q, method=method)
        assert (result.certified, result.status, result.nodes) == (False, "converged", 0)
        assert result.angle <= proved.upper
        assert proved.angle <= result.upper
        assert cd.theta(P, Q, method=method) == result.angle


def test_tol_decides_what_is_certified():
    P, Q = hard_pair(10)
    assert cd.solve(P, Q, method="local", tol=1.5).status == "certified"
    for tol in (1e-2, 1e-6):
        result = cd.solve(P, Q, method="global", tol=tol, time_limit=60)
        assert result.certified
        assert result.upper - result.angle <= tol


def test_auto_ends_when_the_tolerance_cannot_be_met():
    result, again = (cd.solve(*hard_pair(6), tol=0) for _ in range(2))
    assert not result.certified
    assert result.status in ("budget", "numerical")
    np.testing.assert_equal(vars(again), vars(result))


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_at_any_moment_leaves_a_valid_bracket(method):
    n = 25
    P, Q, expected = schur(n), np.eye(n), np.arcsin(np.sqrt(1 - 1 / n))
    assert cd.solve(P, Q, method=method, time_limit=INSTANT).status == "time_limit"
    for limit in np.geomspace(1e-6, 0.03, 14):
        result = cd.solve(P, Q, method=method, time_limit=limit)
        assert result.angle - 1e-12 <= expected <= result.upper
        assert result.status in ("time_limit", "converged", "certified")
        assert_witnesses(P, Q, result)


@pytest.mark.parametrize("n", [3, 100])
def test_a_time_limit_with_every_kind(n, rng):
    cones = (
        mixed_cones(rng, 4, 3) if n == 3 else [*rng.normal(size=(2, 4, n)), *rng.random((2, 4, n))]
    )
    lower, upper = cd.pairwise_angles(cones, return_bounds=True)
    for limit in (INSTANT, 1e-5, 1e-4):
        for i, j in np.ndindex(4, 4):
            result = cd.solve(cones[i], cones[j], time_limit=limit)
            assert result.angle <= upper[i, j] + 1e-12
            assert result.upper >= lower[i, j] - 1e-12
            assert_witnesses(cones[i], cones[j], result)


def test_a_time_limit_stops_a_long_projection(rng):
    P, Q = (cd.PolyhedralCone(rng.normal(size=(3000, 1500))) for _ in range(2))
    result = cd.solve(P, Q, time_limit=INSTANT)
    assert (result.angle, result.upper, result.status) == (0, np.pi, "time_limit")
    assert np.linalg.norm([result.u, result.v], axis=1) == pytest.approx(1)


@pytest.mark.parametrize("call", [cd.theta, cd.theta_hat, cd.dis_r])
def test_one_open_value_warns_at_the_caller(call):
    with pytest.warns(cd.UncertifiedWarning, match=r'1 of 1.*method="global".*solve\(\)') as caught:
        call(*hard_pair(), time_limit=INSTANT)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("block", [2, 1024])
@pytest.mark.parametrize("call", [cd.pairwise_angles, cd.pairwise_distances])
def test_a_matrix_warns_once_with_the_count_and_the_widest_gap(call, block, rng, monkeypatch):
    monkeypatch.setattr("conedist._cones.collection.BLOCK_CONES", block)
    X = rng.normal(size=(5, 12, 12))
    lower, upper = cd.pairwise_angles(X, time_limit=INSTANT, return_bounds=True)
    with pytest.warns(cd.UncertifiedWarning, match="^20 of 25 .*return_bounds") as caught:
        call(X, time_limit=INSTANT)
    assert [warning.filename for warning in caught] == [__file__]
    widest = re.search(r"widest gap is (\S+) rad", str(caught[0].message))[1]
    assert float(widest) == pytest.approx((upper - lower).max(), rel=0.01)


def test_nearest_warns_and_global_advises_more_time(rng):
    X = rng.normal(size=(5, 12, 12))
    with pytest.warns(cd.UncertifiedWarning, match="^4 of 4 .*raise time_limit") as caught:
        cd.nearest_cones(X[:2], X[2:], 2, method="global", time_limit=INSTANT)
    assert len(caught) == 1


def test_the_largest_distance_does_not_need_the_smaller_angle():
    """One direction is obtuse, which the cheap steps prove; the other is acute."""
    P, Q = schur(30), np.eye(30)
    expected = 2 * np.sin(cd.theta(Q, P) / 2)
    lower, upper = cd.pairwise_distances([P], [Q], np.inf, method="local", return_bounds=True)
    assert (lower.item(), upper.item()) == pytest.approx((expected, expected), abs=1e-9)
    assert cd.dis_r(P, Q, np.inf) == lower.item()


@pytest.mark.parametrize("method", METHODS)
def test_a_tolerance_that_any_bracket_meets_still_gives_witnesses(method, rng):
    P, Q = rng.normal(size=(2, 4, 6))
    assert_witnesses(P, Q, cd.solve(P, Q, method=method, tol=10))
