import math
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import conedist as cd

pytest.importorskip("pyscipopt")

from conedist._solve.scip import solve_master

NONE = np.empty((0, 3))
ORTHANT = np.eye(3)
DEPTH = 1 / math.sqrt(3)


@pytest.mark.parametrize(
    ("lines", "rays", "depth", "cuts", "minimum"),
    [
        (NONE, ORTHANT, DEPTH, ORTHANT, DEPTH),
        (NONE, ORTHANT, DEPTH, -ORTHANT, -DEPTH),
        (NONE, ORTHANT[:2], math.sqrt(0.5), ORTHANT, math.sqrt(0.5)),
        (ORTHANT[:2], NONE, math.inf, np.vstack([ORTHANT, -ORTHANT]), math.sqrt(0.5)),
        (ORTHANT[:1], ORTHANT[1:2], 1.0, np.array([[0.6, 0.8, 0]]), -0.6),
        (ORTHANT, NONE, math.inf, ORTHANT[:1], -1),
    ],
)
def test_known_masters(lines, rays, depth, cuts, minimum, capfd):
    u, bound = solve_master(lines, rays, depth, cuts, math.inf)
    assert minimum - 2e-5 < bound < minimum
    assert (cuts @ u).max() == pytest.approx(minimum, abs=1e-5)
    assert np.linalg.norm(u) == pytest.approx(1, abs=1e-5)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("depth", [0.0, 1e-9])
def test_a_cone_too_flat_to_trust_has_a_point_but_no_bound(depth):
    u, bound = solve_master(NONE, ORTHANT, depth, -ORTHANT, math.inf)
    assert u == pytest.approx([DEPTH] * 3, abs=1e-2)
    assert bound == -math.inf


@pytest.mark.parametrize("seconds", [0.0, -1.0, 1e-9])
def test_no_time_gives_nothing(seconds):
    assert solve_master(NONE, ORTHANT, DEPTH, ORTHANT, seconds) == ([], -math.inf)


def test_the_bound_proves_what_the_local_master_cannot():
    schur = ORTHANT[:-1] - ORTHANT[1:]
    result = cd.solve(schur, ORTHANT, method="kelley-global", tol=1e-2)
    assert result.certified
    assert result.angle - 1e-12 <= math.asin(math.sqrt(2 / 3)) <= result.upper
    assert not cd.solve(schur, ORTHANT, method="kelley", tol=1e-2).certified


@pytest.mark.parametrize("height", [1, 1e-2, 1e-3, 1e-6])
def test_brackets_hold_for_cones_close_to_a_half_plane(height):
    P = np.array([[1, height, 0], [-1, height, 0]])
    Q = np.array([[1, 0, 0.1], [-1, 0, 0.1], [0, 1, 2]])
    result = cd.solve(P, Q, method="kelley-global", time_limit=0.5)
    theta = math.atan(math.hypot(0.1, 2))  # from Q's facet with the normal (0.1, 2, -1)
    assert result.angle - 1e-9 <= theta <= result.upper


def test_brackets_agree_with_the_other_methods():
    rng = np.random.default_rng(0)
    for _ in range(8):
        P, Q = rng.integers(-2, 3, size=(2, 4, 3))
        result = cd.solve(P, Q, method="kelley-global", time_limit=0.5)
        other = cd.solve(P, Q)
        assert other.angle - 1e-12 <= result.upper
        assert result.angle - 1e-12 <= other.upper


@pytest.mark.parametrize("seconds", [0.005, 0.02, 0.2])
def test_a_time_limit_leaves_a_valid_bracket(seconds):
    schur = np.eye(30)[:-1] - np.eye(30)[1:]
    result = cd.solve(schur, np.eye(30), method="kelley-global", time_limit=seconds)
    assert result.status == "time_limit"
    # How far the work gets depends on the clock. If it reaches the maximum, `angle` is the closed
    # form to within its own rounding, which may fall on either side.
    assert result.angle - 1e-12 <= math.asin(math.sqrt(1 - 1 / 30)) <= result.upper


def test_more_calling_threads_than_scip_can_count():
    bounds = []
    for _ in range(70):
        thread = threading.Thread(
            target=lambda: bounds.append(solve_master(NONE, ORTHANT, DEPTH, -ORTHANT, 30)[1])
        )
        thread.start()
        thread.join()
    assert bounds == pytest.approx([-DEPTH] * 70, abs=2e-5)


ENDLESS = """
import signal, numpy as np, conedist as cd, conedist._solve.scip
signal.signal(signal.SIGINT, signal.default_int_handler)
print(flush=True)
try:
    cd.solve(np.eye(40)[:-1] - np.eye(40)[1:], np.eye(40), method="kelley-global")
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_ends_a_master_in_silence():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], **pipes) as child:
        try:
            child.stdout.readline()
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=20)[0] == "interrupted\n"
        finally:
            child.kill()


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    monkeypatch.delitem(sys.modules, "conedist._solve.scip")
    with pytest.raises(ImportError, match=r'pip install "\.\[scip\]"'):
        cd.theta(ORTHANT, -ORTHANT, method="kelley-global")


@pytest.mark.skipif(sys.platform == "win32", reason="its loader does not find SCIP's functions")
def test_errors_are_hidden_while_a_master_is_solved_and_only_then(monkeypatch, capfd):
    def fail(model):
        with pytest.raises(KeyError):
            model.setIntParam("no/such/parameter", 1)

    monkeypatch.setattr("conedist._solve.scip._optimize", fail)
    assert solve_master(NONE, ORTHANT, DEPTH, -ORTHANT, 30) == ([], -np.inf)
    assert capfd.readouterr() == ("", "")
    fail(sys.modules["pyscipopt"].Model())
    assert "ERROR" in capfd.readouterr().err
