"""`explain`: angles and weights against independent solvers, for the rows as they were given."""

import copy
import itertools
import operator
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import lsq_linear

import conedist as cd
from generator_families import FAMILIES
from reference import scipy_angle, scipy_projection, unit
from samples import stored_pickle

STORED = Path(__file__).parents[1] / "stored"
OLD = pd.DataFrame([[2, 0, 0], [0, 0, 0], [0, 5, 0]], ["a", "nil", "b"], list("xyz"))
NEW = pd.DataFrame([[6, 5, 0], [0, 0, 0], [4, 0, 4]], ["mix", "none", "new"], list("xyz"))
WEIGHTS = [[3, 0, 1], [0, 0, 0], [2, 0, 0]]


def assert_is_the_known_answer(found):
    np.testing.assert_allclose(found.angles, [0, np.nan, np.pi / 4], atol=1e-15)
    np.testing.assert_allclose(found.weights, WEIGHTS, atol=1e-14)
    np.testing.assert_allclose(found.shares, [[6 / 11, 0, 5 / 11], [0, 0, 0], [1, 0, 0]])
    np.testing.assert_allclose(found.u_weights, [0, 0, 32**-0.5], atol=1e-14)
    np.testing.assert_allclose(found.v_weights, [0.5, 0, 0], atol=1e-14)


def test_rows_keep_their_places_lengths_and_names():
    found = cd.explain(NEW, OLD[["z", "x", "y"]])
    assert_is_the_known_answer(found)
    assert (found.names, found.column_names) == (tuple(NEW.index), tuple(OLD.index))
    assert_is_the_known_answer(cd.explain(NEW, OLD[["y", "x"]], missing="zero"))
    with pytest.raises(ValueError, match="only P has 'z'"):
        cd.explain(NEW, OLD[["y", "x"]])


@pytest.mark.parametrize("dtype", [np.uint8, np.int64, np.float16, np.float32, np.longdouble])
def test_any_number_type(dtype):
    found = cd.explain(NEW.to_numpy(dtype), np.asfortranarray(OLD.to_numpy(dtype)))
    assert_is_the_known_answer(found)
    assert found.names is found.column_names is None


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    "through", [copy.copy, lambda c: pickle.loads(pickle.dumps(c)), lambda c: operator.neg(-c)]
)
def test_a_prepared_cone_remembers_its_rows(named, through):
    frames = (NEW, OLD[["z", "x", "y"]]) if named else (NEW.to_numpy(), OLD.to_numpy())
    assert_is_the_known_answer(cd.explain(*(through(cd.PolyhedralCone(f)) for f in frames)))


@pytest.mark.parametrize("family", FAMILIES)
def test_against_an_independent_solver(family, rng):
    for _ in range(8):
        P, Q = FAMILIES[family](rng)
        found = cd.explain(P, Q, method="local")
        rows, lengths = unit(P), np.linalg.norm(P, axis=1, keepdims=True)
        np.testing.assert_allclose(found.angles, [scipy_angle(Q, u) for u in rows], 0, 1e-9)
        feet = [scipy_projection(Q, u) for u in rows]
        np.testing.assert_allclose(found.weights @ Q / lengths, feet, 0, 1e-9)
        assert found.weights.min() >= 0
        # Weights are unique on independent rows: all of Q's, or else those that the mixture uses.
        independent = np.linalg.matrix_rank(unit(Q), 1e-4) == len(Q)
        for u, weights in zip(
            rows, found.weights * np.linalg.norm(Q, axis=1) / lengths, strict=True
        ):
            used = (weights > 0) | independent
            if used.any():
                expected = lsq_linear(unit(Q)[used].T, u, (0, np.inf), "bvls", tol=1e-14).x
                np.testing.assert_allclose(weights[used], expected, 0, 1e-9)
        assert min(found.u_weights.min(), found.v_weights.min()) >= 0
        np.testing.assert_allclose(found.u_weights @ P, found.result.u, 0, 1e-9)
        np.testing.assert_allclose(found.v_weights @ Q, found.result.v, 0, 1e-9)


def test_a_mixture_depends_on_neither_the_threads_nor_the_other_rows(rng):
    P, Q = rng.random((20, 3)), rng.random((30, 3))
    weights = cd.explain(P, Q, n_jobs=1).weights
    np.testing.assert_array_equal(cd.explain(P[::-1], Q, n_jobs=3).weights[::-1], weights)


def test_the_farthest_direction_can_be_a_mixture():
    found = cd.explain([[2, 0, 2], [0, 4, 4]], [[1, 0, 0], [0, 1, 0]])
    assert found.angles == pytest.approx([np.pi / 4] * 2)
    assert found.result.certified
    assert found.result.angle == pytest.approx(np.arctan(2**0.5))
    assert found.u_weights == pytest.approx(np.array([1 / 2, 1 / 4]) / 6**0.5, abs=1e-6)
    assert found.u_shares == pytest.approx([0.5, 0.5], abs=1e-6)
    assert found.v_shares == pytest.approx([0.5, 0.5], abs=1e-6)


def test_tiny_and_obtuse_angles():
    found = cd.explain([[1, 1, 1e-11], [-1, -2, 0], [0, 0, 1]], np.eye(3)[:2])
    assert found.angles == pytest.approx(
        [1e-11 / 2**0.5, np.arccos(-(0.2**0.5)), np.pi / 2], 1e-12, 0
    )
    assert not found.weights[1:].any()
    assert not found.shares[1:].any()


