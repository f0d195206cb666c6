"""Names that say the same are one, in frames and in files."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import conedist as cd
from conedist._cli import main
from conedist._files import ReadOptions, read_sets


def vector(names, order=(0, 1, 2)):
    return pd.DataFrame([[5, 1, 3]], columns=names).iloc[:, list(order)]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([412.5, 500, 0.25], ["412,5", "5E2", "+,250"]),
        ([412.125, 500.5, 1200], ["412,125", "500,5", "1.200"]),
        ([412.125, 500.375, 1200], ["412,125", "500,375", "1,200"]),
        ([-1.5, 0.5, 12000], ["−1.50", "1/2", "12 000"]),
        ([0.1, 400, 1e-7], ["1.000000000000000056e-01", "4.0D+02", "0.0000001"]),
        (["412.5 nm", "500 nm", "600 nm"], ["412,50nm", "500.0 NM", "6e2 nm"]),
        (["T[C>G]A", "G[T>A]C", "AA[C>T]GG"], ["C>G, TCA", "GTC, T>A", "C>T, AACGG"]),
    ],
)
def test_spellings_of_one_name(first, second):
    assert cd.dis_r(vector(first), vector(second, (2, 0, 1))) == 0


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("1/2", "2/4"),
        ("1e400", "1e500"),
        ("400 nm", "400 mm"),
        ("1.200", "1200"),
        (str(2**60), str(2**60 + 1)),
        ("T[C>G]A", "C>G, TTA"),
    ],
)
def test_names_that_only_look_alike_stay_apart(name, other):
    with pytest.raises(ValueError, match="have different coordinates"):
        cd.dis_r(vector(["x", "y", name]), vector(["x", "y", other]))


def test_numbers_that_one_side_tells_apart_by_their_spelling_stay_apart():
    names = ["1.1", "1.10", "1,1"]
    assert cd.dis_r(vector(names), vector(names, (2, 0, 1))) == 0


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, *texts):
        for name, text in zip(("a.csv", "b.csv"), texts, strict=True):
            Path(name).write_text(text, encoding="utf-8")
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_files_are_matched_however_they_spell_their_names(run):
    texts = "nm,s\n412.5,5\n530.5,1\n", "nm;s\n530,5;1\n412,5;5\n"
    assert run("distance a.csv b.csv --columns --name-column 1", *texts)["distance"] == 0
    texts = (
        "Type,Context,s1\nT>G,ATA,4\nT>G,CTA,1\nT>C,ATA,2\n",
        "T,s\nA[T>C]A,2\nC[T>G]A,1\nA[T>G]A,4\n",
    )
    assert run("distance a.csv b.csv --columns", *texts)["distance"] == 0


def test_labels_are_compared_as_numbers_and_whatever_encodes_an_accent(run):
    pytest.importorskip("sklearn")
    spellings = ("1", "0.5", "th\u00e9"), ("1.0", "5e-1", "the\u0301")
    texts = ("set,label,x,y\na,{},5,0\nb,{},0,5\nc,{},3,3\n".format(*s) for s in spellings)
    assert run("classify a.csv b.csv", *texts)["accuracy"] == 1


TABLES = {
    "one tells them apart": ("a,b,c,s\np,u,k,5\np,v,l,1\nq,u,m,3\n", ("k", "l", "m")),
    "two do": ("a,b,c,s\np,u,k,5\np,v,k,1\nq,u,l,3\n", ("p, u", "p, v", "q, u")),
    "all do": ("a,b,c,s\np,u,k,5\np,u,l,1\nq,v,k,3\n", ("p, u, k", "p, u, l", "q, v, k")),
    "beside an index": (",a,s\n4,p,5\n7,q,1\n9,r,3\n", ("p", "q", "r")),
}


@pytest.mark.parametrize(("text", "names"), TABLES.values(), ids=TABLES)
def test_python_and_the_command_line_name_rows_alike(tmp_path, text, names):
    (tmp_path / "t.csv").write_text(text)
    assert read_sets(tmp_path / "t.csv", ReadOptions(columns=True)).coordinates == [names]
    assert cd.PolyhedralCone.from_columns(pd.read_csv(io.StringIO(text))).coordinate_names == names


def test_tables_that_need_different_columns_for_their_names_are_not_compared_in_silence():
    frame = pd.DataFrame({"a": list("ppq"), "b": list("uvu"), "s": [5, 1, 3]})
    whole, part = (cd.PolyhedralCone.from_columns(rows) for rows in (frame, frame[1:]))
    with pytest.warns(cd.NameWarning, match="'q, u' may be 'q' .*more columns than the other"):
        assert cd.theta(whole, part, missing="zero") == pytest.approx(np.pi / 2)
