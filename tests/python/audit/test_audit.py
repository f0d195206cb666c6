import dataclasses
import math
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import conedist as cd

pytest.importorskip("osqp")

ORTHANT = np.eye(3)
WEDGE = np.array([[1.0, 1.0], [-1.0, 1.0]])
LEANING = np.array([[1.0, 0.2, -0.5], [0.1, 1.0, 0.3]])


def unit(vector):
    return np.asarray(vector, float) / np.linalg.norm(vector)


def claim(u, v, upper=math.pi):
    u, v = unit(u), unit(v)
    return cd.AngleResult(math.acos(u @ v), upper, False, "converged", u, v)


def random_cone(rng, kind, n):
    if kind == "subspace":
        return cd.Subspace(rng.normal(size=(rng.integers(1, n + 1), n)))
    if kind == "revolution":
        return cd.RevolutionCone(rng.normal(size=n), rng.choice([0, rng.uniform(0, 1.5)]))
    if kind == "gaussian":
        return rng.normal(size=(rng.integers(1, n + 2), n))
    rows = rng.integers(-1, 2, size=(rng.integers(1, 2 * n + 1), n))  # ties, lines and zero rows
    rows[0, 0] = 1
    return rows


KINDS = ["gaussian", "lattice", "subspace", "revolution"]


@pytest.mark.parametrize("second", KINDS)
@pytest.mark.parametrize("first", KINDS)
def test_results_pass_and_shifted_angles_fail(first, second):
    rng = np.random.default_rng([KINDS.index(first), KINDS.index(second)])
    for n in (1, 2, 3, 3, 4, 5):
        P, Q = random_cone(rng, first, n), random_cone(rng, second, n)
        result = cd.solve(P, Q, method="local")
        assert cd.check(P, Q, result).failures == ()
        assert not cd.check(P, Q, dataclasses.replace(result, angle=result.angle - 1e-6)).ok


@pytest.mark.parametrize("method", ["auto", "global", "local", "kelley"])
@pytest.mark.parametrize(
    ("P", "Q", "angle"),
    [
        ([[1, 1, 1], [1, 2, 3]], ORTHANT, 0),
        ([[1, 1e-9]], [[1, 0]], 1e-9),
        (ORTHANT, ORTHANT[:2], math.pi / 2),
        (ORTHANT, cd.Subspace(ORTHANT[:2]), math.pi / 2),
        (-WEDGE, WEDGE, 3 * math.pi / 4),
        (-ORTHANT, cd.RevolutionCone([1, 1, 1], 0.3), math.pi - 0.3),
        (cd.RevolutionCone([-1, -1, -1], 0.2), ORTHANT, math.acos(-1 / math.sqrt(3))),
        (ORTHANT, [[-1, -2, -3]], math.pi),
    ],
)
def test_known_angles(P, Q, angle, method):
    audit = cd.check(P, Q, cd.solve(P, Q, method=method))
    assert audit.ok
    assert audit
    if method != "kelley":  # it stops at a tolerance
        assert audit.angle == pytest.approx(angle, abs=1e-12)
        assert max(audit.u_residual, audit.v_residual) < 1e-8


@pytest.mark.parametrize("second", ["gaussian", "revolution"])
@pytest.mark.parametrize("first", ["gaussian", "revolution"])
def test_obtuse_optima_are_stationary(first, second):
    rng = np.random.default_rng(5)
    pairs = [(random_cone(rng, first, 4), random_cone(rng, second, 4)) for _ in range(12)]
    obtuse = [(P, Q, r) for P, Q in pairs if (r := cd.solve(P, Q, method="local")).angle > 1.6]
    assert len(obtuse) >= 4
    for P, Q, result in obtuse:
        audit = cd.check(P, Q, result)
        assert max(audit.u_residual, audit.v_residual) < 1e-6


@pytest.mark.parametrize(
    ("P", "Q", "u", "v", "residual"),
    [
        (np.eye(2), [[1, 0]], [1, 1], [1, 0], 0.5),  # from (1, -1) / 2 to the orthant
        (-WEDGE, WEDGE, [0.5, -1], [1, 1], 0.9),  # 3 / √10 along (2, 1), seen along (1, 1)
        (cd.Subspace(np.eye(2)), WEDGE, [0.5, -1], [1, 1], 3 / math.sqrt(10)),
    ],
)
def test_a_valid_point_that_is_not_stationary_has_a_residual(P, Q, u, v, residual):
    audit = cd.check(P, Q, claim(u, v))
    assert audit.ok
    assert audit.u_residual == pytest.approx(residual, abs=1e-9)


