"""Tables that name their coordinates, two arrays of one file, and advice that is followed."""

import json
import math
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import conedist as cd
from conedist._cli import main

SIGNATURES = {"A": "0.6,0.1", "B": "0.3,0.2", "C": "0.1,0.7"}
SPECTRA = np.array([[0.2, 0.1, 0.8], [0.6, 0.4, 0.1]]), np.array([[0.7, 0.2, 0.1], [0.9, 0.1, 0.3]])
PLAIN = "0.5,2,3\n4,0.25,1\n"


def table(header, order="ABC", name="{}"):
    return header + "".join(f"{name.format(key)},{SIGNATURES[key]}\n" for key in order)


def spectra(heading, which, order=(0, 1, 2)):
    rows = [f"{400 + 50 * i},{a},{b}\n" for i, (a, b) in enumerate(SPECTRA[which].T)]
    return heading + "".join(rows[i] for i in order)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The report, or the error. Two texts become the files a.csv and b.csv."""
    monkeypatch.chdir(tmp_path)

    def run(line, *texts):
        for name, text in zip(("a.csv", "b.csv"), texts, strict=False):
            Path(name).write_text(text, encoding="utf-8")
        status = main([*(shlex.split(line) if isinstance(line, str) else line), "--json"])
        out, err = capsys.readouterr()
        return json.loads(out) if status == 0 else err

    return run


BY_COLUMNS = {
    "a heading": ("Type,S1,S2\n", "{}", ""),
    "dropped": ("Type,S1,S2\n", "{}", "--drop-column Type"),
    "headed like an id": ("id,S1,S2\n", "{}", ""),
    "pandas": (",S1,S2\n", "{}", ""),
    "pandas, default headings": (",0,1\n", "{}", ""),
    "pandas, numbers as headings": (",17,5\n", "{}", ""),
    "R": ('"S1","S2"\n', '"{}"', ""),
    "no header": ("", "{}", ""),
    "brackets": ("Type,S1,S2\n", "A[C>{}]A", ""),
    "two columns of text": ("Type,Subtype,S1,S2\n", "C>T,{}", ""),
    "numbered headings": ("V1,V2,V3\n", "{}", ""),
    "digits first": ("Type,S1,S2\n", "1:Del:{}:0", ""),
}


@pytest.mark.parametrize(("header", "name", "flags"), BY_COLUMNS.values(), ids=BY_COLUMNS)
@pytest.mark.parametrize("delimiter", ",\t ")
def test_rows_in_another_order_are_aligned(run, header, name, flags, delimiter):
    texts = (table(header, order, name).replace(",", delimiter) for order in ("ABC", "CAB"))
    report = run(f"distance a.csv b.csv --columns {flags}", *texts)
    assert (report["distance"], report["certified"]) == (0, True)


def test_every_command_aligns(run):
    pytest.importorskip("sklearn")
    texts = "set,label,x,y\na,p,1,0\nb,q,0,1\n", "set,label,y,x\na,p,0,1\nb,q,1,0\n"
    assert np.diagonal(run("pairwise a.csv b.csv", *texts)["matrix"]).tolist() == [0, 0]
    assert [n["neighbour"] for n in run("nearest a.csv b.csv")["neighbours"]] == ["a", "b"]
    assert run("classify a.csv b.csv")["accuracy"] == 1


def test_each_set_of_a_table_by_columns_has_its_own_order(run):
    stacked = table("set,Type,S1,S2\n", name="p,{}") + table("", "CAB", "q,{}")
    assert run("pairwise a.csv --columns", stacked)["matrix"] == [[0, 0], [0, 0]]


WIDE, NARROW = "u,v,spare,w\n4,0.25,0,1\n0.5,2,0,3\n", "u,v,w\n" + PLAIN
APART = cd.dis_r(*SPECTRA)
HEADED = "wavelength,s1,s2\n"
#: The two files, the flags, the choice to make among those that are advised, and the distance.
ADVICE = {
    "a column more, zero": (WIDE, NARROW, "", "--missing", 0),
    "a column more, dropped": (WIDE, NARROW, "", "--drop-column", 0),
    "a row more": (
        table("T,S1,S2\n") + "D,0,0\n",
        table("T,S1,S2\n", "CBA"),
        "--columns",
        "--missing",
        0,
    ),
    "by columns": (
        "T,S1,S2\nA,1,0\nB,0,1\nC,1,1\n",
        "T,S1,S2,S3\nC,1,1,2\nA,1,0,1\nB,0,1,1\n",
        "",
        "--columns",
        0,
    ),
    "by columns, numbered": ("g1,g2\n4,0\n0,3\n", "g1,g2,g3\n4,0,1\n0,3,1\n", "", "--columns", 0),
    "one by columns": (table("T,S1,S2\n"), "C,A,B\n0.1,0.6,0.3\n0.7,0.1,0.2\n", "", "--columns", 0),
    "wavelengths": (
        spectra(HEADED, 0),
        spectra(HEADED, 1, (2, 0, 1)),
        "--columns",
        "--name-column",
        APART,
    ),
    "wavelengths, dropped": (
        spectra(HEADED, 0),
        spectra(HEADED, 1, (2, 0, 1)),
        "--columns",
        "--drop-column",
        APART,
    ),
    "an axis of any name": (
        spectra("q,s1,s2\n", 0),
        spectra("q,s1,s2\n", 1, (1, 2, 0)),
        "--columns",
        "--name-column",
        APART,
    ),
    "an axis that shows in one file": (
        "q,s1,s2\n1,4,0\n3,7,1\n5,0,2\n",
        "q,s1,s2\n3,7,1\n1,4,0\n5,0,2\n",
        "--columns",
        "--name-column",
        0,
    ),
    "numbers of genes": (
        "gene,u,v\n71,400,0\n6,7,1\n19,0,2\n",
        "gene,u,v\n6,7,1\n71,400,0\n19,0,2\n",
        "--columns",
        "--name-column",
        0,
    ),
    "an uneven axis": (
        "q,s1,s2\n1.5,40,0\n2,7,1\n9,0,2\n",
        "q,s1,s2\n9,0,2\n2,7,1\n1.5,40,0\n",
        "--columns",
        "--name-column",
        0,
    ),
    "an axis without a header": (
        spectra("", 0),
        spectra("", 1),
        "--columns",
        "--name-column",
        APART,
    ),
    "wavelengths as R's row names": (
        spectra("s1,s2\n", 0),
        spectra("s1,s2\n", 1, (1, 2, 0)),
        "--columns",
        "--name-column",
        APART,
    ),
    "wavelengths as headings": ("400,500,600\n" + PLAIN, PLAIN, "", "--header", 0),
    "numbered samples": (table("Type,17,5\n"), table("", "BCA"), "--columns", "--header", 0),
    "names in the last column": (
        "S1,S2,gene\n5,1,A\n2,3,B\n",
        "S1,S2,gene\n2,3,B\n5,1,A\n",
        "--columns",
        "--name-column",
        0,
    ),
    "names headed class": (
        table("class,S1,S2\n"),
        table("class,S1,S2\n", "BCA"),
        "--columns",
        "--name-column",
        0,
    ),
    "names headed set": (
        table("set,S1,S2\n"),
        table("set,S1,S2\n", "BCA"),
        "--columns",
        "--name-column",
        0,
    ),
    "a title in one file": (PLAIN, "2 3\n" + PLAIN, "", "--skip-rows", 0),
    "row numbers in one file": (
        "1,0.5,2,3\n2,4,0.25,1\n3,4,0.25,1\n",
        PLAIN,
        "",
        "--drop-column",
        0,
    ),
    "a score beside vectors": (
        'score,v\n0.3,"[0.5,2,3]"\n0.1,"[4,0.25,1]"\n',
        PLAIN,
        "",
        "--drop-column",
        0,
    ),
    "a decimal comma in one file": ("1,500\t3\n", "0.5,1\n", "", "--decimal ,", 0),
}


@pytest.mark.parametrize(("a", "b", "flags", "choice", "expected"), ADVICE.values(), ids=ADVICE)
def test_following_the_advice_gives_the_right_answer(run, a, b, flags, choice, expected):
    line = f"distance a.csv b.csv {flags}"
    outcome = run(line, a, b)
    assert isinstance(outcome, str)
    value = "" if choice in ("--columns", "--decimal ,") else r" \w+"
    for _ in range(2):
        if isinstance(outcome, str):
            advised = re.search(rf"(--for \d )?{choice}{value}", outcome)
            assert advised, outcome
            outcome = run(line := f"{line} {advised[0]}")
    assert outcome["distance"] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("names", [("A", "7", "C"), ("4nm", "5nm", "6nm")])
def test_any_dropped_names_are_still_matched(run, names):
    rows = [f"{name},{cells}\n" for name, cells in zip(names, SIGNATURES.values(), strict=True)]
    texts = ("T,u,v\n" + "".join(rows[i] for i in order) for order in ((0, 1, 2), (2, 0, 1)))
    assert run("distance a.csv b.csv --columns --drop-column T", *texts)["distance"] == 0


def test_a_dropped_generator_names_nothing_and_repeated_names_keep_their_order(run):
    line = "distance a.csv b.csv --columns --drop-column 1"
    assert run(line, "u,v\n5,4\nNA,2\n7,1\n", "u,v\nNA,4\n7,2\n5,1\n")["distance"] == 0
    assert run(line, "T,v\nA,4\nA,2\nC,1\n", "T,v\nA,4\nA,2\nC,1\n")["distance"] == 0
    assert "several coordinates named 'A'" in run(line, "T,v\nC,1\nA,4\nA,2\n")


def test_a_header_in_a_comment_is_not_passed_over_if_its_order_differs(run):
    texts = "# x y z\n5 1 2\n", "# z x y\n2 5 1\n"
    assert "delete the mark before a header" in run("distance a.csv b.csv", *texts)
    assert run("distance a.csv b.csv", *(text[2:] for text in texts))["distance"] == 0
    assert (
        run("distance a.csv b.csv", "# first run 1\n5 1 2\n", "# run 2 again\n5 1 2\n")["distance"]
        == 0
    )


def test_names_in_a_code_page_are_matched_or_refused(run):
    Path("c.csv").write_text("б,а\n2,5\n", encoding="cp1251")
    Path("d.csv").write_text("а,б\n5,2\n", encoding="cp1251")
    assert run("distance c.csv d.csv")["distance"] == 0
    assert "such as --for 2 --encoding" in run("distance a.csv c.csv", "а,б\n5,2\n")
    assert run("distance a.csv c.csv --for 2 --encoding cp1251")["distance"] == 0


def test_odd_columns_are_named_and_no_transpose_is_advised(run):
    message = run("distance a.csv b.csv", WIDE, NARROW)
    assert "only a.csv has 'spare'" in message
    assert "--columns" not in message
    assert "--drop-column other names no column" in run("distance a.csv b.csv --drop-column other")


def test_a_set_for_each_row_is_refused_by_columns(run):
    message = run("pairwise a.csv --columns --set-column 1", table("Type,S1,S2\n"))
    assert "single coordinate; if it names the coordinates, leave out --set-column" in message
    assert run("pairwise a.csv --columns")["names"] == ["a"]


def test_a_first_generator_that_looks_like_an_axis_can_be_kept(run):
    texts = "time,cost\n5,0.5\n3,2\n", "cost,time\n0.5,5\n2,3\n"
    assert "--no-index if it is one" in run("distance a.csv b.csv --columns", *texts)
    assert run("distance a.csv b.csv --columns --no-index")["distance"] == 0


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_two_arrays_of_one_file(run, suffix):
    arrays = {"train": np.eye(3)[:2], "test": np.eye(3)[1:]}
    if suffix == "mat":
        pytest.importorskip("scipy.io").savemat("d.mat", arrays)
    else:
        np.savez("d.npz", **arrays)
    assert "'train', 'test' with --key, once for each" in run(f"distance d.{suffix} d.{suffix}")
    keys = "--key train --key test"
    assert run(f"distance d.{suffix} d.{suffix} {keys}")["distance"] == pytest.approx(2)
    assert run(f"distance d.{suffix} d.{suffix} --key test")["distance"] == 0
    assert run(f"pairwise d.{suffix} {keys}")["matrix"] == [[pytest.approx(2)]]
    assert "given 3 times" in run(f"distance d.{suffix} d.{suffix} {keys} --key test")


def test_the_last_of_a_repeated_option_counts_for_both_inputs(run):
    texts = "3;0\n0;2\n", "0;5\n4;0\n"
    assert run("distance a.csv b.csv --delimiter , --delimiter ';'", *texts)["distance"] == 0
    line = "distance a.csv b.csv --skip-rows 2 --skip-rows 1"
    assert run(line)["distance"] == pytest.approx(2)


def test_sets_and_labels_for_training_and_testing_in_one_file(run):
    pytest.importorskip("sklearn")
    rays = np.eye(3)[:, None]
    np.savez("d.npz", X=rays, y=[5, 6, 7], T=rays[:0:-1], t=[7, 6])
    flags = "--key X --key T --for 1 --label-column y --for 2 --label-column t"
    assert run(f"classify d.npz d.npz {flags}")["correct"] == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("distance a.csv b.csv --for 1", "--for must come right before"),
        ("pairwise a.csv --for 2 --columns", "needs a second input"),
        ("distance a.csv b.csv --set-column u", "put --for 1 before it"),
    ],
)
def test_options_for_one_input_that_do_not_fit(run, line, message):
    assert message in run(line, NARROW, PLAIN)


def test_distance_takes_a_number_of_threads(run):
    report = run("distance a.csv b.csv -j 1", "3,0\n", "0,2\n")
    assert report["theta_pq"] == pytest.approx(math.pi / 2)


def test_published_signatures(run, shared):
    files = sorted(map(str, (shared / "signatures").glob("COSMIC_*")))
    assert run(["distance", *files, "--columns"])["distance"] == pytest.approx(1.342568, abs=1e-6)


def test_published_conversions(run, shared):
    line = ["distance", *map(str, (shared / "metabolism").glob("*.csv"))]
    assert "'M_mal__L_c', 'M_pep_c'" in run(line)
    assert run([*line, "--missing", "zero"])["distance"] < 1e-6


def test_the_two_arrays_of_a_published_matlab_file(run, shared):
    pytest.importorskip("h5py")
    file = str(shared / "matlab" / "demo-ETH.mat")
    report = run(["pairwise", file, file, "--key", "ETH_train", "--key", "ETH_test", "--columns"])
    assert np.shape(report["matrix"]) == (40, 40)
    assert np.min(report["matrix"]) > 0
