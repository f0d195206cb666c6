"""Values that stand for no data are warned of, and ordinary numbers are not."""

import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest

import conedist as cd
from conedist._input import no_data
from conedist._input.no_data import find_mark

pytestmark = pytest.mark.filterwarnings("error::conedist.NoDataWarning")

CLEAN = np.array([[0.4, 0.7, 0.2], [0.6, 0.1, 0.9]])
MARKED = np.array([[0.4, 0.7, 0.2], [0.6, 0.1, -9999]])


@pytest.mark.parametrize(
    ("row", "kind", "shown"),
    [
        ([0.3, -9999], "f8", "-9999"),
        ([0.3, -999.9], "f4", "-999.9"),
        ([0.3, -1.23e34], "f4", "-1.23e+34"),
        ([0.3, -3.4e38], "f8", "-3.4e+38"),
        ([0.3, 9.96921e36], ">f4", "9.96921e+36"),
        ([3, -32768], "f2", "-32768"),
        ([8000, -9999, -1800], "i2", "-9999"),
        ([12, -32768, -32767], "i2", "-32768"),
        ([900, 65535], "u2", "65535"),
    ],
)
def test_marks_of_every_type(row, kind, shown):
    assert find_mark(np.array([np.zeros(len(row)), row], kind)) == (shown, 1, 1)


@pytest.mark.parametrize(
    "rows",
    [
        [[1000, -999], [0, 1]],
        [[-9999, -8000, 3]],
        [[-10000, 1]],
        [[1e20, -1e34, 1]],
        [[1e200, 1e-200]],
        np.float32([[-1e8, 1]]),
        np.uint16([[65535, 40000]]),
        np.int16([[-32768, -30000, 32767]]),
        np.uint8([[255, 0]]),
    ],
)
def test_ordinary_numbers_are_no_marks(rows):
    assert find_mark(np.asarray(rows)) is None


CALLS = {
    "generators": cd.PolyhedralCone,
    "P": lambda rows: cd.theta(rows, CLEAN),
    "Q": lambda rows: cd.dis_r(CLEAN, pd.DataFrame(rows)),
    "u": lambda rows: cd.project(CLEAN, rows),
    "basis": cd.Subspace,
    "data": lambda rows: cd.Subspace.from_data(rows, 1),
    "D": lambda rows: cd.set_distance(CLEAN, rows),
    "X[1]": lambda rows: cd.pairwise_distances([cd.Subspace(CLEAN), rows.tolist(), rows]),
    "X[20]": lambda rows: cd.pairwise_angles(np.array([*[CLEAN] * 20, rows])),
    "Y[600]": lambda rows: cd.nearest_cones([CLEAN], [*[CLEAN] * 600, rows, *[CLEAN] * 9]),
}


@pytest.mark.parametrize(("name", "call"), CALLS.items(), ids=CALLS)
def test_each_way_in_warns_once_at_the_caller(name, call):
    call(CLEAN)
    with pytest.warns(cd.NoDataWarning) as caught:
        call(MARKED)
    (warning,) = caught
    assert str(warning.message).startswith(f"{name}: row 1 holds -9999 in column 2")
    assert warning.filename == __file__


def test_the_estimators_warn():
    learn = pytest.importorskip("conedist.learn")
    for model in learn.SetWhitener(), learn.ConeClassifier():
        with pytest.warns(cd.NoDataWarning, match=r"X\[1\]: row 1 holds -9999"):
            model.fit([CLEAN, MARKED], [0, 0])


def test_a_filter_silences_it_and_the_number_counts():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cd.NoDataWarning)
        assert cd.theta(MARKED[1:], [[0, 0, -1]]) < 1e-4


def test_an_axis_among_columns_is_warned_of_under_any_name():
    frame = pd.DataFrame({"leaf": CLEAN.ravel(), "q": [410, 440, 520, 680, 870, 1020]})
    with pytest.warns(cd.NoDataWarning, match="column 'q' is taken as a generator.*the index"):
        cd.PolyhedralCone.from_columns(frame)
    assert cd.PolyhedralCone.from_columns(frame.set_index("q")).generator_names == ("leaf",)


@pytest.mark.parametrize("mark", [-32768, -999])
def test_a_large_array_is_looked_through_in_blocks(monkeypatch, mark):
    monkeypatch.setattr(no_data, "_BLOCK_ENTRIES", 1000)
    rows = np.ones((20_000, 20), np.float16)
    rows[12_345, 7] = mark
    tracemalloc.start()
    found = no_data.find_mark(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == (str(mark), 12_345, 7)
    assert peak < rows.nbytes / 8
