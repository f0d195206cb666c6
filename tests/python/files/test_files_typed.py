"""Excel workbooks and Parquet files."""

import re
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from conedist._files import ReadOptions, read_sets

openpyxl = pytest.importorskip("openpyxl")
pytest.importorskip("pyarrow")

ROWS = [[0.1, 1234.5, -3], [1.234, 0.125, 2], [2.5, 1e-20, 7]]
FRAME = pd.DataFrame(ROWS, columns=list("xyz"))


def lists(sets):
    return [array.tolist() for array in sets.arrays]


@pytest.fixture(params=["xlsx", "parquet"])
def read(request, tmp_path):
    def read(frame, **options):
        path = tmp_path / f"t.{request.param}"
        (frame.to_excel if request.param == "xlsx" else frame.to_parquet)(path)
        return read_sets(path, ReadOptions(**options))

    return read


@pytest.mark.parametrize("index", [range(3), [7, 3, 12], list("abc")])
def test_an_index_is_no_coordinate(read, index):
    sets = read(FRAME.set_axis(index))
    assert (lists(sets), sets.names, sets.coordinates) == ([ROWS], ["t"], [("x", "y", "z")])


@pytest.mark.parametrize("index", [list("abc"), [600, 400, 500], range(400, 700, 100)])
def test_by_columns_the_index_names_the_coordinates(read, index):
    sets = read(FRAME.set_axis(index), columns=True)
    assert sets.arrays[0].T.tolist() == ROWS
    assert (sets.coordinates, sets.generators) == ([tuple(map(str, index))], [("x", "y", "z")])


def test_sets_labels_and_vectors(read):
    sets = read(pd.DataFrame({"set": ["007", "b", "007"], "label": [1, 2, 1], "vector": ROWS}))
    assert lists(sets) == [[ROWS[0], ROWS[2]], [ROWS[1]]]
    assert (sets.names, sets.labels) == (["007", "b"], ["1", "2"])


def test_bad_cells_are_named(read):
    with pytest.raises(ValueError, match=r"t\.\w+, line \d: column \d \('y'\) is empty"):
        read(FRAME.assign(y=[1, None, 2]))
    with pytest.raises(ValueError, match="has 1 entries, and 2 above"):
        read(pd.DataFrame({"vector": [[1, 2], [3]]}))


def test_parquet_keeps_single_precision_and_joins_its_parts(tmp_path):
    rows = np.float32(ROWS)
    (tmp_path / "t.parquet").mkdir()
    for i, part in enumerate([rows[:2], rows[2:]]):
        pd.DataFrame({"v": list(part)}).to_parquet(tmp_path / "t.parquet" / f"part-{i}.parquet")
    (found,) = read_sets(tmp_path / "t.parquet").arrays
    assert (found.dtype, found.tolist()) == (np.float32, rows.tolist())


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_each_sheet_is_a_set_unless_one_is_chosen(tmp_path):
    titled = [[None, "Results"], [], [None, "z", "y", "x"], [None, 3, "2", "1/2"]]
    sheets = {"notes": [["Read me"]], "a": [list("xyz"), *ROWS], "b": titled, "hidden": [[9, 8]]}
    path = workbook(tmp_path / "t.xlsx", **sheets)
    sets = read_sets(path)
    assert (sets.names, lists(sets)) == (["a", "b"], [ROWS, [[0.5, 2, 3]]])
    assert sets.left_out == ("line 1 ('Results') of b", "sheet 'notes'", "sheet 'hidden'")
    assert lists(read_sets(path, ReadOptions(key="hidden"))) == [[[9, 8]]]
    with pytest.raises(ValueError, match=r"no sheet 'c'; it has .*'a', 'b'"):
        read_sets(path, ReadOptions(key="c"))


def test_a_formula_that_was_never_computed_is_not_an_empty_margin(tmp_path):
    path = workbook(tmp_path / "t.xlsx", a=[[5, 2, "=A1+B1"], [3, 4, "=A2+B2"]])
    with pytest.raises(ValueError, match=r"line 1: the formula in column 3 .* no stored value"):
        read_sets(path)


def test_a_zero_in_place_of_a_result_is_refused_until_the_workbook_is_calculated(tmp_path):
    with zipfile.ZipFile(workbook(tmp_path / "new.xlsx", a=[[5, 2, "=A1+B1"]])) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}

    def read(value, flag):
        with zipfile.ZipFile(tmp_path / "t.xlsx", "w") as archive:
            for name, xml in parts.items():
                xml = re.sub(r"</f><v\s*/>|</f><v></v>", f"</f><v>{value}</v>", xml)
                archive.writestr(name, xml.replace('fullCalcOnLoad="1"', flag))
        return lists(read_sets(tmp_path / "t.xlsx"))

    with pytest.raises(ValueError, match=r"column 3 .* was never calculated; .*recalculate"):
        read(0, 'fullCalcOnLoad="1"')
    assert read(7, "") == read(7, 'fullCalcOnLoad="1"') == [[[5, 2, 7]]]
    assert read(0, "") == [[[5, 2, 0]]]


@pytest.mark.parametrize("options", [{}, {"decimal": ","}, {"exact": True}])
def test_a_stored_number_is_not_parsed_again(read, options):
    sets = read(pd.DataFrame({"x": [1.125, 2.375], "y": ["1,5", "2,25"]}), **options)
    assert lists(sets) == [[[1.125, 1.5], [2.375, 2.25]]]


def test_a_merged_cell_stands_in_each_of_its_rows(tmp_path):
    rows = [["Views"], ["set", "x", "y"], [], ["cup", 5, 1], [None, 2, 7], ["pear", 3, 0]]
    book = openpyxl.load_workbook(path := workbook(tmp_path / "t.xlsx", a=rows))
    for span in "A1:C1", "A2:A3", "B2:B3", "A4:A5":
        book["a"].merge_cells(span)
    book.save(path)
    sets = read_sets(path)
    assert (sets.names, lists(sets)) == (["cup", "pear"], [[[5, 1], [2, 7]], [[3, 0]]])


def test_in_a_folder_they_give_way_to_other_sets(tmp_path):
    FRAME.to_csv(tmp_path / "a.csv")
    FRAME.to_excel(tmp_path / "a.xlsx")
    FRAME.to_parquet(tmp_path / "b.parquet")
    workbook(tmp_path / "summary.xlsx", a=[[5, 2]])
    with pytest.warns(UserWarning, match=r"skipped 1 file.*(a|summary)\.xlsx") as caught:
        sets = read_sets(tmp_path)
    assert (sets.names, lists(sets), len(caught)) == (["a", "b"], [ROWS, ROWS], 2)


@pytest.mark.parametrize(
    ("suffix", "module"), [("xlsx", "openpyxl"), ("parquet", "pyarrow.parquet")]
)
def test_a_damaged_file_and_a_missing_extra(tmp_path, monkeypatch, suffix, module):
    path = tmp_path / f"t.{suffix}"
    path.write_text("1,2\n")
    with pytest.raises(ValueError, match=rf"t\.{suffix}: cannot be read as"):
        read_sets(path)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r'pip install "\.\[tables\]"'):
        read_sets(path)
