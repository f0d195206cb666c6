"""Near copies, subsets, small integers and many rows: all of them are proved."""

import itertools

import numpy as np
import pytest

import conedist as cd
from exact import ExactCone, exact_theta
from reference import assert_witnesses, rotation


def signed_copy(rng, rows, n):
    P = 1 + rng.normal(size=(rows, n))
    return P, P + 0.02 * rng.normal(size=P.shape)


def non_negative_copy(rng, rows, n):
    P = rng.random((rows, n)) ** 3
    return P, P * np.exp(0.02 * rng.normal(size=P.shape))


def subset(rng, rows, n):
    P = 1 + rng.normal(size=(rows, n))
    return P, P[: rows * 4 // 5]


FAMILIES = [signed_copy, non_negative_copy, subset]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("rows", "n"), [(20, 8), (50, 20), (100, 6), (100, 12), (100, 24)])
def test_overcomplete_pairs_are_proved_in_any_position(family, rows, n, rng, kernel):
    P, Q = family(rng, rows, n)
    result = cd.solve(P, Q)
    assert result.certified
    assert_witnesses(P, Q, result)
    turn = rotation(rng, n)
    other = cd.solve(rng.permutation(P) @ turn, np.vstack([Q, Q[:3].sum(axis=0)])[::-1] @ turn)
    assert other.certified
    assert max(result.angle, other.angle) <= min(result.upper, other.upper) + 1e-12


def test_near_copies_of_nearly_a_half_space(kernel):
    """Here bisection can move a ray back and forth along a long edge, and never cut that."""
    P, Q = signed_copy(np.random.default_rng([0, 300, 6, 5]), 300, 6)
    result = cd.solve(P, Q)
    assert result.certified
    assert_witnesses(P, Q, result)


@pytest.mark.parametrize("family", FAMILIES)
def test_their_certificates_verify(family, rng):
    for rows, n in ((20, 5), (24, 6), (30, 8)):
        P, Q = family(rng, rows, n)
        result = cd.solve(P, Q, certificate=True)
        lower, upper = cd.verify(P, Q, result.certificate)
        assert upper - lower <= 1.1e-4
        assert max(lower, result.angle) <= min(upper, result.upper) + 1e-12


@pytest.mark.parametrize("family", FAMILIES)
def test_they_agree_with_an_enumeration_of_faces(family, rng):
    for _ in range(2):
        P, Q = family(rng, 5, 3)
        result = cd.solve(P, Q)
        assert result.certified
        assert (
            result.angle - 1e-9 <= exact_theta(ExactCone(P), ExactCone(Q)) <= result.upper + 1e-12
        )


@pytest.mark.parametrize("family", FAMILIES[:2])
def test_a_search_that_cannot_end_is_no_worse_than_local(family, rng):
    P, Q = family(rng, 24, 10)
    local, stopped = cd.solve(P, Q, method="local"), cd.solve(P, Q, tol=0)
    assert not stopped.certified
    assert stopped.upper <= local.upper + 1e-12 < 0.2


@pytest.mark.parametrize(
    ("first", "second", "theta"),
    [
        ("P1", "Q1", 0.00103031),
        ("P2", "Q2", 0.0071028),
        ("P3", "Q3", 0.0096291),
        ("P4", "Q4", 0.020709),
        ("Q4", "P4", 0.9601),
    ],
)
def test_reported_pairs(shared, first, second, theta):
    with np.load(shared / "faults" / "pairs.npz") as pairs:
        result = cd.solve(pairs[first], pairs[second])
    assert result.certified
    assert result.angle == pytest.approx(theta, abs=1e-4 if theta > 0.9 else 1e-6)


def test_inequalities_with_hundreds_of_rays_take_the_work_of_their_list(rng):
    P = cd.InequalityCone(np.eye(6)[0] + 0.4 * rng.normal(size=(29, 6)))
    Q = np.eye(6)[0] + 0.4 * rng.normal(size=(58, 6))
    direct, converted = cd.solve(P, Q), cd.solve(P.to_generators(), Q)
    assert direct.certified
    assert direct.angle == pytest.approx(converted.angle, abs=1e-4)
    assert direct.sdp_iterations <= 2 * converted.sdp_iterations + 10


def test_small_integers_close_in_every_order_of_the_rows(rng):
    P = np.array([(2, 0, -1, 0, -3), (2, 1, 2, -1, -2), (0, 3, -2, 3, -1)])
    Q = np.array(
        [
            (3, 2, -2, 0, 0),
            (4, 0, 1, 3, 0),
            (2, 3, -2, 2, 3),
            (4, -1, 2, 0, 0),
            (2, 3, -2, -1, 0),
            (4, -3, -1, 1, 0),
        ]
    )
    for order in itertools.islice(itertools.permutations(range(6)), 0, None, 7):
        result = cd.solve(P, Q[list(order)])
        assert result.certified
        assert result.angle == pytest.approx(0.9396555, abs=1e-7)
    for _ in range(500):
        n = rng.integers(3, 8)
        P, Q = (rng.integers(-3, 4, (rng.integers(2, 9), n)) + 4 * np.eye(n)[0] for _ in range(2))
        assert cd.solve(P, Q).certified


def test_the_largest_angle_between_the_two_descriptions(rng):
    for _ in range(40):
        n = rng.integers(5, 10)
        P, F = (rng.integers(-2, 3, (n + 2, n)) + 3 * np.eye(n, dtype=int)[0] for _ in range(2))
        Q = cd.InequalityCone(F)
        result, listed = cd.max_angle(P, Q), cd.max_angle(P, Q.to_generators())
        assert result.certified
        assert max(result.angle, listed.angle) <= min(result.upper, listed.upper) + 1e-9


@pytest.mark.parametrize("n", [2, 3, 5])
def test_many_rows_have_the_angles_of_their_extreme_rays(n, rng):
    rays = [rng.random((n + 3, n)) + 0.1 for _ in range(3)]
    mixed = [rng.random((2000, n + 3)) ** 8 * (rng.random((2000, n + 3)) < 0.6) for _ in rays]
    sets = [rng.permutation(np.vstack([w @ r, r, 2 * r])) for w, r in zip(mixed, rays, strict=True)]
    lower, upper = cd.pairwise_angles(sets, return_bounds=True)
    least, most = cd.pairwise_angles(rays, return_bounds=True)
    assert (upper - lower).max() <= 1e-4
    assert np.all(np.maximum(lower, least) <= np.minimum(upper, most) + 1e-12)
    assert lower[0, 1] == cd.theta(sets[0], sets[1])
    assert cd.explain(sets[0], sets[1]).angles.shape == (len(sets[0]),)


def test_one_row_just_outside_the_others_is_kept(rng):
    inside = rng.dirichlet(np.ones(3), 3000)
    P = rng.permutation(np.vstack([np.eye(3), inside, [1, 1, -1e-9]]))
    assert cd.theta(P, np.eye(3)) == pytest.approx(1e-9 / np.sqrt(2), rel=1e-5)
