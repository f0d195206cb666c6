"""Conversions beside cddlib's exact ones, and the sample files of cddlib and lrs."""

import json
import os
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from conedist._cli import main
from polyhedra import canonical, write

PAIRS = ["cp4", "cp5", "cp6", "mp5", "cube", "tsp5"]
SEEDED = int(os.environ.get("CONEDIST_CDDLIB_CASES", "10"))  # of each family, in each direction
OTHER = {".ine": ".ext", ".ext": ".ine"}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        """The report, or the error."""
        status = main([*map(str, words), "--json"])
        captured = capsys.readouterr()
        return captured.err if status else json.loads(captured.out)

    return run


@pytest.fixture
def cddlib():
    if not (program := shutil.which("scdd_gmp")):
        pytest.skip("cddlib's scdd_gmp is not installed; Debian has it in libcdd-tools")

    def convert(path):
        subprocess.run([program, path.name], capture_output=True, check=True, timeout=60)
        return path.with_suffix(OTHER[path.suffix])

    return convert


def seeded_file(rng, family, suffix):
    n = int(rng.integers(2, 7))
    shape = int(rng.integers(1, 2 * n + 3)), n + 1
    rows = rng.integers(-1, 2, shape) if family == "degenerate" else rng.integers(-6, 7, shape)
    if rng.random() < 0.7:  # Keep it from being the origin, or all of the space.
        rows[:, 1] = np.abs(rows[:, 1])
    if rng.random() < 0.3:  # rows that span less than the space
        rows[:, -1] = rows[:, 1] - rows[:, -2] * (n > 2)
    linear = np.flatnonzero(rng.random(len(rows)) < 0.12)
    if family != "polyhedron":
        rows[:, 0] = 0
    elif suffix == ".ext":
        rows[:, 0] = rng.random(len(rows)) < 0.7
        rows[linear, 0] = 0
    below = rng.integers(1, 5, shape) if family in ("rational", "polyhedron") else np.ones(shape)
    below[:, 0] = 1
    numbers = np.vectorize(lambda a, b: str(Fraction(int(a), int(b))))(rows, below)
    return write(Path(f"seeded{suffix}"), numbers, linear)


@pytest.mark.parametrize("suffix", OTHER)
@pytest.mark.parametrize("family", ["integer", "degenerate", "rational", "polyhedron"])
def test_conversions_agree_with_cddlib(run, cddlib, rng, family, suffix):
    compared = 0
    for _ in range(SEEDED):
        source, ours = seeded_file(rng, family, suffix), Path(f"ours{OTHER[suffix]}")
        report, theirs = run("convert", source, "-o", ours), cddlib(source)
        if isinstance(report, str):
            assert "origin" in report or "is empty" in report
            lines, rays = canonical(theirs if suffix == ".ine" else source)
            assert not any(map(any, lines | rays)), source.read_text()
            continue
        assert canonical(ours) == canonical(theirs), source.read_text()
        assert run("distance", source, theirs)["distance"] < 1e-7, source.read_text()
        compared += 1
    assert compared >= 0.6 * SEEDED


@pytest.mark.parametrize("suffix", OTHER)
def test_cddlib_reads_what_is_written(run, cddlib, rng, suffix):
    for _ in range(5):
        source, copy = seeded_file(rng, "polyhedron", suffix), Path(f"copy{suffix}")
        if isinstance(report := run("convert", source, "-o", copy), str):
            assert "is empty" in report
        else:
            assert canonical(cddlib(copy)) == canonical(cddlib(source))


@pytest.fixture
def samples(shared):
    if not (shared / "polyhedra").is_dir():
        pytest.skip(f"no sample polyhedra in {shared}")
    return shared / "polyhedra"


@pytest.mark.parametrize("name", PAIRS)
def test_both_descriptions_of_a_sample_are_one_cone(run, samples, name):
    paths = {suffix: samples / "lrs" / f"{name}{suffix}" for suffix in OTHER}
    report = run("distance", *paths.values(), "--tol", "1e-8")
    assert report["certified"]
    assert report["upper"] < 1e-7
    for suffix, path in paths.items():
        converted = Path(f"converted{OTHER[suffix]}")
        report = run("convert", path, "-o", converted)
        assert isinstance(report, dict), report
        assert canonical(converted) == canonical(paths[OTHER[suffix]])


def test_every_sample_is_read_but_the_origin(run, samples):
    paths = sorted(samples.glob("*/*.*"))
    reports = {path.name: run("convert", path, "-o", f"copy{path.suffix}") for path in paths}
    refused = {name: report for name, report in reports.items() if isinstance(report, str)}
    assert list(refused) == ["origin.ine"]
    assert "origin" in refused["origin.ine"].rpartition("origin.ine")[2]
