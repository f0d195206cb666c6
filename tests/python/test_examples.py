"""The worked examples run, and show what they say they do."""

import runpy
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch):
    pytest.importorskip("sklearn")
    monkeypatch.chdir(tmp_path)
    return lambda name: runpy.run_path(str(EXAMPLES / name), run_name="__main__")


def test_the_new_component_of_an_nmf_run_belongs_to_the_new_digit(run):
    pytest.importorskip("matplotlib").use("Agg")
    names = run("compare_nmf.py")
    pytest.importorskip("matplotlib.pyplot").close("all")
    assert names["user"] == 4
    assert names["found"].angles.max() > np.radians(30) > names["restart"].angles.max()
    assert Path("nmf.png").stat().st_size > 0


def test_generator_angles_classify_the_digits_best(run, capsys):
    run("few_shot.py")
    lines = capsys.readouterr().out.splitlines()
    least, mean, whole = (float(line.split()[-1].rstrip("%")) for line in lines)
    assert min(least, mean) > 95 > whole