def test_lengths_across_the_whole_range():
    found = cd.explain([[3e-300, 4e-300], [3e300, 4e300]], [[1e-290, 0], [0, 1e290]])
    np.testing.assert_allclose(found.weights, [[3e-10, 0], [np.inf, 4e10]])
    np.testing.assert_allclose(found.shares, [[3 / 7, 4 / 7]] * 2)
    assert cd.explain([[2e-323, 0]], [[5e-324, 0]]).weights == 4


def test_other_kinds_of_cone_give_angles_but_no_weights():
    P = [[1, 0, 1], [0, 0, -1]]
    found = cd.explain(P, cd.RevolutionCone([0, 0, 1], 0.25))
    assert found.angles == pytest.approx([np.pi / 4 - 0.25, np.pi - 0.25])
    found = cd.explain(P, cd.Subspace([[1, 0, 0]]))
    assert found.angles == pytest.approx([np.pi / 4, np.pi / 2])
    assert found.weights is found.shares is found.v_weights is None
    assert found.to_frame().to_dict("list") == {"angle": found.angles.tolist()}
    assert "mixture" not in str(found)
    with pytest.raises(TypeError, match=r"P must be a PolyhedralCone.*but is <Subspace"):
        cd.explain(cd.Subspace(P), P)


def test_weights_that_cannot_fit_in_memory_are_refused():
    rays = cd.PolyhedralCone(np.ones((1_000_000, 1), np.float32))
    with pytest.raises(MemoryError, match="explaining 1,000,000 rows by 1,000,000"):
        cd.explain(rays, rays)


def test_the_table():
    assert str(cd.explain(NEW, OLD)).splitlines() == [
        "generator of P  radians   degrees  cosine  nearest mixture of Q",
        "new             0.785398    45.00   0.707  2 a (100%)",
        "mix             0.000000     0.00   1.000  3 a (55%) + 1 b (45%)",
        "none            zero row",
        "",
        "Theta(P, Q) = 0.785398 rad (45.00 deg)  proved",
        "  from u = 0.177 new (100%)",
        "  to   v = 0.5 a (100%)",
        "",
        "A term reads: weight generator (share), and the largest share comes first.",
        "The share is the term's length, as a percentage of all the terms' lengths.",
    ]


@pytest.mark.parametrize("name", ["3", "1e5", "-row2", "a + b", "two words"])
def test_a_name_that_could_be_misread_is_quoted(name):
    rows = pd.DataFrame([[1, 0]], [name], ["x", "y"])
    lines = str(cd.explain(rows, rows)).splitlines()
    assert [line.endswith(f" 1 '{name}' (100%)") for line in lines].count(True) == 3


def test_a_table_names_the_main_parts_and_its_repr_is_short():
    found = cd.explain([[1, 50, 30, 2]] * 25, np.diag([1, 1000, 1, 1]))
    row = "1.000  0.05 Q[1] (60%) + 30 Q[2] (36%) + 2 more"
    assert str(found).count(row) == 25
    assert repr(found).count(row) == 5
    assert "and 20 nearer" in repr(found)


def test_the_frame(monkeypatch):
    found = cd.explain(NEW, OLD.rename(index={"nil": "angle"}))
    frame = found.to_frame()
    assert (list(frame.index), list(frame)) == (list(NEW.index), ["angle", "a", "angle", "b"])
    np.testing.assert_array_equal(frame, np.column_stack([found.angles, found.weights]))
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        found.to_frame()


def test_stored_explanations_open():
    """The file holds explain(NEW, OLD)."""
    fresh = cd.explain(NEW, OLD)
    for data in (STORED / "explanation-v1.pickle").read_bytes(), pickle.dumps(fresh):
        assert_is_the_known_answer(pickle.loads(data))
        assert str(pickle.loads(data)) == str(fresh)
    with pytest.raises(ValueError, match="explanation was stored in format 2"):
        fresh.__setstate__({"format": 2})


def test_a_cone_of_format_1_is_explained_by_its_unit_generators():
    stored = stored_pickle("cones-v1")[0]
    for cone in stored, pickle.loads(pickle.dumps(stored)):
        inside = 3 * cone.generators.sum(axis=0, keepdims=True)
        with pytest.warns(UserWarning, match=r"Q was stored in format 1.*Q\.generators"):
            found = cd.explain(inside, cone)
        np.testing.assert_allclose(found.weights @ cone.generators, inside, atol=1e-12)


def test_a_cone_of_format_2_keeps_the_lengths_of_its_rows():
    cone = stored_pickle("cones-v2")[0]
    np.testing.assert_allclose(cd.explain([[5, 7, 6]], cone).weights, [[1, 0, 2]], atol=1e-14)


def test_published_signatures(shared):
    files = sorted((shared / "signatures").glob("COSMIC_*"))
    tables = [pd.read_csv(file, sep="\t", index_col=0).T for file in files]
    for P, Q in itertools.permutations(tables):
        found = cd.explain(P, Q, method="local")
        parts = Q[P.columns].to_numpy()
        fits = [lsq_linear(parts.T, row, (0, np.inf), "bvls", tol=1e-15).x for row in P.to_numpy()]
        np.testing.assert_allclose(found.weights, fits, 0, 1e-9)
        np.testing.assert_allclose(found.angles, [scipy_angle(parts, u) for u in unit(P)], 0, 1e-9)
