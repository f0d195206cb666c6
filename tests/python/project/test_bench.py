"""The benchmarks' rivals must be right, or the ratios to them mean nothing."""

import importlib
import math
from pathlib import Path

import numpy as np
import pytest

SCHUR = np.eye(3)[:-1] - np.eye(3)[1:]
KNOWN = [
    (SCHUR, np.eye(3), math.asin(math.sqrt(2 / 3))),
    (-np.eye(3), np.eye(3), math.acos(-1 / math.sqrt(3))),
    (np.eye(3), np.eye(3)[:2], math.pi / 2),
]


@pytest.fixture
def bench(monkeypatch):
    for module in ("nlopt", "osqp", "scipy", "threadpoolctl"):
        pytest.importorskip(module)
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[3] / "bench")
    return importlib.import_module


@pytest.mark.parametrize("projector", ["nnls_projector", "osqp_projector"])
def test_the_papers_method_leaves_the_generators(bench, projector):
    baselines = bench("baselines")
    P, Q = -np.array([[1, 0.2], [0.1, 1]]), np.eye(2)
    found = baselines.paper_theta(P, Q, getattr(baselines, projector))
    assert found == pytest.approx(3 * math.pi / 4, abs=1e-3)
    found = baselines.paper_theta([[1, 1, -1]], np.eye(3), getattr(baselines, projector))
    assert found == pytest.approx(math.asin(1 / math.sqrt(3)), abs=1e-6)


def test_the_gram_baseline_scans_both_directions(bench):
    baselines = bench("baselines")
    cones = baselines.GramCone([[1, 1, 1]]), baselines.GramCone([[1, 0, 0], [1, 2, 0]])
    expected = math.asin(1 / math.sqrt(3)), math.acos(1 / math.sqrt(3))
    assert baselines.gram_angles(*cones) == pytest.approx(expected)


@pytest.mark.parametrize(("P", "Q", "theta"), KNOWN)
@pytest.mark.parametrize("solver", ["Scip", "Gurobi"])
def test_the_direct_models_prove_known_angles(bench, solver, P, Q, theta):
    models = bench("direct_models")
    kind = getattr(models, solver)
    if why := models.why_unusable(kind, 3):
        pytest.skip(why)
    angle, upper, status = models.direct_theta(kind, P, Q, 1e-2, 60)
    assert status == "solved"
    assert theta - 1e-2 <= angle <= theta + 1e-9
    assert theta - 1e-6 <= upper <= theta + 1e-2


@pytest.mark.parametrize("solver", ["Scip", "Gurobi"])
def test_the_direct_model_of_the_largest_angle(bench, solver):
    models = bench("direct_models")
    kind = getattr(models, solver)
    if why := models.why_unusable(kind, 3):
        pytest.skip(why)
    angle, upper = bench("max_angle").direct_max_angle(kind, SCHUR, np.eye(3), 1e-2, 60)
    known = math.acos(-math.sqrt(2 / 3))
    assert known - 1e-2 <= angle <= known + 1e-9
    assert known - 1e-6 <= upper <= known + 1e-2
