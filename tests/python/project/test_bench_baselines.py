"""The classification benchmark's baselines and splits must be right, or its leads mean nothing."""

import importlib
from pathlib import Path

import numpy as np
import pytest

import conedist as cd
from reference import unit


@pytest.fixture
def classification(monkeypatch):
    for module in ("sklearn", "threadpoolctl"):
        pytest.importorskip(module)
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[3] / "bench")
    return importlib.import_module("classification")


def test_the_baselines_are_what_they_are_called(classification, rng):
    query, known = unit(rng.random((3, 12))), unit(rng.random((7, 12)))
    found = classification.baseline_distances([query], [known])
    nearest = [min(cd.theta([u], [v]) for v in known) for u in query]
    expected = {"nearest vector": min(nearest), "mean nearest-vector angle": np.mean(nearest)}
    for d in 2, 5:  # The second is past the rank of the query.
        spans = (cd.Subspace.from_data(rows, d) for rows in (query, known))
        cosines = np.cos(cd.principal_angles(*spans))
        expected[f"mutual subspace, all angles, {d}"] = -np.linalg.norm(cosines)
        expected[f"mutual subspace, least angle, {d}"] = -cosines.max()
    assert {rule: found[rule].item() for rule in expected} == pytest.approx(expected)


def test_every_set_is_tested_once_and_never_trains_its_own_test(classification):
    labels = np.array(list("abc" * 4))
    splits = list(classification.experiments(labels, seed=0))
    assert sorted(np.concatenate([tested for tested, _ in splits])) == list(range(12))
    for tested, others in splits:
        assert not np.isin(tested, others).any()
        assert (labels[others] == labels[tested, None]).all()
