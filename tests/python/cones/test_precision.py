"""Decisions on rank and on lines follow the precision of the input."""

import pickle
import sys

import numpy as np
import pandas as pd
import pytest

import conedist as cd
from reference import run_python

DEPENDENT = np.array([[0.3, 0.1, 0.9, 0.4], [0.6, 0.7, 0.2, 0.3], [0.9, 0.8, 1.1, 0.7]])


def narrow_type(name):
    return getattr(np, name, None) or getattr(pytest.importorskip("ml_dtypes"), name)


NARROW = {"float32": 1e-6, "float16": 1e-2, "bfloat16": 5e-2}


@pytest.mark.parametrize("name", NARROW)
@pytest.mark.parametrize(("m", "rank", "n"), [(3, 2, 4), (41, 10, 300), (2000, 3, 8), (30, 30, 90)])
def test_rounding_adds_no_dimension_and_takes_none(name, m, rank, n, rng):
    basis = rng.normal(size=(rank, n))
    exact = basis if m == rank else rng.normal(size=(m, rank)) @ basis
    rows = exact.astype(narrow_type(name))
    for span in cd.Subspace(rows), cd.Subspace.from_data(rows, n):
        assert span.dim == rank
        assert cd.dis_r(span, cd.Subspace(basis)) < NARROW[name]
    assert len(cd.principal_angles(rows, np.eye(n))) == rank


@pytest.mark.parametrize(
    "holder",
    [
        list,
        pd.DataFrame,
        lambda rows: pd.Series(list(rows)),
        lambda rows: pd.DataFrame(rows).astype({0: float}),
        lambda rows: [DEPENDENT[0], *rows[1:]],
        lambda rows: pytest.importorskip("polars").DataFrame(rows),
    ],
)
def test_the_precision_is_that_of_the_narrowest_part(holder):
    assert cd.Subspace(holder(np.float32(DEPENDENT))).dim == 2


def test_a_given_tolerance_and_double_precision_are_taken_at_their_word():
    rows = np.float32(DEPENDENT)
    assert cd.Subspace(rows, rank_tol=1e-10).dim == cd.Subspace(np.float64(rows)).dim == 3
    assert cd.Subspace.from_data(rows, 3, rank_tol=1e-10).dim == 3
    assert cd.Subspace(np.float32([[1, 0], [1, 1e-5]])).dim == 2
    assert cd.Subspace(np.float32([[1e-30, 0], [0, 1e30], [0, 0]])).dim == 2


def test_the_classifier_sees_the_precision_also_in_a_stored_cone():
    learn = pytest.importorskip("conedist.learn")
    rows = np.float32(DEPENDENT)
    sets = [rows, pickle.loads(pickle.dumps(cd.PolyhedralCone(rows)))]
    model = learn.ConeClassifier(subspace_dim=3).fit(sets, [0, 1])
    assert [cone.dim for cone in model.cones_] == [2, 2]


def centred(rows):
    return rows - rows.mean(axis=0)


@pytest.mark.parametrize("dtype", [np.float32, np.float16])
def test_a_centred_set_draws_a_warning_whose_advice_holds(dtype, rng):
    rows = rng.random((41, 1280)).astype(dtype)
    P, Q = centred(rows), centred(rows[::-1])
    with pytest.warns(cd.PrecisionWarning, match="rounding of holding a line.*float64") as caught:
        cd.PolyhedralCone(P)
    assert [warning.filename for warning in caught] == [__file__]
    close = NARROW[dtype.__name__]
    assert cd.dis_r(centred(np.float64(P)), centred(np.float64(Q))) < close
    assert cd.dis_r(cd.Subspace.from_data(P, 40), cd.Subspace.from_data(Q, 40)) < close


def test_every_way_in_warns_once(rng):
    good, bad = rng.random((4, 9), np.float32), centred(rng.random((4, 9), np.float32))
    calls = {
        "Q is": lambda: cd.theta(good, bad, method="local"),
        r"X\[1\] \(and 1 more\)": lambda: cd.pairwise_angles([good, bad, bad], method="local"),
        r"Y\[0\]": lambda: cd.nearest_cones([good], bad[None], method="local"),
    }
    for name, call in calls.items():
        with pytest.warns(cd.PrecisionWarning, match=name) as caught:
            call()
        assert len(caught) == 1


def test_rounding_that_fills_the_space_draws_it_too(rng):
    flat = np.float32(rng.normal(size=(200, 3)) @ rng.normal(size=(3, 5)))
    with pytest.warns(cd.PrecisionWarning):
        cd.PolyhedralCone(flat)


@pytest.mark.parametrize("shape", [(41, 300), (30, 30), (20, 15), (200, 5)])
def test_ordinary_cones_and_exact_lines_draw_none(shape, rng, recwarn):
    rows = rng.normal(size=shape).astype(np.float32)
    for generators in rows, np.vstack([rows, -rows[:1]]), centred(np.float64(rows)):
        pickle.loads(pickle.dumps(cd.PolyhedralCone(generators)))
    assert not recwarn.list


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")
def test_a_span_past_the_memory_is_refused_before_any_work():
    code = """
        import resource
        import numpy as np
        import conedist as cd

        resource.setrlimit(resource.RLIMIT_AS, (6_000_000_000, resource.RLIM_INFINITY))
        rows = np.broadcast_to(np.float32(1), (10**6, 1280))
        for call in (
            cd.Subspace,
            lambda rows: cd.Subspace.from_data(rows, 2),
            lambda rows: cd.principal_angles(rows, rows),
            lambda rows: cd.set_distance(rows, rows),
            lambda rows: cd.project(rows[:1], rows),
        ):
            try:
                call(rows)
            except MemoryError as error:
                print("needs" in str(error))
    """
    assert run_python(code, OPENBLAS_NUM_THREADS="1").split() == ["True"] * 5
