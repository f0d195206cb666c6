"""Scales, layouts and degenerate cones that must not change the answer."""

import copy

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import conedist as cd
from reference import METHODS, assert_witnesses, image_like, mixed_cones, rotation, unit

RIGHT = np.pi / 2


@pytest.fixture(params=["non-negative", "signed"])
def pair(request, rng):
    """Small integers, which every type holds exactly."""
    least = 0 if request.param == "non-negative" else -9
    return rng.integers(least, 10, (2, 5, 7)).astype(float)


@pytest.mark.parametrize("scale", [1e-200, 1e200, 1e307, 2.0**-1070])
def test_extreme_scales(pair, scale):
    P, Q = pair
    assert cd.theta(scale * P, scale * Q) == pytest.approx(cd.theta(P, Q), abs=1e-12)
    assert cd.dis_r(cd.Subspace(scale * P), cd.Subspace(P)) < 1e-13
    assert cd.RevolutionCone(scale * P[0], 0.1).axis == pytest.approx(unit(P[0]), abs=1e-15)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_extreme_vectors(pair, scale):
    (u, *_), Q = pair
    assert cd.project(Q, scale * u) / scale == pytest.approx(cd.project(Q, u), abs=1e-12)
    assert cd.support(Q, scale * u)[0] / scale == pytest.approx(cd.support(Q, u)[0])
    assert cd.set_distance([scale * u], scale * Q) / scale == pytest.approx(cd.set_distance([u], Q))


def test_generators_of_very_different_lengths(pair):
    P, Q = pair
    lengths = np.array([[1e-200], [1e200], [1], [1e-30], [1e17]])
    assert cd.dis_r(lengths * P, lengths[::-1] * Q) == pytest.approx(cd.dis_r(P, Q), abs=1e-12)
    assert cd.Subspace(lengths * P).dim == 5


class Tensor:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


def read_only(rows):
    rows = rows.copy()
    rows.flags.writeable = False
    return rows


FORMS = {
    "float32": lambda a: a.astype(np.float32),
    "float16": lambda a: a.astype(np.float16),
    "long double": lambda a: a.astype(np.longdouble),
    "int8": lambda a: a.astype(np.int8),
    "int64": lambda a: a.astype(np.int64),
    "objects": lambda a: a.astype(object),
    "big-endian": lambda a: a.astype(">f8"),
    "unaligned": lambda a: np.frombuffer(b"\0" + a.tobytes(), offset=1).reshape(a.shape),
    "Fortran order": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    "negative strides": lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    "read-only": read_only,
    "lists": np.ndarray.tolist,
    "tuples": lambda a: tuple(map(tuple, a)),
    "masked, with nothing hidden": np.ma.array,
    "csr_matrix": sparse.csr_matrix,
    "csc_array": sparse.csc_array,
    "coo_array": sparse.coo_array,
    "data frame": pd.DataFrame,
    "nullable data frame": lambda a: pd.DataFrame(a).convert_dtypes(),
    "__array__": Tensor,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_array_gives_the_same_bits(pair, form):
    def answers(P, Q):
        return [
            cd.theta(P, Q),
            cd.pairwise_distances([P, Q]),
            cd.nearest_cones([P], [Q])[0],
            cd.project(Q, P),
            cd.support(Q, P)[0],
            cd.set_distance(P, Q),
            cd.Subspace(P).basis,
            cd.Subspace.from_data(P, 2).basis,
            cd.principal_angles(P, Q),
            cd.PolyhedralCone.from_columns(P).generators,
        ]

    before = pair.copy()
    for found, expected in zip(answers(*map(FORMS[form], pair)), answers(*pair), strict=True):
        assert np.array_equal(found, expected)
    assert np.array_equal(pair, before)


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, list, tuple, iter, Tensor])
def test_every_form_of_collection(pair, form):
    P, Q = pair
    assert cd.pairwise_angles(form(pair)).tolist() == [[0, cd.theta(P, Q)], [cd.theta(Q, P), 0]]


def test_booleans_and_the_extreme_integers():
    assert cd.theta([[True, True]], [[True, False]]) == pytest.approx(np.pi / 4)
    assert cd.theta(np.int8([[-128, 0]]), np.uint64([[2**64 - 1, 0]])) == np.pi


