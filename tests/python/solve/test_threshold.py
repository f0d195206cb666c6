"""`solve(threshold=...)` and `contains` stop when their question is answered."""

import numpy as np
import pytest

import conedist as cd
from reference import mixed_cones


def pairs(rng):
    yield from zip(
        mixed_cones(rng, 20, 4),
        rng.permutation(np.array(mixed_cones(rng, 20, 4), object)),
        strict=True,
    )
    for mean in 0, 0.3, 2:
        P, Q = rng.normal(size=(2, 7, 9)) + mean
        yield from ((P, Q), (P, np.vstack([Q, -Q[0]])), (P, cd.InequalityCone(Q[:3])))
        yield cd.InequalityCone(P[:4, :5]), cd.InequalityCone(Q[:3, :5])


@pytest.mark.parametrize("method", ["auto", "global"])
def test_every_answer_agrees_with_the_angle(method, rng):
    for P, Q in pairs(rng):
        whole = cd.solve(P, Q)
        for threshold in *(whole.angle + np.array([-0.3, -0.002, 0.002, 0.3])), np.inf:
            if threshold >= 0:
                found = cd.solve(P, Q, threshold=threshold, method=method)
                assert found.status == "decided"
                assert (
                    found.angle > threshold if threshold < whole.angle else found.upper <= threshold
                )
                assert found.angle <= whole.upper + 1e-12
                assert whole.angle <= found.upper + 1e-12
                assert found.certified == (found.upper - found.angle <= 1e-4)
                assert found.u.shape == found.v.shape == whole.u.shape


def test_it_spares_work(rng):
    P, Q = rng.normal(size=(2, 50, 50))
    whole = cd.solve(P, Q)
    below, above = (cd.solve(P, Q, threshold=whole.angle + step) for step in (-0.05, 0.05))
    assert below.nodes == 0
    assert below.projections < whole.projections
    assert above.sdp_iterations <= whole.sdp_iterations
    assert not above.certified


@pytest.mark.parametrize(("outside", "most"), [(0, 1), (100, 110)])
def test_a_large_cone_is_left_at_the_first_row_that_says_no(outside, most, rng):
    Q = rng.random((30, 300))
    P = rng.random((1024, 30)) @ Q
    P[outside] = rng.random(300)
    assert cd.solve(P, Q, threshold=1e-6).projections <= most
    assert not cd.PolyhedralCone(Q).contains(P, 1e-6)


def test_an_open_question_warns(rng):
    P, Q = rng.normal(size=(2, 12, 20)) + 0.5
    whole = cd.solve(P, Q)
    for threshold, keywords, advice in (
        (whole.angle + 1e-9, {}, "lower tol"),
        (whole.angle + 0.01, {"time_limit": 1e-9}, "'time_limit'"),
        (whole.angle + 1e-3, {"method": "local"}, "'converged'"),
    ):
        with pytest.warns(cd.UncertifiedWarning, match=f"not decided whether.*{advice}"):
            assert cd.solve(P, Q, threshold=threshold, **keywords).status != "decided"


def test_exact_numbers_decide_a_threshold_of_zero():
    assert cd.solve([[2, 1], [3, 1]], [[1, 0], [1, 1]], threshold=0).upper == 0


def test_a_certificate_proves_the_answer(rng):
    P, Q = rng.normal(size=(2, 6, 9)) + 0.5
    angle = cd.theta(P, Q)
    low, high = (cd.solve(P, Q, threshold=angle + d, certificate=True) for d in (-0.05, 0.05))
    assert cd.verify(P, Q, low.certificate)[0] > angle - 0.05
    assert cd.verify(P, Q, high.certificate)[1] <= angle + 0.05


@pytest.mark.parametrize("threshold", [-1e-9, np.nan, "1"])
def test_a_bad_threshold(threshold):
    with pytest.raises((ValueError, TypeError), match="threshold must be"):
        cd.solve([[1, 0]], [[0, 1]], threshold=threshold)
