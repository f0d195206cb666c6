"""The worked examples show what they say they do. test_docs.py checks their output."""

import itertools
import runpy

import numpy as np
import pytest

import conedist as cd
from pages import PAGES, ROOT, script_of


def test_generator_angles_classify_the_digits_best(capsys):
    pytest.importorskip("sklearn")
    runpy.run_path(str(ROOT / "examples" / "few_shot.py"), run_name="__main__")
    lines = capsys.readouterr().out.splitlines()
    least, mean, whole = (float(line.split()[-1].rstrip("%")) for line in lines)
    assert min(least, mean) > 95 > whole


def test_the_rules_are_compared_on_a_file(tmp_path, monkeypatch, capsys):
    """The first and the third set differ in label and in cone, but have similar means."""
    x, y, z, w = np.eye(4)
    sets = [[9 * x + y, y], [x, x + 9 * y], [9 * x + z, z, w], [x, x + 9 * z, w]]
    file = tmp_path / "sets.npz"
    np.savez(file, sets=np.vstack(sets), sizes=[2, 2, 3, 3], labels=list("aabb"))
    monkeypatch.setattr("sys.argv", ["compare_rules.py", str(file)])
    runpy.run_path(str(ROOT / "examples" / "compare_rules.py"), run_name="__main__")
    assert capsys.readouterr().out.splitlines() == [
        "centroid: 50.0%",
        "MaxSim: 100.0%",
        "mean angle: 100.0%",
        "Dis_1: 100.0%",
    ]


def test_knockouts_agree_with_the_elementary_modes(tmp_path, monkeypatch):
    nnls = pytest.importorskip("scipy.optimize").nnls
    pytest.importorskip("flint")
    pytest.importorskip("matplotlib").use("Agg")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(script_of(PAGES["docs/polyhedra.md"]), names)
    names["plt"].close("all")
    assert names["losses"].idxmin() == "glycolysis"
    lost, imitation = (flux.round(9) for _, flux in names["fluxes"].items())
    assert lost["growth"] > 0 == imitation["growth"]
    assert imitation["ethanol"] > 0 > max(lost["lactate exchange"], imitation["lactate exchange"])

    S, irreversible = names["S"].to_numpy(), names["irreversible"].to_numpy()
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
