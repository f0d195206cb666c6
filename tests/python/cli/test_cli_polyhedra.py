"""The commands on inequalities and polyhedra, whose angles are known."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from conedist._cli import main
from conedist._jobs import checkpoint
from conedist._matrix.checkpoint import MatrixCheckpoint


def write(name, rows, options=""):
    header = "H" if name.endswith(".ine") else "V"
    lines = [line.strip() for line in rows.split(";")]
    block = f"{len(lines)} {len(lines[0].split())} rational\n" + "\n".join(lines)
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(f"{header}-representation\n{options}\nbegin\n{block}\nend\n")


def rows_in(name):
    return set(Path(name).read_text().split("begin\n")[1].splitlines()[1:-1])


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write("quadrant.ine", "0 1 0; 0 0 1")
    write("quadrant.ext", "1 0 0; 0 1 0; 0 0 1")
    write("wedge.ine", "0 0 1; 0 1/3 -1/3")  # from 0 to 45 degrees
    write("wedge.ext", "0 1 0; 0 1/2 1/2")
    write("triangle.ine", "0 1 0; 0 0 1; 1 -2 -3")
    write("triangle.ext", "1 0 0; 1 1/2 0; 1 0 1/3")
    Path("wedge.csv").write_text("1,-1\n0,1\n")

    def run(line, status=0):
        assert main(line.split()) == status
        captured = capsys.readouterr()
        return json.loads(captured.out) if "--json" in line else captured

    return run


def angles(run, line):
    report = run(f"distance {line} --json")
    assert report["certified"]
    return pytest.approx((report["theta_pq"], report["theta_qp"]), abs=1e-9)


@pytest.mark.parametrize("a", ["quadrant.ine", "quadrant.ext"])
@pytest.mark.parametrize("b", ["wedge.ine", "wedge.ext", "wedge.csv --for 2 --inequalities"])
def test_all_descriptions_give_the_same_angles(run, a, b):
    assert angles(run, f"{a} {b}") == (math.pi / 4, 0)
    assert run(f"distance {a} {b} --quiet").err == ""


def test_tables_of_inequalities(run):
    assert angles(run, "wedge.csv wedge.csv --for 1 --inequalities") == (0, math.pi / 4)
    np.save("below.npy", np.array([[1, 0], [0, 1]], np.uint8))
    opposite = 3 * math.pi / 4
    assert angles(run, "below.npy quadrant.ine --inequalities --sense le") == (opposite, opposite)
    np.save("turned.npy", [[0, 1, 1], [1, -1, 0]])
    assert angles(run, "turned.npy wedge.ine --inequalities --columns") == (0, 0)
    assert "needs --inequalities" in run("distance wedge.csv wedge.csv --sense le", 1).err


def test_a_coordinate_that_inequalities_lack_is_zero(run):
    Path("normals.csv").write_text("y,x\n1,0\n-1,1\n")
    Path("rays.csv").write_text("x,y,z\n1,0,0\n1,1,0\n")
    line = "normals.csv rays.csv --for 1 --inequalities --missing zero"
    assert angles(run, line) == (0, 0)
    assert run(f"pairwise {line} --json")["matrix"][0][0] < 1e-9


def test_a_polyhedron_is_the_cone_over_it(run):
    assert angles(run, "triangle.ine triangle.ext") == (0, 0)
    note, _ = run("distance triangle.ine triangle.ext").err.splitlines()
    assert "'triangle.ine': a polyhedron in R^2, read as the cone over it" in note
    write("ray.ine", "-1 1")  # x >= 1, which does not imply t >= 0
    write("ray.ext", "1 1; 0 1")
    assert angles(run, "ray.ine ray.ext") == (0, 0)


@pytest.mark.parametrize("cone", ["quadrant.ine", "quadrant.ext"])
def test_a_cone_beside_a_polyhedron_is_one_too(run, cone):
    # The farthest direction is the normal of the long side, which is 1 / sqrt(13) from the origin.
    assert angles(run, f"triangle.ext {cone}") == (0, math.atan(math.sqrt(13)))
    assert f"'{cone}': a cone beside a polyhedron" in run(f"distance {cone} triangle.ine").err
    write("redundant.ine", "0 1 0; 0 0 1; 5 1 1")
    assert angles(run, f"redundant.ine {cone}") == (0, 0)
    write("plane.ine", "0 1 0; 0 0 1", "linearity 1 1")
    write("segment.ext", "1 0 0; 1 0 1")
    assert angles(run, "segment.ext plane.ine") == (0, math.pi / 4)


def test_refusals(run):
    write("origin.ine", "0 1 0; 0 0 1; 0 -1 -1")
    assert "origin.ine: " in (error := run("distance origin.ine wedge.ine", 1).err)
    assert "origin" in error.partition("origin.ine")[2]
    for rows in ("-1 1 0; 0 -1 0", "-1 1; 0 -1", "-1 0 0"):
        write("empty.ine", rows)
        assert "the polyhedron is empty" in run("distance empty.ine empty.ine", 1).err
    write("far.ine", "-1000000000 1 0")
    assert run("convert far.ine -o far.ext --json")["rows"] == 3
    assert "triangle.ine is read as the cone over" in run("distance triangle.ine wedge.csv", 1).err


def test_largest_and_smallest_angle(run):
    write("ray.ext", "0 -1 1")
    for name, expected in ("max", 3 * math.pi / 4), ("min", math.pi / 2):
        report = run(f"distance wedge.ine ray.ext --angle {name} --json")
        assert (report["quantity"], report["certified"]) == (f"{name}_angle", True)
        assert report["angle"] - 1e-12 <= expected <= report["upper"] + 1e-12
        assert math.acos(np.dot(report["u"], report["v"])) == pytest.approx(expected)
    out = run("distance wedge.ine ray.ext --angle max").out
    assert out == "max_angle(A, B) = 2.356194490 rad (135.0000 deg)  proved\n"
    assert "= 1.570796327 rad" in run("distance wedge.ine ray.ext --angle min").out


@pytest.mark.parametrize("line", ["wedge.ine quadrant.ine --angle min", "quadrant.ext wedge.ine"])
def test_plots(run, line):
    pytest.importorskip("matplotlib")
    run(f"distance {line} --plot cones.svg")
    assert ("min_angle = 0.0" in Path("cones.svg").read_text("utf-8")) == ("--angle" in line)


def test_folders_matrices_and_neighbours(run):
    write("all/a.ine", "0 1 0; 0 0 1")
    write("all/a.ext", "0 1 0; 0 0 1")
    write("all/b.ine", "0 1 0; 0 0 1", "linearity 1 2")
    report = run("pairwise all --angles --json")
    assert report["names"] == ["a.ext", "a.ine", "b"]
    expected = np.array([[0, 0, 1], [0, 0, 1], [0, 0, 0]]) * math.pi / 2
    assert report["matrix"] == pytest.approx(expected, abs=1e-9)
    run("pairwise all --angles -o angles.npy")
    assert np.load("angles.npy").tolist() == report["matrix"]
    write("axis.ext", "0 1 0")
    assert run("nearest axis.ext all --json")["neighbours"][0]["neighbour"] == "b"
    report = run("pairwise wedge.ext all --reduce max --json")
    assert report["matrix"][0] == pytest.approx([0, 0, math.pi / 4], abs=1e-9)
    assert "a.ine is given by inequalities" in run("pairwise all --reduce max", 1).err


def test_classify(run):
    pytest.importorskip("sklearn")
    write("train/right/1.ine", "0 0 1; 0 1 -1")
    write("train/right/2.ext", "0 1 2")
    write("train/left/1.ine", "0 -1 0; 0 0 1")
    for line in ("quadrant.ine", "wedge.ine --no-pool", "wedge.ext --reduce mean"):
        assert run(f"classify train {line} --json")["predictions"][0]["predicted"] == "right"
    assert "--reduce needs generators" in run("classify train wedge.ine --reduce min", 1).err
    assert "1.ine is given by" in run("classify train wedge.ext --subspace-dim 1", 1).err


def test_explain_weighs_the_rows_as_the_file_has_them(run):
    write("point.ext", "1 1/4 1/9")
    (point,) = run("explain point.ext triangle.ext --json")["generators"]
    weights = {part["name"]: part["weight"] for part in point["parts"]}
    assert weights == pytest.approx({"row1": 1 / 6, "row2": 1 / 2, "row3": 1 / 3})
    write("line.ext", "0 0 1/7", "linearity 1 1")
    report = run("explain line.ext wedge.ext --json")
    assert [row["name"] for row in report["generators"]] == ["-row1", "row1"]
    assert report["u"][0]["weight"] == pytest.approx(7)


def test_explain_by_inequalities_gives_angles_alone(run):
    first = run("explain quadrant.ext wedge.ine --json")["generators"][0]
    assert (first["name"], first["angle"], first["parts"]) == (
        "row3",
        pytest.approx(math.pi / 4),
        [],
    )
    run("explain quadrant.ext wedge.ine -o angles.npz")
    assert np.load("angles.npz")["weights"].shape == (3, 0)
    run("explain quadrant.ext wedge.ine -o angles.csv")
    assert Path("angles.csv").read_text("utf-8-sig").startswith("generator,angle\nrow3,0.785")
    assert "conedist convert" in run("explain wedge.ine quadrant.ext", 1).err


def test_convert(run):
    assert run("convert triangle.ine -o t.ext").out == "generators: 3, lines: 0; wrote t.ext\n"
    assert rows_in("t.ext") == rows_in("triangle.ext")
    for source in ("triangle.ext", "triangle.ine"):
        run(f"convert {source} -o t.ine")
        assert rows_in("t.ine") == rows_in("triangle.ine")
    run("convert wedge.csv --inequalities -o w.ext")
    assert rows_in("w.ext") == {"0 1 0", "0 1 1"}
    assert "unknown output format" in run("convert wedge.ine -o w.csv", 1).err
    assert "is also an input" in run("convert wedge.ine -o wedge.ine", 1).err


@pytest.mark.parametrize(
    ("rows", "options", "lines", "equalities"),
    [
        ("0 0 0", "", 2, 0),
        ("0 1 0", "", 1, 0),
        ("0 1 1", "linearity 1 1", 1, 1),
        ("-1 1 0 0; 0 0 1 1", "linearity 1 1", 1, 1),
    ],
)
def test_convert_keeps_lines_and_equalities(run, rows, options, lines, equalities):
    write("a.ine", rows, options)
    assert run("convert a.ine -o b.ext --json")["linearity"] == lines
    assert run("convert b.ext -o c.ine --json")["linearity"] == equalities
    assert angles(run, "a.ine b.ext") == (0, 0)
    assert angles(run, "a.ine c.ine") == (0, 0)


def test_measured_numbers_are_written_with_all_their_digits(run, rng):
    np.save("rays.npy", rays := rng.random((6, 3)))
    assert run("convert rays.npy -o rays.ext --json")["number_type"] == "real"
    written = np.loadtxt(list(rows_in("rays.ext")))[:, 1:]
    ratios = [{Fraction(x) / Fraction(y) for x, y, _ in rows} for rows in (written, rays)]
    assert ratios[0] == ratios[1]
    run("convert rays.npy -o facets.ine")
    assert angles(run, "rays.npy facets.ine") == (0, 0)


def test_a_checkpoint_of_generators_is_not_resumed_for_inequalities(run, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    np.save("sets.npy", [np.eye(2) / 2, [[0.5, 0], [0.5, 0.5]]])
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "SAVE_SECONDS", 0)
        patch.setattr(checkpoint, "WORK_A_SAVE", 0)
        patch.setattr(MatrixCheckpoint, "rename_to_output", interrupt)
        run("pairwise sets.npy -o d.npy", 130)
    assert "another job" in run("pairwise sets.npy -o d.npy --resume --inequalities", 1).err
