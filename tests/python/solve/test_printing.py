"""Results and cones print in a few lines, whatever their size."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import conedist as cd

QUADRANT, WEDGE = [[1, 0], [0, 1]], [[1, 0], [1, 1]]


def test_a_result_shows_its_bracket_and_status():
    result = cd.AngleResult(0.5, 0.75, False, "budget", np.ones(384), np.ones(384))
    expected = "<AngleResult: angle=0.5 (28.65 deg), upper=0.75, status='budget', u and v in R^384>"
    assert repr(result) == str(result) == expected
    assert repr(pickle.loads(pickle.dumps(result))) == expected


def test_a_certificate_is_mentioned_and_not_shown():
    pytest.importorskip("flint")
    result = cd.solve(QUADRANT, WEDGE, certificate=True)
    assert repr(result).endswith("u and v in R^2, with a certificate>")
    assert repr(result.certificate).startswith("<Certificate of a max-min angle, ")
    assert len(repr(result.certificate)) < 60


def test_an_audit_gives_each_failure_a_line():
    pytest.importorskip("osqp")
    result = cd.solve(QUADRANT, WEDGE)
    (line,) = repr(cd.check(QUADRANT, WEDGE, result)).splitlines()
    assert line.startswith("<Audit: ok, angle=0.7853982, u_residual=")
    audit = cd.check(QUADRANT, WEDGE, replace(result, angle=1.0))
    summary, *failures = repr(audit).removesuffix(">").split("\n  ")
    assert summary.startswith("<Audit: failed, ")
    assert len(failures) == 3
    assert tuple(failures) == audit.failures


def test_an_explanation_does_not_grow_with_its_cones(rng):
    P, Q = rng.random((2, 40, 384))
    lines = repr(cd.explain(P, Q, method="local")).splitlines()
    assert len(lines) == 14
    assert max(map(len, lines)) < 120


def test_a_cone_is_one_line(rng):
    rows = rng.random((3, 384))
    cones = {
        "PolyhedralCone of 3 rows": cd.PolyhedralCone(rows),
        "InequalityCone of 3 inequalities": cd.InequalityCone(rows),
        "Subspace of dimension 3": cd.Subspace(rows),
        "RevolutionCone of half-angle 0.25": cd.RevolutionCone(rows[0], 0.25),
    }
    assert list(map(repr, cones.values())) == [f"<{text} in R^384>" for text in cones]
