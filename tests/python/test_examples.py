"""The worked examples run, and show what they say they do."""

import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest

import conedist as cd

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


def test_knockouts_agree_with_the_elementary_modes(capsys):
    nnls = pytest.importorskip("scipy.optimize").nnls
    names = runpy.run_path(str(EXAMPLES / "knockouts.py"), run_name="__main__")
    assert len(capsys.readouterr().out.splitlines()) == 1 + len(names["results"])
    S, irreversible = names["S"], names["irreversible"]
    modes = []
    for zeros in itertools.combinations(irreversible, S.shape[1] - len(S) - 1):
        _, values, directions = np.linalg.svd(np.vstack([S, *zeros]))
        candidates = (directions[-1], -directions[-1]) if values[-1] > 1e-9 else ()
        modes += [mode for mode in candidates if (irreversible @ mode).min() > -1e-12]
    modes = np.array(modes)
    for j, result in enumerate(names["results"].values()):
        # A reversible reaction is also stopped by two modes that cancel in it.
        flux = modes[:, j]
        forward, backward = (
            modes[s * flux > 1e-9] / (s * flux[s * flux > 1e-9, None]) for s in (1, -1)
        )
        left = np.array([*modes[np.abs(flux) <= 1e-9], *(a + b for a in forward for b in backward)])
        assert result.certified
        assert nnls(modes.T, result.u)[1] < 1e-9
        assert nnls(left.T, result.u)[1] == pytest.approx(np.sin(result.angle), abs=1e-9)
        assert max(nnls(left.T, mode)[1] for mode in modes) <= np.sin(result.upper) + 1e-9
        assert result.upper == pytest.approx(cd.theta(modes, left), abs=2e-4)
