"""The paper's local method: Algorithm 1 with NLopt on the master, started by Algorithm 2."""

import sys
from ctypes.util import find_library
from importlib.util import find_spec

import numpy as np
import pytest

import conedist as cd
from reference import assert_witnesses, hard_pair, run_python, scipy_angle, shared_angles, unit

needs_package = pytest.mark.skipif(not find_spec("nlopt"), reason="nlopt has no wheel here")


def assert_converges_on_the_shared_cases(folder):
    shortfalls = []
    for P, Q, lower, upper in shared_angles(folder, step=23):
        result = cd.solve(P, Q, method="kelley")
        assert result.status in ("converged", "certified")
        assert result.angle <= upper + 1e-7
        assert result.upper >= lower - 1e-7
        assert result.angle >= max(scipy_angle(Q, g) for g in unit(P)) - 1e-9
        assert_witnesses(P, Q, result)
        shortfalls.append(lower - result.angle)
    assert np.mean(np.array(shortfalls) < 0.01) >= 0.9


def test_it_converges_with_nlopt_as_built(shared):
    assert_converges_on_the_shared_cases(shared)


#: As on Windows, where the package's extension exports none of NLopt's C functions.
WITHOUT_C_FUNCTIONS = """
    import pathlib, sys, types
    import numpy as np
    import conedist as cd, conedist._solve.nlopt
    from solve import test_kelley

    conedist._solve.nlopt.ctypes = types.SimpleNamespace(CDLL=lambda path: object())
    conedist._solve.nlopt.load_from_package()
    assert "nlopt" in sys.modules
"""


@needs_package
@pytest.mark.skipif(sys.platform == "win32", reason="there the package exports no C functions")
def test_it_converges_with_the_c_functions_of_the_package(shared):
    """The package is not imported, so one that was built for another NumPy serves too."""
    code = """
        import pathlib, sys
        import conedist._solve.nlopt
        from solve import test_kelley

        conedist._solve.nlopt.load_from_package()
        test_kelley.assert_converges_on_the_shared_cases(pathlib.Path(sys.argv[1]))
        print("nlopt" in sys.modules)
    """
    assert run_python(code, shared).strip() == "False"


@needs_package
def test_it_converges_with_the_python_interface_of_the_package(shared):
    code = "    test_kelley.assert_converges_on_the_shared_cases(pathlib.Path(sys.argv[1]))"
    run_python(WITHOUT_C_FUNCTIONS + code, shared)


@needs_package
def test_the_python_interface_serves_threads_and_obeys_a_time_limit_and_ctrl_c():
    code = """
    import _thread, signal, threading

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    sets = np.random.default_rng(0).normal(size=(4, 6, 12))
    one, two = (cd.pairwise_angles(sets, method="kelley", n_jobs=n) for n in (1, 2))
    print(np.array_equal(one, two))

    P, Q = np.random.default_rng(0).normal(size=(2, 150, 300))
    endless = {"method": "kelley", "kelley_tol": 0, "kelley_max_iter": 10**6}
    print(cd.solve(P, Q, time_limit=0.3, **endless).status)
    for p, q in (P, Q), (P[:30, :60], Q[:30, :60]):  # small ones are mostly in a callback
        try:
            threading.Timer(0.05, _thread.interrupt_main).start()
            cd.solve(p, q, time_limit=20, **endless)
        except KeyboardInterrupt:
            print("interrupted")
    """
    printed = run_python(WITHOUT_C_FUNCTIONS + code).split()
    assert printed == ["True", "time_limit", "interrupted", "interrupted"]


#: As in a wheel, on a platform for which nlopt has none.
WITHOUT_THE_PACKAGE = """
    import ctypes.util, sys
    import numpy as np
    import conedist as cd, conedist._solve.nlopt

    cd._core.nlopt_is_linked = lambda: False
    sys.modules["nlopt"] = None
"""


@pytest.mark.skipif(not find_library("nlopt"), reason="the system has no NLopt")
def test_the_library_of_the_system_stands_in_for_the_package():
    code = """
    print(cd.theta(-np.eye(4), np.eye(4) + 0.1, method="kelley", kelley_tol=1e-9))
    print(conedist._solve.nlopt.load())
    """
    angle, source = run_python(WITHOUT_THE_PACKAGE + code).splitlines()
    assert float(angle) == pytest.approx(np.arccos(-0.7 / np.sqrt(1.24)), abs=1e-6)
    assert source == f"the system's {find_library('nlopt')}"


def test_a_missing_nlopt_is_explained():
    code = """
    ctypes.util.find_library = lambda name: None
    try:
        cd.theta(np.eye(3), -np.eye(3), method="kelley")
    except ImportError as error:
        print(error)
    """
    message = run_python(WITHOUT_THE_PACKAGE + code)
    assert "Install nlopt with pip" in message
    assert "Where it has no wheel, install NLopt's shared library" in message


def test_the_iteration_limit_and_the_best_point_seen():
    P, Q = hard_pair(10)
    free = cd.solve(P, Q, method="kelley", kelley_tol=1e-9)
    assert free.iterations > 4
    limited = [
        cd.solve(P, Q, method="kelley", kelley_tol=1e-9, kelley_max_iter=k) for k in (1, 2, 4)
    ]
    assert [(r.status, r.iterations) for r in limited] == [
        ("iteration_limit", k) for k in (1, 2, 4)
    ]
    angles = [result.angle for result in (*limited, free)]
    assert angles == sorted(angles)


def test_the_tolerance_and_the_defaults():
    P, Q = hard_pair(10)
    loose, paper, tight = (cd.solve(P, Q, method="kelley", kelley_tol=t) for t in (2, 1e-3, 1e-9))
    assert 1 == loose.iterations < paper.iterations < tight.iterations
    assert loose.status == paper.status == "converged"
    assert cd.theta(P, Q, method="kelley") == paper.angle
    assert cd.pairwise_angles([P], [Q], method="kelley", kelley_tol=2)[0, 0] == loose.angle
    assert cd.solve(P, Q, method="kelley", kelley_tol=0).iterations <= 200


def test_a_tight_tolerance_ends_at_a_stationary_point():
    """Theorem 5.3. A local master proves nothing, so the bracket stays open."""
    P, Q = hard_pair(10)
    result = cd.solve(P, Q, method="kelley", kelley_tol=1e-10)
    assert result.angle < np.pi / 2 - 0.01
    assert (unit(P) @ (result.v - np.cos(result.angle) * result.u)).min() > -1e-3
    assert not result.certified


def test_it_leaves_the_generators_for_an_interior_point():
    result = cd.solve(-np.eye(4), np.eye(4) + 0.1, method="kelley", kelley_tol=1e-9)
    assert result.angle == pytest.approx(np.arccos(-0.7 / np.sqrt(1.24)), abs=1e-6)


def test_too_many_generators_are_refused(rng):
    with pytest.raises(ValueError, match=r"'kelley' takes at most.*20000"):
        cd.theta(rng.normal(size=(20_000, 3)), np.eye(3), method="kelley")
