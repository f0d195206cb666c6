"""`conedist explain`, and `--reduce` in `pairwise` and `classify`."""

import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

import conedist as cd
from conedist._cli import main

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """What the command prints: on stdout, or on stderr if it fails."""
    monkeypatch.chdir(tmp_path)
    Path("new.csv").write_text("name,x,y,z\nmix,6,5,0\nnone,0,0,0\nnew,4,0,4\n")
    Path("old.csv").write_text("name,z,x,y\na,0,2,0\nb,0,0,5\n")

    def run(line, status=0):
        assert main(line.split() if isinstance(line, str) else line) == status
        return capsys.readouterr()[status != 0]

    return run


def test_the_table_comes_farthest_first(run):
    lines = run("explain new.csv old.csv").splitlines()
    assert [line.split()[0] for line in lines[1:4]] == ["new", "mix", "none"]
    assert lines[2].endswith("3 a (55%) + 1 b (45%)")
    assert lines[5] == "Theta(A, B) = 0.785398 rad (45.00 deg)  proved"
    assert lines[-1].startswith("The share is")


def test_json(run):
    report = json.loads(run("explain new.csv old.csv --json"))
    assert (report["format"], report["version"]) == ("conedist-explain", 1)
    new, mix, none = report["generators"]
    assert (new["name"], new["index"], new["angle"]) == ("new", 2, pytest.approx(math.pi / 4))
    assert mix["parts"] == [
        pytest.approx({"name": "a", "index": 0, "weight": 3, "share": 6 / 11}),
        pytest.approx({"name": "b", "index": 1, "weight": 1, "share": 5 / 11}),
    ]
    assert none == {"name": "none", "index": 1, "angle": None, "parts": []}
    assert report["certified"]
    assert report["theta"] == pytest.approx(math.pi / 4)
    assert [[part["name"] for part in report[key]] for key in "uv"] == [["new"], ["a"]]


def test_a_table_file_holds_every_weight(run):
    assert "wrote w.csv" in run("explain new.csv old.csv -o w.csv")
    header, *rows = csv.reader(Path("w.csv").read_text("utf-8-sig").splitlines())
    assert header == ["generator", "angle", "a", "b"]
    assert [row[0] for row in rows] == ["new", "mix", "none"]
    expected = [[math.pi / 4, 2, 0], [0, 3, 1], [math.nan, 0, 0]]
    np.testing.assert_allclose(np.array(rows)[:, 1:].astype(float), expected, atol=1e-14)


def test_array_files_hold_what_version_1_did(run):
    loadmat = pytest.importorskip("scipy.io").loadmat
    run("explain new.csv old.csv -o w.npz")
    run("explain new.csv old.csv -o w.mat")
    with np.load("w.npz") as written, np.load(STORED / "explanation-v1.npz") as stored:
        np.testing.assert_allclose(written["weights"], [[3, 1], [0, 0], [2, 0]], atol=1e-14)
        for key, value in stored.items():
            for found in written[key], loadmat("w.mat", squeeze_me=True)[key]:
                if value.dtype.kind == "f":
                    np.testing.assert_allclose(found, value, atol=1e-6 if key == "upper" else 1e-14)
                else:
                    np.testing.assert_array_equal(found, value)
    assert "holds results" in run("pairwise w.npz", 1)


def test_the_plot_and_rows_without_names(run):
    pytest.importorskip("matplotlib")
    np.savez("d.npz", p=[[1.0, 0], [1, 1]], q=[[2.0, 0]])
    assert "0.5 B[0]" in run("explain d.npz d.npz --key p --key q --plot w.svg")
    assert "degrees to B" in Path("w.svg").read_text("utf-8")


def test_an_open_bracket_is_shown_and_draws_a_warning(run, capsys, rng):
    np.savez("d.npz", p=rng.random((3, 9)), q=rng.random((3, 9)))
    line = "explain d.npz d.npz --key p --key q --method local --tol 1e-300"
    assert main(line.split()) == 0
    out, err = capsys.readouterr()
    assert "not proved: at most" in out
    assert "warning: Theta(A, B) is a lower bound" in err


def test_errors(run):
    np.save("many.npy", np.ones((2, 1, 3)))
    assert "many.npy holds 2 sets, not one" in run("explain many.npy old.csv", 1)
    assert ".npz" in run("explain new.csv old.csv -o w.npy", 1)
    run("explain new.csv old.csv -o old.csv", 1)
    assert Path("old.csv").read_text().startswith("name,z")
    assert "not allowed with" in run("pairwise many.npy --reduce min --angles", 2)
    assert "no --reduce" in run("pairwise many.npy --reduce min --condensed -o d.npy", 1)
    assert "not allowed with" in run("classify many.npy many.npy --reduce min --directed", 2)


def test_pairwise_reduces(run, rng):
    sets = rng.random((4, 3, 6))
    np.save("s.npy", sets)
    report = json.loads(run("pairwise s.npy --reduce min --json"))
    assert report["matrix"] == cd.pairwise_generator_angles(sets, reduce="min").tolist()
    assert (report["quantity"], report["entries"]) == ("min generator angle", 16)
    assert not {"upper", "proved", "method"} & report.keys()
    assert "proved" not in run("pairwise s.npy s.npy --reduce mean -o d.npz")
    with np.load("d.npz") as stored:
        np.testing.assert_array_equal(stored["matrix"], cd.pairwise_generator_angles(sets))
        assert "upper" not in stored


def test_classify_reduces(run):
    pytest.importorskip("sklearn")
    np.savez("train.npz", sets=[[[1, 0, 0]], [[1, 0, 1]]], labels=["a", "b"])
    np.savez("test.npz", sets=[[[1, 0.2, 0], [1, 0.1, 0], [0, 0, 1]]], labels=["a"])
    assert "accuracy: 0.0%" in run("classify train.npz test.npz")
    assert "accuracy: 100.0%" in run("classify train.npz test.npz --reduce mean")