@pytest.mark.parametrize(
    ("result", "failure"),
    [
        (claim([1, 0, -1], [1, 0, 0]), "u lies outside P"),
        (claim(LEANING[0], [1, 0.2, -1e-6]), "v lies outside Q"),
        (claim(LEANING[0], [1, 0, 0]), "angle differs from the angle from u to Q"),
        (
            dataclasses.replace(claim(LEANING[0], [1, 0.2, 0]), v=ORTHANT[0]),
            "angle differs from the angle from u to v",
        ),
        (claim(LEANING[0], [1, 0.2, 0], upper=0.4), "angle exceeds upper"),
        (claim(LEANING[0], [1, 0.2, 0], upper=math.nan), "angle exceeds upper"),
        (claim([1.1, 1.2, -0.2], [1.1, 1.2, 0], 0.3), "a generator of P lies beyond upper"),
    ],
)
def test_each_demand_is_named_when_it_fails(result, failure):
    audit = cd.check(LEANING, ORTHANT, result)
    assert not audit
    assert any(sentence.startswith(failure) for sentence in audit.failures)


def test_a_wrong_v_has_a_residual():
    audit = cd.check(LEANING, ORTHANT, claim(LEANING[0], [1, 0, 0]))
    assert audit.v_residual == pytest.approx(unit(LEANING[0])[1])


@pytest.mark.parametrize("name", ["u", "v"])
@pytest.mark.parametrize("factor", [0, 1.001, math.nan])
def test_witnesses_must_be_unit_vectors(name, factor):
    result = cd.solve(LEANING, ORTHANT)
    scaled = dataclasses.replace(result, **{name: factor * getattr(result, name)})
    (failure,) = cd.check(LEANING, ORTHANT, scaled).failures
    assert failure.startswith(f"{name} is no unit vector")


def test_extreme_lengths_and_nearly_parallel_generators():
    rng = np.random.default_rng(0)
    for spread in (1e-3, 1e-5, 1e-7, 1e-9):
        P, Q = rng.normal(size=6) + spread * rng.normal(size=(2, 8, 6))
        P, Q = P * 1e200, Q * np.logspace(-200, 200, 8)[:, None]
        assert cd.check(P, Q, cd.solve(P, Q, method="local")).failures == ()


def test_an_image_set_passes_in_silence(shared, capfd):
    with np.load(shared / "eth80" / "pixels.npz") as stored:
        P, Q = stored["sets"][[0, 11]]
    audit = cd.check(P, cd.PolyhedralCone(Q), cd.solve(P, Q))
    assert audit.ok
    assert audit.angle == pytest.approx(np.load(shared / "eth80" / "pixels-angles.npy")[0, 11])
    assert capfd.readouterr() == ("", "")


def test_the_core_is_not_called():
    result, calls = cd.solve(LEANING, ORTHANT), []

    def record(frame, event, called):
        if event == "c_call":
            calls.append(getattr(called, "__module__", None))

    sys.setprofile(record)
    try:
        cd.check(LEANING, ORTHANT, result)
        audited = len(calls)
        cd.solve(LEANING, ORTHANT)
    finally:
        sys.setprofile(None)
    assert "conedist._core" not in calls[:audited]
    assert "conedist._core" in calls[audited:]


def test_bad_arguments_are_named():
    result = cd.solve(LEANING, ORTHANT)
    with pytest.raises(TypeError, match="result must be what solve"):
        cd.check(LEANING, ORTHANT, result.angle)
    with pytest.raises(ValueError, match="another pair"):
        cd.check(WEDGE, WEDGE, result)
    with pytest.raises(ValueError, match="different dimensions"):
        cd.check(LEANING, WEDGE, result)
    with pytest.raises(ValueError, match="Q: every row is zero"):
        cd.check(LEANING, 0 * ORTHANT, result)
    with pytest.raises(ValueError, match="P: row 0 holds NaN"):
        cd.check(LEANING * np.nan, ORTHANT, result)
    with pytest.raises(ValueError, match="tol must be at least 0"):
        cd.check(LEANING, ORTHANT, result, tol=-1)


def test_a_missing_extra_gives_the_install_command():
    code = (
        "import sys; sys.modules['osqp'] = None; import conedist as cd;"
        "cd.check([[1]], [[1]], cd.solve([[1]], [[1]]))"
    )
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[check]"' in ran.stderr


def test_a_stored_audit_opens_and_a_newer_one_is_refused():
    audit = pickle.loads((Path(__file__).parents[1] / "stored" / "audit-v1.pickle").read_bytes())
    assert audit == cd.Audit(("angle exceeds upper by 0.1 rad",), 0.5, 0.25, 0.125)
    with pytest.raises(ValueError, match="newer conedist"):
        audit.__setstate__({"format": 2})
