"""`conedist distance --certificate` and `conedist verify`."""

import json
import math
import sys
from pathlib import Path

import numpy as np
import pytest

from conedist._cli import main
from reference import schur

pytest.importorskip("flint")

THETA_PQ, THETA_QP = math.asin(math.sqrt(2 / 3)), math.acos(-(10**-0.5))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a.csv", schur(3), delimiter=",")
    np.savetxt("b.csv", np.eye(3), delimiter=",")

    def run(line, status=0):
        assert main(line.split()) == status
        captured = capsys.readouterr()
        return json.loads(captured.out) if "--json" in line else captured

    return run


@pytest.mark.parametrize("r", [1, 2.5, math.inf])
@pytest.mark.parametrize("form", ["", "--for 2 --inequalities"])
def test_both_directions_and_the_distance_are_verified(run, r, form):
    plain = run(f"distance a.csv b.csv {form} -r {r} --json")
    assert run(f"distance a.csv b.csv {form} -r {r} --json --certificate proof") == plain
    report = run(f"verify a.csv b.csv proof {form} -r {r} --tol 1.1e-4 --json")
    distance = np.linalg.norm(2 * np.sin(np.array([THETA_PQ, THETA_QP]) / 2), r)
    for name, value in {"theta_pq": THETA_PQ, "theta_qp": THETA_QP, "distance": distance}.items():
        lower, upper = report[name]
        assert upper - 3e-4 < lower - 1e-15 < value < upper + 1e-15


def test_printed_brackets_are_rounded_outwards(run):
    run("distance a.csv b.csv --certificate proof")
    report, lines = run("verify a.csv b.csv proof --json"), run("verify a.csv b.csv proof").out
    for name, line in zip(["theta_pq", "theta_qp", "distance"], lines.splitlines(), strict=True):
        lower, upper = json.loads(line[line.index("[") : line.index("]") + 1])
        assert lower <= report[name][0] <= lower + 1e-12
        assert upper - 1e-12 <= report[name][1] <= upper


def test_equal_cones(run):
    run("distance b.csv b.csv --certificate proof")
    lower, upper = run("verify b.csv b.csv proof --json")["distance"]
    assert 0 == lower <= upper < 1e-12


@pytest.mark.parametrize(
    ("angle", "expected"),
    [("max", math.acos(-math.sqrt(2 / 3))), ("min", math.acos(math.sqrt(2 / 3)))],
)
def test_the_largest_and_the_smallest_angle(run, angle, expected):
    run(f"distance a.csv b.csv --angle {angle} --certificate proof")
    lower, upper = run("verify a.csv b.csv proof --json")[f"{angle}_angle"]
    assert upper - 1.1e-4 < lower - 1e-15 < expected < upper + 1e-15
    assert f"of the angle '{angle}'" in run("verify a.csv b.csv proof --angle max-min", 1).err


def test_the_exit_status_tells_a_false_proof_from_a_weak_one(run):
    run("distance a.csv b.csv --certificate proof")
    refused = run("verify b.csv a.csv proof", 1)
    assert refused.out == ""
    assert "proof is not verified" in refused.err
    content = json.loads(Path("proof").read_text())
    content["reverse"]["upper"] = None
    Path("weak").write_text(json.dumps(content))
    assert "3.141592653590]" in run("verify a.csv b.csv weak").out
    assert "above --tol" in run("verify a.csv b.csv weak --tol 1e-3", 3).err
    content["reverse"]["upper"] = content["upper"]
    Path("false").write_text(json.dumps(content))
    assert run("verify a.csv b.csv false", 1).out == ""
    assert "a.csv: a certificate is JSON" in run("verify a.csv b.csv a.csv", 1).err


def test_with_no_certificate_the_distance_is_printed_and_the_file_left(run, rng):
    rows = rng.normal(size=(4, 6))
    np.save("centred.npy", rows - rows.mean(axis=0))
    np.save("mirrored.npy", rows.mean(axis=0) - rows)
    Path("proof").write_text("old")
    printed = run("distance centred.npy mirrored.npy --certificate proof", 1)
    assert "Dis_2 = 0.000000000" in printed.out
    assert "no certificate could be made" in printed.err
    assert Path("proof").read_text() == "old"


def test_refusals_come_before_the_work(run, monkeypatch):
    for target, cause in [("a.csv", "also an input"), ("absent/proof", "there is no folder")]:
        printed = run(f"distance a.csv b.csv --certificate {target}", 1)
        assert (printed.out, cause in printed.err) == ("", True)
    monkeypatch.setitem(sys.modules, "flint", None)
    assert ".[verify]" in run("distance a.csv b.csv --certificate proof", 1).err
