"""The benchmarks build what data they can, and skip the rest with a reason."""

import importlib
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

BENCH = Path(__file__).resolve().parents[3] / "bench"
SBML = b"""<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core"
 xmlns:fbc="http://www.sbml.org/sbml/level3/version1/fbc/version2"><model>
<listOfSpecies><species id="a"/><species id="b"/></listOfSpecies>
<listOfParameters><parameter id="none" value="0"/><parameter id="back" value="-5"/>
<parameter id="much" value="9"/></listOfParameters>
<listOfReactions>
<reaction id="split" fbc:lowerFluxBound="none" fbc:upperFluxBound="much">
<listOfReactants><speciesReference species="a" stoichiometry="1"/></listOfReactants>
<listOfProducts><speciesReference species="b" stoichiometry="2"/></listOfProducts></reaction>
<reaction id="leave" fbc:lowerFluxBound="back" fbc:upperFluxBound="none">
<listOfReactants><speciesReference species="b" stoichiometry="0.5"/></listOfReactants></reaction>
</listOfReactions></model></sbml>"""


@pytest.fixture
def bench(monkeypatch, tmp_path):
    """Imports a module of bench/, for which nothing is built yet."""
    pytest.importorskip("threadpoolctl")
    monkeypatch.syspath_prepend(BENCH)
    monkeypatch.setattr(importlib.import_module("workloads"), "BUILT", tmp_path / "built")
    return importlib.import_module


def test_the_given_folder_comes_before_what_was_built(bench, tmp_path):
    build, workloads, given = bench("build_data"), bench("workloads"), tmp_path / "given"
    assert build.provide("sets/friction.npz", given).startswith("built")
    assert np.shape(workloads.load("friction", given, whole=True)) == (60, 16, 6)
    build.save(given / "sets" / "friction.npz", [np.eye(3), np.ones((1, 3))])
    assert build.provide("sets/friction.npz", given) == f"found sets/friction.npz in {given}"
    assert [rows.shape for rows in workloads.load("friction", given, True)] == [(3, 3), (1, 3)]


def test_a_failed_download_is_skipped_and_leaves_no_file(bench, monkeypatch, tmp_path):
    refusal = subprocess.CompletedProcess([], 1, "", "Retrying\nERROR: no route\n")
    sources = bench("sources")
    monkeypatch.setattr(sources, "_wheel", sources._wheel.__wrapped__)
    monkeypatch.setattr(sources.subprocess, "run", lambda *_, **__: refusal)
    said = bench("build_data").provide("metabolism/ecoli_core.npz", tmp_path)
    assert said.startswith("skipped metabolism/ecoli_core.npz: pip could not download cobra")
    assert said.endswith("(ERROR: no route)")
    assert not list(tmp_path.iterdir())


def test_absent_workloads_are_skipped_row_by_row(bench, monkeypatch, tmp_path, capsys):
    bench("build_data").save(tmp_path / "sets" / "signatures.npz", 9 * [np.eye(3)])
    names = "dino", "signatures", "news"
    monkeypatch.setattr(sys, "argv", ["hard_workloads.py", str(tmp_path), "--only", *names])
    bench("hard_workloads").main()
    printed = capsys.readouterr().out
    assert "skipped dino: there is no eth80/dino.npz, whose images you must supply" in printed
    assert "skipped news: there is no sets/news.npz; build_data.py has not" in printed
    assert "| signatures | 9 of 3 in R^3 |" in printed


def test_the_drawn_family_is_the_papers_and_has_no_reference(bench, tmp_path):
    bench("build_data").provide("cases/uniform.json", tmp_path)
    cases = bench("common").load_cases(tmp_path, ["uniform"])
    assert [case.P.shape for case in cases] == [(n, n) for n in range(3, 26) for _ in range(20)]
    assert all(case.P.any(axis=1).all() for case in cases)
    assert np.mean([np.mean(case.P > 0) for case in cases]) == pytest.approx(0.5, abs=0.02)
    assert {(case.lower, case.upper) for case in cases} == {(0, math.pi)}


def test_a_network_is_read_from_sbml(bench):
    S, reactions, lower, upper = bench("recipes_biology").network(SBML)
    assert S.tolist() == [[-1, 0], [2, -0.5]]
    assert reactions.tolist() == ["split", "leave"]
    assert (lower.tolist(), upper.tolist()) == ([0, -5], [9, 0])


def test_max_sim_is_the_mean_of_the_largest_cosines(bench):
    queries = [np.array([[2.0, 0], [0, 3]]), np.array([[-1.0, 0]])]
    gallery = [np.array([[5.0, 0]]), np.array([[3.0, 4], [0, 1], [-1, 0]])]
    found = bench("neighbours").max_sim(queries, gallery)
    assert found == pytest.approx(np.array([[0.5, 0.8], [-1, 1]]))


def test_every_script_is_run(bench):
    scripts = {path.stem for path in BENCH.glob("*.py") if b"__main__" in path.read_bytes()}
    assert scripts == {"run_all", *bench("run_all").SCRIPTS}