@pytest.mark.parametrize(
    "more",
    [
        pytest.param(lambda rng, a: np.tile(a, (3, 1)), id="repeated"),
        pytest.param(lambda rng, a: a + 1e-10 * rng.normal(size=a.shape), id="nearly parallel"),
        pytest.param(lambda rng, a: a + np.roll(a, 1, axis=0), id="dependent"),
        pytest.param(lambda rng, a: rng.random((300, len(a))) @ a, id="far more than dimensions"),
        pytest.param(lambda rng, a: np.zeros_like(a), id="zero rows"),
    ],
)
def test_redundant_generators(pair, more, rng):
    P, Q = (rng.permutation(np.vstack([rows, more(rng, rows)])) for rows in pair)
    result = cd.solve(P, Q)
    assert result.certified
    assert result.angle == pytest.approx(cd.theta(*pair), abs=1e-8)
    assert_witnesses(P, Q, result)


RAY, LINE = [[1, 1, 0]], [[1, 1, 0], [-1, -1, 0]]
HALF_SPACE = [[1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]
EVERYTHING = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, -1, -1]]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("P", "Q", "forward", "backward"),
    [
        (RAY, LINE, 0, np.pi),
        (RAY, HALF_SPACE, 0, 3 * np.pi / 4),
        (RAY, EVERYTHING, 0, np.pi),
        (LINE, HALF_SPACE, np.pi / 4, RIGHT),
        (LINE, EVERYTHING, 0, RIGHT),
        (HALF_SPACE, EVERYTHING, 0, RIGHT),
        (np.eye(3), EVERYTHING, 0, np.arccos(-(3**-0.5))),
        ([[2]], [[3]], 0, 0),
        ([[2]], [[-3]], np.pi, np.pi),
        ([[2], [1]], [[-3], [5]], 0, np.pi),
        (cd.Subspace([[2]]), cd.RevolutionCone([1], 1.0), np.pi, 0),
        (cd.RevolutionCone([-1], 1.0), cd.RevolutionCone([1], 1.0), np.pi, np.pi),
    ],
)
def test_rays_lines_half_spaces_and_everything(P, Q, forward, backward, method):
    for first, second, expected in ((P, Q, forward), (Q, P, backward)):
        result = cd.solve(first, second, method=method)
        assert result.angle - 1e-12 <= expected <= result.upper + 1e-12
        if method != "kelley":
            assert result.angle == pytest.approx(expected, abs=1e-7)
        assert result.certified or method in ("local", "kelley")


@pytest.mark.parametrize("gap", [1e-3, 1e-8, 1e-12])
@pytest.mark.parametrize("opening", [1e-6, 1, 3])
def test_a_point_just_outside_two_generators(opening, gap):
    Q = cd.PolyhedralCone([[1, 0], [np.cos(opening), np.sin(opening)]])
    assert cd.project(Q, [1, -gap]) == pytest.approx([1, 0], abs=1e-15)
    assert cd.theta([[1, -gap]], Q) == pytest.approx(np.arctan(gap), rel=1e-3, abs=0)
    assert not Q.contains([1, -gap], tol=gap / 2)


@pytest.mark.parametrize("n", [2, 5, 300])
@pytest.mark.parametrize("angle", [1e-9, RIGHT - 1e-9, RIGHT + 1e-9, np.pi - 1e-9])
def test_tiny_and_nearly_right_or_straight_angles(angle, n, rng, kernel):
    a, b = np.array([[1, 0], [np.cos(angle), np.sin(angle)]]) @ rotation(rng, 2, n)
    rays = (lambda u: [u], lambda u: [u, 2 * u], lambda u: cd.RevolutionCone(u, 0))
    for first in rays:
        for second in rays:
            assert cd.theta(first(a), second(b)) == pytest.approx(angle, abs=1e-12)
    for line in (lambda u: cd.Subspace([u]), lambda u: [u, -u]):
        assert cd.theta(line(a), line(b)) == pytest.approx(min(angle, np.pi - angle), abs=1e-12)


def test_an_equal_copy_gives_a_diagonal_of_zeros(rng):
    for X in (image_like(rng, 6), mixed_cones(rng, 12)):
        Y = copy.deepcopy(X)
        assert not cd.pairwise_distances(X, Y).diagonal().any()
        assert not cd.pairwise_angles(X, Y).diagonal().any()


def test_an_equal_copy_of_a_revolution_cone_is_at_distance_zero(rng):
    for n in (2, 3, 50, 1000):
        for _ in range(200):
            cone = cd.RevolutionCone(rng.normal(size=n), rng.uniform(0, RIGHT))
            assert cd.dis_r(cone, copy.copy(cone)) == 0


def test_the_directed_matrix_has_both_triangles():
    angles = cd.pairwise_angles([[[1, 1]], np.eye(2), [[1, 0]]])
    assert angles == pytest.approx(np.array([[0, 0, 1], [1, 0, 2], [1, 0, 0]]) * np.pi / 4)
