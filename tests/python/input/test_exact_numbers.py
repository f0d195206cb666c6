"""Integers, fractions and decimals reach `Rows` unrounded, from Python and from files."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import conedist as cd
from conedist._files import ReadOptions, read_sets
from conedist._input.rows import rows_of

ODD = 2**60 + 1
THIRD = Fraction(1, 3)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([[THIRD, 1], [0.5, 2]], [[THIRD, 1], [Fraction(1, 2), 2]]),
        ([[ODD, 0.5]], [[ODD, Fraction(1, 2)]]),
        ([[np.int64(ODD), 0.5]], [[ODD, Fraction(1, 2)]]),
        ([[2**63 + 1, -1]], [[2**63 + 1, -1]]),
        ([[10**30 + 1, 1]], [[10**30 + 1, 1]]),
        ([[Decimal("0.1"), 1]], [[Fraction(1, 10), 1]]),
        ([np.array([ODD, 1]), np.array([0.5, 1])], [[ODD, 1], [Fraction(1, 2), 1]]),
        ([{"x": THIRD, "y": 1}, {"y": THIRD, "x": 2}], [[THIRD, 1], [2, THIRD]]),
        (np.array([[ODD, 1]]), [[ODD, 1]]),
        (np.array([[THIRD, ODD]], object), [[THIRD, ODD]]),
        (pd.DataFrame({"x": [ODD], "y": [0.5]}), [[ODD, Fraction(1, 2)]]),
        (pd.DataFrame({"x": [THIRD], "y": [1]}), [[THIRD, 1]]),
    ],
)
def test_exact_numbers_stay_beside_their_doubles(given, expected):
    rows = rows_of(given, "P")
    assert rows.is_exact
    assert rows.given.tolist() == expected
    assert rows.transposed().given.T.tolist() == expected
    assert rows.values.astype(float).tolist() == [list(map(float, row)) for row in expected]


def test_integers_of_a_polars_frame_stay_exact():
    frame = pytest.importorskip("polars").DataFrame({"x": [ODD], "y": [0.5]})
    assert rows_of(frame, "P").given.tolist() == [[ODD, Fraction(1, 2)]]


@pytest.mark.parametrize("given", [[[0.1, 1]], [[1e300, 1]], np.array([[0.1, 2]], object)])
def test_floats_are_not_called_exact(given):
    assert not rows_of(given, "P").is_exact


def test_new_values_do_not_keep_the_old_exact_numbers():
    rows = rows_of([[THIRD, 1]], "P")
    assert rows._replace(values=-rows.values).exact is None
    assert rows.holding(-rows.given).given.tolist() == [[-THIRD, -1]]


@pytest.mark.parametrize("scale", [10**400, Fraction(1, 10**400)])
def test_a_row_beyond_doubles_keeps_its_direction(scale):
    given = [[3 * scale, 4 * scale], [1, 2]]
    rows = rows_of(given, "P", any_size=True)
    assert rows.given.tolist() == given
    assert rows.values[0, 0] / rows.values[0, 1] == pytest.approx(0.75, rel=1e-15)
    assert rows.values[1].tolist() == [1, 2]
    with pytest.raises(ValueError, match="too large for a float, or too small"):
        rows_of(given, "P")


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("x,y\n0.1,1/3\n", {}, [[Fraction(1, 10), THIRD]]),
        ("x;y\n0,1;-1 1/3\n", {}, [[Fraction(1, 10), -4 * THIRD]]),
        (f"{ODD} 1e400\n1.5D-01 7\n", {}, [[ODD, 10**400], [Fraction(3, 20), 7]]),
        ('v\n"[0.1, 1/3]"\n', {}, [[Fraction(1, 10), THIRD]]),
        ("0.1,1/3\n", {"columns": True}, [[Fraction(1, 10)], [THIRD]]),
        ("7,1/3\n", {"inequalities": True, "sense": "le"}, [[-7, -THIRD]]),
        ("7," + "1" + "0" * 5000 + "\n", {}, [[7, 10**5000]]),
    ],
    ids=range(7),
)
def test_a_table_is_read_exactly(tmp_path, text, options, expected):
    (path := tmp_path / "a.csv").write_text(text)
    assert read_sets(path, ReadOptions(exact=True, **options)).rows(0).given.tolist() == expected


def test_a_huge_exponent_is_refused(tmp_path):
    (path := tmp_path / "a.csv").write_text("7,1e999999999\n")
    with pytest.raises(ValueError, match="too large"):
        read_sets(path, ReadOptions(exact=True))


def test_integers_of_binary_files_stay_integers(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[ODD, 1]], np.uint64))
    options = ReadOptions(inequalities=True, sense="le", exact=True)
    assert read_sets(tmp_path / "a.npy", options).rows(0).given.tolist() == [[-ODD, -1]]
    pd.DataFrame({"x": [ODD], "y": [0.5]}).to_parquet(tmp_path / "a.parquet")
    found = read_sets(tmp_path / "a.parquet", ReadOptions(exact=True))
    assert found.rows(0).given.tolist() == [[ODD, 0.5]]


def test_a_batch_warns_where_rounding_makes_a_line_of_a_wedge():
    wedge = [[ODD, 2**60], [-ODD - 1, -ODD]]
    for given in wedge, np.array(wedge, object):
        with pytest.warns(cd.PrecisionWarning, match=r"X\[1\]: the numbers are exact") as caught:
            cd.pairwise_angles([[[1, 0]], given, given])
        assert len(caught) == 1
    assert cd.pairwise_angles([[[10**400, 0]], [[0, 1]]])[0, 1] == pytest.approx(np.pi / 2)
