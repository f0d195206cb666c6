"""Bad input is refused with a message that names the cause."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import conedist as cd

GOOD = np.eye(2)
BAD_ROWS = {
    "no rows": (np.empty((0, 2)), "no rows"),
    "an empty list": ([], "no rows"),
    "no columns": (np.empty((2, 0)), "without entries"),
    "zeros": (np.zeros((3, 2)), "every row is zero"),
    "NaN": ([[0, 0], [1, 1], [1, np.nan]], "row 2 holds NaN"),
    "infinity": (np.float32([[1, 0], [-np.inf, 1]]), "row 1 holds infinity"),
    "complex": ([[1, 0], [1j, 1]], "row 1 holds complex"),
    "None": ([[1, 0], [None, 1]], "row 1 holds None"),
    "masked": (np.ma.masked_equal([[1, 0], [9, 1]], 9), "row 1 has a masked"),
    "sparse NaN": (sparse.csr_array([[1, 0], [0, np.nan]]), "row 1 holds NaN"),
    "a frame with text": (pd.DataFrame({"x": [1, 2], "y": ["a", "b"]}), "row 0 holds 'a'"),
    "ragged": ([[1, 0], [1]], "one length"),
    "a vector": ([1, 0], r"\(2,\).*\[row\]"),
}
TAKERS = {
    "P": lambda rows: cd.theta(rows, GOOD),
    "Q": lambda rows: cd.solve(GOOD, rows),
    "X[2]": lambda rows: cd.pairwise_distances([GOOD, GOOD, rows]),
    "Y[1]": lambda rows: cd.pairwise_angles([GOOD], [cd.Subspace(GOOD), rows]),
    "Y[0]": lambda rows: cd.nearest_cones([GOOD], [rows, GOOD]),
    "generators": cd.PolyhedralCone,
}


@pytest.mark.parametrize("name", TAKERS)
@pytest.mark.parametrize("case", BAD_ROWS)
def test_bad_rows_name_the_argument_the_cone_and_the_row(case, name):
    rows, message = BAD_ROWS[case]
    with pytest.raises(ValueError, match=f"^{re.escape(name)}.*{message}"):
        TAKERS[name](rows)


@pytest.mark.parametrize("case", BAD_ROWS)
def test_bad_rows_of_a_subspace(case):
    rows, message = BAD_ROWS[case]
    with pytest.raises(ValueError, match=message):
        cd.Subspace(rows)
    with pytest.raises(ValueError, match=message):
        cd.Subspace.from_data(rows, 1)


@pytest.mark.parametrize("value", [None, "cone", {"a": 1}, [["1", "2"]], object()])
def test_what_is_no_array(value):
    with pytest.raises(TypeError, match=r"^P must be an array of real numbers"):
        cd.theta(value, GOOD)


@pytest.mark.parametrize(
    "call",
    [
        cd.theta,
        cd.theta_hat,
        cd.dis_r,
        cd.solve,
        cd.set_distance,
        cd.project,
        cd.principal_angles,
        lambda P, Q: cd.pairwise_distances([P, Q]),
        lambda P, Q: cd.pairwise_angles([P], [Q]),
        lambda P, Q: cd.nearest_cones([P], [Q]),
    ],
)
def test_dimensions_that_differ(call):
    with pytest.raises(ValueError, match=r"\(3, 5\) and \(4, 7\)$"):
        call(np.eye(3, 5), np.eye(4, 7))
    with pytest.raises(ValueError, match=r"\(3, 5\) and \(5, 7\).*transpose"):
        call(np.eye(3, 5), np.eye(5, 7))


@pytest.mark.parametrize("half_angle", [-0.25, np.pi / 2, 2.5, 45, np.nan, np.inf])
def test_a_bad_half_angle_is_named(half_angle):
    with pytest.raises(ValueError, match=f"half_angle.*{str(half_angle)[:8]}"):
        cd.RevolutionCone([1, 0], half_angle)


@pytest.mark.parametrize(
    ("axis", "message"),
    [([0, 0], "axis is the zero"), ([1, np.nan], "NaN"), (GOOD, r"axis.*\(2, 2\)"), ([], "axis")],
)
def test_a_bad_axis(axis, message):
    with pytest.raises(ValueError, match=message):
        cd.RevolutionCone(axis, 0.1)


@pytest.mark.parametrize("r", [0.5, 0, -2, -np.inf, np.nan])
def test_a_bad_exponent_is_named(r):
    for call in (cd.dis_r, cd.set_distance):
        with pytest.raises(ValueError, match=f"^r must.*{r}$"):
            call(GOOD, GOOD, r=r)
    for call in (cd.pairwise_distances, cd.nearest_cones):
        with pytest.raises(ValueError, match=f"^r must.*{r}$"):
            call([GOOD], [GOOD], r=r)


@pytest.mark.parametrize(
    ("keyword", "value", "error"),
    [
        ("method", "fast", ValueError),
        ("tol", -1.5, ValueError),
        ("tol", np.nan, ValueError),
        ("tol", "small", TypeError),
        ("time_limit", 0, ValueError),
        ("time_limit", np.nan, ValueError),
        ("kelley_tol", -1, ValueError),
        ("kelley_max_iter", 0, ValueError),
        ("kelley_max_iter", 2.5, TypeError),
        ("n_jobs", 0, ValueError),
        ("n_jobs", 1.5, TypeError),
    ],
)
def test_a_bad_keyword_is_named(keyword, value, error):
    for call in (cd.pairwise_angles, cd.pairwise_distances, cd.nearest_cones):
        with pytest.raises(error, match=f"^{keyword} must.*{value}"):
            call([GOOD], [GOOD], **{keyword: value})
    for call in (cd.solve, cd.theta, cd.theta_hat, cd.dis_r) if keyword != "n_jobs" else ():
        with pytest.raises(error, match=f"^{keyword} must.*{value}"):
            call(GOOD, GOOD, **{keyword: value})


@pytest.mark.parametrize("rank_tol", [-0.5, 1, np.nan])
def test_a_bad_rank_tolerance_is_named(rank_tol):
    with pytest.raises(ValueError, match=f"rank_tol.*{rank_tol}"):
        cd.Subspace(GOOD, rank_tol)
    with pytest.raises(ValueError, match=f"rank_tol.*{rank_tol}"):
        cd.Subspace.from_data(GOOD, 1, rank_tol)


def test_one_cone_is_no_collection():
    with pytest.raises(ValueError, match=r"\[cone\]"):
        cd.pairwise_distances(GOOD)
    with pytest.raises(TypeError, match=r"\[cone\]"):
        cd.pairwise_distances(cd.Subspace(GOOD))
    with pytest.raises(TypeError, match="sequence of cones"):
        cd.pairwise_distances({"a": GOOD})


def test_an_unknown_kernel_changes_nothing():
    before = cd.vector_kernel()
    with pytest.raises(ValueError, match="abacus"):
        cd.set_vector_kernel("abacus")
    assert cd.vector_kernel() == before
