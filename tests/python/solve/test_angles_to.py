"""`angles_to`, beside SciPy's solvers and in every form of input and output."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import conedist as cd
from conedist._solve import vectors
from generator_families import FAMILIES
from reference import mixed_cones, scipy_angle, scipy_projection, unit
from samples import stored_pickle

#: Cones for each method of the core: the greedy one, block pivoting, and working sets.
LARGE = {
    "alike": lambda rng: rng.random((70, 80)),
    "bands": lambda rng: np.exp(-(((np.linspace(0, 1, 40) - rng.random((25, 1))) / 0.1) ** 2)),
    "orthogonal": lambda rng: rng.normal(size=(50, 90)),
    "orthogonal, repeated": lambda rng: np.tile(rng.normal(size=(25, 120)), (2, 1)),
    "overcomplete": lambda rng: rng.normal(size=(120, 30)) + 0.5,
    "the whole space": lambda rng: rng.normal(size=(300, 12)),
    "no Gram matrix": lambda rng: rng.normal(size=(400, 40)) + 0.6,
    "flat, no Gram matrix": lambda rng: rng.random((500, 2)) @ rng.normal(size=(2, 5)),
    "sparse, no Gram matrix": lambda rng: np.eye(30)[rng.integers(25, size=(300, 2))].sum(axis=1),
}


def around(rng, Q):
    """Vectors that are far from the cone, in it, and just outside."""
    mixtures = unit(rng.random((6, 3)) @ Q[rng.choice(len(Q), 3, replace=False)])
    noise = rng.normal(size=(6, Q.shape[1]))
    return np.vstack([noise, Q[:2], -Q[:2], *(mixtures + e * noise for e in (0, 1e-7, 0.05))])


def assert_nearest(Q, X):
    angles, weights = cd.angles_to(Q, X, return_weights=True)
    lengths = np.linalg.norm(X, axis=1, keepdims=True)
    feet = np.array([scipy_projection(Q, x) for x in unit(X)])
    assert_allclose(angles, [scipy_angle(Q, x) for x in unit(X)], rtol=0, atol=1e-9)
    assert_allclose(weights @ Q / lengths, feet, rtol=0, atol=1e-9)
    assert_allclose(cd.project(Q, X) / lengths, feet, rtol=0, atol=1e-9)
    assert_allclose(cd.support(Q, X)[0] / lengths[:, 0], np.cos(angles), rtol=0, atol=1e-12)
    assert_array_equal(cd.angles_to(Q, X), angles)
    assert weights.min() >= 0
    for used in weights > 0:
        assert not used.any() or np.linalg.matrix_rank(unit(Q[used])) == used.sum()


@pytest.mark.parametrize("family", FAMILIES)
def test_small_cones_agree_with_scipy(rng, family):
    for _ in range(8):
        X, Q = FAMILIES[family](rng)
        assert_nearest(Q, X)


@pytest.mark.parametrize("name", LARGE)
def test_large_cones_agree_with_scipy(rng, name):
    Q = LARGE[name](rng)
    assert_nearest(Q, around(rng, Q))


@pytest.mark.parametrize("name", ["alike", "orthogonal", "no Gram matrix"])
def test_a_row_has_the_same_bits_in_any_company(rng, name, kernel):
    Q = cd.PolyhedralCone(LARGE[name](rng))
    X = rng.normal(size=(110, Q.ambient_dim)) + 0.5
    whole = np.column_stack(cd.angles_to(Q, X, True, n_jobs=1))
    assert_array_equal(np.column_stack(cd.angles_to(Q, X[::-1], True, n_jobs=3))[::-1], whole)
    for i in 0, 17, 109:
        assert_array_equal(np.hstack(cd.angles_to(Q, X[i], True)), whole[i])


@pytest.mark.parametrize("name", LARGE)
def test_the_reductions_pass_over_no_winner(rng, name):
    Q = LARGE[name](rng)
    P = unit(Q[rng.integers(len(Q), size=110)]) + 0.1 * rng.normal(size=(110, Q.shape[1]))
    angles = cd.angles_to(Q, P)
    for reduce in "min", "max":
        found = cd.pairwise_generator_angles([P], [Q], reduce=reduce)
        assert found[0, 0] == pytest.approx(getattr(angles, reduce)(), abs=1e-12)


def test_the_least_angle_to_a_cone_that_is_not_acute_to_its_mean(rng):
    Q = np.column_stack([np.full(600, 0.3), rng.normal(size=(600, 15)) + np.eye(15)[0]])
    P = rng.normal(size=(100, 16)) - np.eye(16)[0] * 4
    assert (unit(Q) @ unit(Q).sum(axis=0)).min() < 0
    found = cd.pairwise_generator_angles([P], [Q], reduce="min")
    assert found[0, 0] == pytest.approx(cd.angles_to(Q, P).min(), abs=1e-12)


@pytest.mark.parametrize("likeness", [1e-2, 1e-4, 1e-6])
def test_planted_weights_come_back_as_well_as_by_qr(rng, likeness):
    """Inner products alone would lose the square of the condition number."""
    Q, planted = 1 + likeness * rng.normal(size=(6, 20)), 0.5 + rng.random((10, 6))
    angles, weights = cd.angles_to(Q, planted @ Q, True)
    assert_allclose(weights, planted, rtol=0, atol=2e-14 / likeness)
    assert angles.max() < 1e-15


@pytest.mark.parametrize(
    "angle", [1e-13, 1e-9, 1e-4, np.pi / 2 - 1e-9, np.pi / 2 + 1e-9, 3.14159265]
)
def test_angles_near_the_ends_are_accurate(angle):
    x = [np.cos(angle), 0, np.sin(angle)]
    assert cd.angles_to([[1, 0, 0]], x) == pytest.approx(angle, abs=1e-15)
    assert cd.angles_to(cd.Subspace([[1, 0, 0]]), x) == pytest.approx(
        min(angle, np.pi - angle), abs=1e-15
    )


def test_every_kind_of_cone(rng):
    X = np.vstack([rng.normal(size=(20, 4)), np.zeros(4)])
    normals = rng.normal(size=(3, 4))
    for Q in [*mixed_cones(rng, 6), cd.InequalityCone(normals)]:
        angles, weights = cd.angles_to(Q, X, True)
        model = Q.to_generators() if isinstance(Q, cd.InequalityCone) else Q
        assert_allclose(angles[:-1], [scipy_angle(model, x) for x in unit(X[:-1])], atol=1e-9)
        assert np.isnan(angles[-1])
        assert (weights is None) != isinstance(Q, cd.PolyhedralCone)


def test_weights_are_those_of_explain_for_rows_of_any_length(rng):
    Q = rng.normal(size=(5, 6)) * [[1e-150], [0], [1], [1e150], [3]]
    X = rng.normal(size=(6, 6)) * [[1e-120], [1], [0], [1e120], [7], [1e-105]]
    angles, weights = cd.angles_to(Q, X, True)
    found = cd.explain(X, Q, method="local")
    assert_allclose(angles, found.angles, rtol=0, atol=1e-13)
    assert_allclose(weights, found.weights, rtol=1e-12)
    assert np.isnan(angles[2])
    assert not weights[2].any()
    assert not weights[:, 1].any()
    assert cd.angles_to([[1, 0]], [[5e-324, 5e-324], [1e308, 1e308]]) == pytest.approx(np.pi / 4)


def test_a_cone_that_was_stored_without_its_lengths_says_so():
    cone = next(c for c in stored_pickle("cones-v1") if isinstance(c, cd.PolyhedralCone))
    with pytest.warns(UserWarning, match="at unit length"):
        weights = cd.angles_to(cone, 3 * cone.generators[0], True)[1]
    assert weights @ cone.generators == pytest.approx(3 * cone.generators[0])


@pytest.mark.parametrize("dtype", [np.float16, np.float32, ">f8", np.longdouble, np.int16, bool])
@pytest.mark.parametrize("order", "CF")
def test_any_type_and_layout_gives_the_same(rng, monkeypatch, dtype, order):
    monkeypatch.setattr(vectors, "_BLOCK_ENTRIES", 35)
    Q, X = rng.random((4, 5)), np.array(rng.integers(-9, 9, (30, 5)), dtype, order=order)
    X.flags.writeable = False
    plain = np.array(X, float, order="C")
    assert_array_equal(*(np.column_stack(cd.angles_to(Q, rows, True)) for rows in (X, plain)))
    assert_array_equal(*(np.column_stack(cd.support(Q, rows)) for rows in (X, plain)))


def test_frames_are_matched_by_name(rng):
    pd = pytest.importorskip("pandas")
    Q, X = (pd.DataFrame(rng.random((rows, 4)), columns=list("abcd")) for rows in (3, 5))
    assert_array_equal(cd.angles_to(Q, X[list("dbca")]), cd.angles_to(Q.values, X.values))
    with pytest.raises(ValueError, match="missing"):
        cd.angles_to(Q, X[list("abc")])
    dropped = cd.angles_to(Q, X[list("cab")], missing="drop")
    assert_allclose(dropped, cd.angles_to(Q.values[:, :3], X.values[:, :3]), atol=1e-12)


def test_a_memory_map_is_read_in_blocks(rng, tmp_path, monkeypatch):
    monkeypatch.setattr(vectors, "_BLOCK_ENTRIES", 5000)
    Q, X = cd.PolyhedralCone(rng.random((8, 50))), rng.random((20_000, 50)).astype(np.float16)
    np.save(tmp_path / "X.npy", X)
    mapped = np.load(tmp_path / "X.npy", mmap_mode="r")
    out = np.empty((len(X), 2))[:, 0], np.memmap(tmp_path / "w", float, "w+", shape=(len(X), 8))
    tracemalloc.start()
    found = cd.angles_to(Q, mapped, True, out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.nbytes / 8
    assert found[0] is out[0]
    assert found[1] is out[1]
    assert_array_equal(np.column_stack(found), np.column_stack(cd.angles_to(Q, X, True)))


def test_no_rows_and_one_vector():
    angles, weights = cd.angles_to(np.eye(3)[:2], np.empty((0, 3)), True)
    assert angles.shape == (0,)
    assert weights.shape == (0, 2)
    assert cd.project(np.eye(3), np.empty((0, 3), np.int8)).shape == (0, 3)
    angle, weights = cd.angles_to(np.eye(3)[:2], [2, -1, 0], True)
    assert type(angle) is float
    assert weights.tolist() == [2, 0]


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_the_first_bad_entry_is_named(monkeypatch, dtype):
    monkeypatch.setattr(vectors, "_BLOCK_ENTRIES", 600)
    X = np.ones((1000, 3), dtype)
    X[777, 1], X[900, 0] = np.inf, np.nan
    with pytest.raises(ValueError, match="X: row 777 holds infinity in column 1"):
        cd.angles_to(np.eye(3), X, n_jobs=3)
    with pytest.raises(ValueError, match="u: row 777 holds infinity in column 1"):
        cd.project(np.eye(3), X)


SQUARE = np.ones((3, 3))


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"X": np.ones((3, 2))}, ValueError, "Q and X lie in spaces of different dimensions"),
        ({"X": np.ones((2, 3, 3))}, ValueError, "X must be a vector, or one a row"),
        ({"return_weights": "no"}, TypeError, "return_weights must be True or False"),
        ({"n_jobs": 0}, ValueError, "n_jobs"),
        ({"out": [0, 0, 0]}, TypeError, "out must be a NumPy array"),
        ({"out": np.empty(3, np.float32)}, ValueError, "out must have shape"),
        ({"out": SQUARE[:, 0]}, ValueError, "out overlaps X"),
        ({"out": np.empty(3), "return_weights": True}, TypeError, "out must be two arrays"),
        (
            {"X": np.eye(3), "out": (SQUARE[0], SQUARE), "return_weights": True},
            ValueError,
            "overlap",
        ),
    ],
)
def test_bad_arguments(keywords, error, message):
    with pytest.raises(error, match=message):
        cd.angles_to(**{"Q": np.eye(3), "X": SQUARE} | keywords)
