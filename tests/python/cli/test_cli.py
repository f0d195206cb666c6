"""The commands, on rays in the plane, whose angles are known."""

import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

import conedist as cd
from conedist._cli import main

COMMANDS = ["demo", "inspect", "distance", "pairwise", "nearest", "classify", "embed"]


def rays(*angles):
    return np.column_stack([np.cos(angles), np.sin(angles)])


def chord(angle):
    return 2 * math.sin(angle / 2)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a.csv", rays(0.1, 0.5), delimiter=",")
    np.savetxt("b.txt", rays(0.2, 0.3, 1.0))
    sets = [rays(0.0, 0.1), rays(0.1, 0.3), rays(1.2, 1.4)]
    np.savez("train.npz", sets=sets, labels=["low", "low", "high"], names=["007", "b", "c"])
    np.savez("test.npz", p=rays(0.1, 0.25), q=rays(1.3), labels=["low", "low"])

    def run(line, status=0):
        assert main(line.split()) == status
        captured = capsys.readouterr()
        return json.loads(captured.out) if "--json" in line else captured

    return run


def test_distance(run):
    report = run("distance a.csv b.txt -r 1 --json")
    assert (report["theta_pq"], report["theta_qp"]) == pytest.approx((0.1, 0.5))
    assert report["distance"] == pytest.approx(chord(0.1) + chord(0.5))
    assert report["distance"] <= report["upper"] <= report["distance"] + 2e-4
    assert (report["certified"], report["version"]) == (True, 1)
    assert f"Dis_inf = {chord(0.5):.9f}  proved" in run("distance a.csv b.txt -r inf").out
    assert run("distance a.csv b.txt -r inf --json")["r"] == "inf"


def test_columns(run):
    np.save("c.npy", rays(0.2, 0.3, 1.0).T)
    np.save("d.npy", rays(0.1, 0.5).T)
    assert "with --columns" in run("distance d.npy c.npy", 1).err
    assert run("distance d.npy c.npy --columns --json")["theta_qp"] == pytest.approx(0.5)


def test_pairwise(run):
    captured = run("pairwise train.npz -o d.npy")
    assert "9 of 9 entries proved" in captured.out
    assert captured.err.startswith("conedist: note: train.npz: 3 sets of 2 generators")
    assert np.load("d.npy")[0] == pytest.approx(
        [0, math.hypot(chord(0.1), chord(0.2)), math.hypot(chord(1.2), chord(1.3))]
    )
    report = run("pairwise a.csv train.npz --angles --json")
    assert report["matrix"][0] == pytest.approx([0.4, 0.2, 1.1])
    assert (report["names"], report["column_names"]) == (["a"], ["007", "b", "c"])
    assert run("pairwise train.npz").out.split()[:6] == ["set", "007", "b", "c", "007", "0.000000"]


def test_unproved_entries_are_counted_and_warned_of(run):
    captured = run("pairwise train.npz -o d.npz --tol 1e-300 --quiet")
    assert "3 of 9 entries proved" in captured.out
    assert captured.err.startswith("conedist: warning: 6 entries are lower bounds")
    assert captured.err.count("\n") == 1


def test_nearest(run):
    found = run("nearest test.npz train.npz -k 2 -r inf --json -o n.csv")["neighbours"]
    assert [row["neighbour"] for row in found] == ["b", "007", "c", "b"]
    assert [row["distance"] for row in found] == pytest.approx(
        list(map(chord, [0.05, 0.15, 0.1, 1.2]))
    )
    with open("n.csv", encoding="utf-8-sig") as file:
        assert file.readlines()[2].startswith('p,2,"=""007""",0.1498')


@pytest.mark.parametrize("flags", ["", "--no-pool", "--directed", "--subspace-dim 1"])
def test_classify(run, flags):
    pytest.importorskip("sklearn")
    report = run(f"classify train.npz test.npz --json {flags}")
    assert [row["predicted"] for row in report["predictions"]] == ["low", "high"]
    assert report["accuracy"] == 0.5


def test_classify_reports_accuracy_only_with_labels(run):
    pytest.importorskip("sklearn")
    assert run("classify train.npz test.npz").out.endswith("accuracy: 50.0% (1 of 2)\n")
    assert run("classify train.npz a.csv").out.split() == ["set", "predicted", "a", "low"]


def test_embed_then_pairwise(run, tmp_path):
    Image = pytest.importorskip("PIL.Image")
    for name, pixels in ("a", [[9, 0], [0, 0]]), ("b", [[9, 9], [0, 0]]):
        (tmp_path / "images" / name).mkdir(parents=True)
        Image.fromarray(np.uint8(pixels)).save(f"images/{name}/1.png")
    assert "2 images in 2 sets, 4 features" in run("embed images -o s.npz --size 2").out
    assert run("pairwise s.npz --angles --json")["matrix"][0][1] == pytest.approx(math.pi / 4)


@pytest.mark.parametrize(
    "line", ["distance a.csv b.txt", "pairwise train.npz", "classify train.npz test.npz"]
)
def test_plots(run, tmp_path, line):
    pytest.importorskip("matplotlib")
    pytest.importorskip("sklearn")
    run(f"{line} --plot p.svg")
    assert "<svg" in (tmp_path / "p.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("distance a.csv missing.csv", 1, "missing.csv: No such file"),
        ("distance a.csv train.npz", 1, "holds 3 sets"),
        ("distance a.csv b.txt -r 0.5", 2, "at least 1, or inf, not '0.5'"),
        ("distance a.csv", 2, "required: B"),
        ("pairwise missing.npz -o d.xlsx", 1, "unknown output format"),
        ("pairwise missing.npz -o nowhere/d.npy", 1, "there is no folder nowhere"),
        ("pairwise train.npz -o train.npz", 1, "also an input"),
        ("pairwise train.npz --tol nan", 2, "a positive number"),
        ("nearest a.csv train.npz -k 4", 1, "only 3 sets"),
        ("classify a.csv b.txt", 1, "a.csv has no labels"),
        ("embed missing -o s.npz", 1, "missing"),
    ],
)
def test_errors_are_one_line(run, line, status, message):
    captured = run(f"{line} --quiet", status)
    assert captured.out == ""
    assert captured.err.startswith("conedist: error: ")
    assert captured.err.count("\n") == 1
    assert message in captured.err


def test_an_interrupt_exits_with_130(run, monkeypatch):
    def interrupt(*args, **keywords):
        raise KeyboardInterrupt

    monkeypatch.setattr(cd._core, "pairwise", interrupt)
    assert run("pairwise train.npz -o d.npy -q", 130).err == "conedist: error: interrupted\n"
    assert not os.path.exists("d.npy")


def test_a_terminal_gets_a_progress_bar(run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "pair/s" in run("pairwise train.npz -o d.npy").err


def test_help_and_version(run):
    for command in ["", *COMMANDS]:
        assert f"examples:\n  conedist {command}" in run(f"{command} --help").out
    assert run("--version").out == f"conedist {cd.__version__}\n"


def test_a_closed_pipe_is_quiet(run):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "conedist", "distance", "a.csv", "b.txt", "-q"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
