"""Marks of no data, axes, and the widths and flags of bands do not pass for data in silence."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import conedist as cd
from conedist._cli import main

LEAF = np.array([0.05, 0.12, 0.04, 0.48, 0.51, 0.31, 0.17, 0.22])
ROCK = np.array([0.31, 0.27, 0.36, 0.33, 0.41, 0.58, 0.44, 0.39])
NM = np.array([443, 492, 560, 665, 833, 1374, 1614, 2202.0])
APART = cd.dis_r([LEAF], [ROCK])


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The report or None, and the warnings or the error."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main([*shlex.split(line), "--json", "-q"])
        out, err = capsys.readouterr()
        return None if status else json.loads(out), err

    return run


def save(before, after=None, header=True, **style):
    """Two tables with a spectrum each, between the same other columns."""
    for name, spectrum in ("a.csv", LEAF), ("b.csv", ROCK):
        frame = pd.DataFrame({**before, "sample": spectrum, **(after or {})})
        frame.rename(columns={"sample": "turf"}).to_csv(name, index=False, header=header, **style)


AXES = {
    "bands": NM,
    "micrometres": NM / 1000,
    "falling, among the values": NM[::-1] / 5000,
    "nearly even": 2.4 - np.cumsum([0, 21, 24, 22, 25, 23, 24, 22]) / 1e4,
    "through zero": NM / 1000 - 1,
}


@pytest.mark.parametrize("axis", AXES.values(), ids=AXES)
@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}])
def test_a_first_column_in_order_may_be_an_axis(run, axis, style):
    save({"q": axis + 1e-5}, header=False, **style)
    line = "distance a.csv b.csv --columns"
    assert re.search("column 1 may not be a generator; pass --name-column 1", run(line)[1])
    assert run(f"{line} --name-column 1")[0]["distance"] == pytest.approx(APART)
    assert run(f"{line} --no-index")[0]["distance"] != pytest.approx(APART)


BESIDE = {
    "the axis again": NM,
    "calibrated anew": NM + 0.7,
    "in another unit": NM / 1000,
    "as wavenumbers": 1e7 / NM,
    "channel numbers": np.arange(5, 13),
    "widths": [9.5, 9.5, 10, 10, 10, 9.5, 10, 10],
    "measured widths": [9.83, 9.41, 10.2, 10.7, 9.96, 11.3, 10.9, 10.1],
    "widths of all sizes": [21, 66, 36, 31, 106, 31, 91, 175],
    "widths in micrometres": [0.01] * 8,
    "flags": [1, 1, 1, 0, 1, 0, 1, 1],
}


@pytest.mark.parametrize("column", BESIDE.values(), ids=BESIDE)
@pytest.mark.parametrize("last", [False, True])
def test_what_describes_the_bands_is_caught_under_any_heading(run, column, last):
    save({"q": NM} | ({} if last else {"breite": column}), {"breite": column} if last else None)
    line = "distance a.csv b.csv --columns --name-column 1"
    advice = re.search(r"\('breite'\) may not be a generator.*(--drop-column \d)", run(line)[1])
    report, warnings = run(f"{line} {advice[1]}")
    assert (report["distance"], warnings) == (pytest.approx(APART), "")


def test_one_message_names_every_copy_of_the_axis(run):
    save({"x1": NM}, {"x2": NM, "y2": ROCK, "x3": NM, "y3": LEAF})
    error = run("distance a.csv b.csv --columns --name-column 1")[1]
    assert "repeats the axis; pass --drop-column 3 --drop-column 5," in error


SPECTRA = {
    "rising": [0.1, 0.16, 0.2, 0.27, 0.38, 0.4, 0.45, 0.62],
    "a bright ramp": np.linspace(0.6, 0.95, 8),
    "falling and dark": [0.06, 0.05, 0.03, 0.01, 0.004, 0.002, 0.001, 0],
    "flat and dark": [0.05, 0.05, 0.06, 0.05, 0.06, 0.06, 0.05, 0.05],
    "grey": [0.5] * 8,
    "a thousand times as bright": 1234.5 * LEAF,
    "one band": [0, 0, 1, 0, 0, 0, 0, 0],
}


@pytest.mark.parametrize("spectrum", SPECTRA.values(), ids=SPECTRA)
@pytest.mark.parametrize("header", [False, True])
def test_real_spectra_are_no_axes(run, spectrum, header):
    save({"q": NM, "loam": spectrum}, header=header)
    report, warnings = run("distance a.csv b.csv --columns --name-column 1")
    expected = cd.dis_r([spectrum, LEAF], [spectrum, ROCK])
    assert (report["distance"], warnings) == (pytest.approx(expected), "")


def test_an_axis_is_caught_in_each_set_of_a_table_and_under_numbered_headings(run):
    frame = pd.DataFrame({"set": np.repeat(["a", "b"], 8), "V1": [*NM, *NM], "V2": [*LEAF, *ROCK]})
    frame.to_csv("t.csv", index=False)
    assert "('V1') may not be a generator" in run("pairwise t.csv --columns")[1]
    matrix = run("pairwise t.csv --columns --name-column V1")[0]["matrix"]
    assert matrix[0][1] == pytest.approx(APART)


@pytest.mark.parametrize("name", ["wavelength", "w"])
@pytest.mark.parametrize("axis", [NM, NM / 1000], ids=["nm", "µm"])
def test_an_axis_among_arrays_is_no_set(run, name, axis):
    sets = {"leaf": [LEAF, 2 * LEAF], name: [axis], "rock": [ROCK, 3 * ROCK]}
    pytest.importorskip("scipy.io").savemat("s.mat", sets)
    assert f"'{name}' may be an axis, and not a set" in run("pairwise s.mat")[1]
    for flag in "--name-column", "--drop-column":
        assert run(f"pairwise s.mat {flag} {name}")[0]["matrix"][0] == pytest.approx(
            [0, APART], abs=1e-7
        )
    assert run("pairwise s.mat --no-index")[0]["names"] == list(sets)


def test_an_axis_within_an_array_or_in_a_row_is_warned_of(run):
    np.save("s.npy", [LEAF, ROCK, NM])
    pd.DataFrame([LEAF, [10] * 8], ["leaf", "width"], NM).to_csv("t.csv")
    for file, row in ("s.npy", 3), ("t.csv", 2):
        assert re.search(f"warning: .*generator {row} .* may be an axis", run(f"inspect {file}")[1])
        assert run(f"inspect {file} --no-index --name-column 1")[1] == ""


@pytest.mark.parametrize("mark", ["-9999", "-32768", "-1.23e+34"])
def test_a_mark_of_no_data_is_named_once_for_each_file(run, mark):
    Path("a.csv").write_text(f"u,v,w\n0.7,{mark},0.2\n0.6,{mark},0.1\n")
    Path("b.csv").write_text("u,w\n0.7,0.2\n0.6,0.1\n")
    for line in "inspect a.csv", "pairwise a.csv", "distance a.csv b.csv --missing zero":
        (warning,) = run(line)[1].splitlines()
        assert f"a.csv: generator 1 of set 'a' holds {mark} in coordinate 'v'" in warning
        assert run(f"{line} --trust-values")[1] == ""
    for flags in "--missing drop", "--drop-column v":
        report, warnings = run(f"distance a.csv b.csv {flags}")
        assert (report["distance"], warnings) == (0, "")


def test_a_mark_in_the_padding_or_in_an_inequality_is_not_warned_of(run):
    np.savez("s.npz", sets=[[[3, 1], [-9999, -9999]]], lengths=[1])
    np.save("s.npy", [[3, -9999]])
    assert run("pairwise s.npz")[1] == run("pairwise s.npy --inequalities")[1] == ""
