"""Threads, fork, affinity, Ctrl-C and memory."""

import os
import signal
import subprocess
import sys
import sysconfig
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import conedist as cd
from reference import image_like, mixed_cones, python_command, run_python

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def test_calls_from_many_python_threads_share_fresh_cones():
    def make():
        rng = np.random.default_rng(0)
        narrow = [cd.PolyhedralCone(s.astype(np.float32)) for s in image_like(rng, 4, 5, (2, 5))]
        return narrow + mixed_cones(rng, 4, 5)

    def work(cones, method):
        return cd.pairwise_distances(cones, method=method, n_jobs=2, return_bounds=True)

    methods, cones = ["auto", "local", "kelley"], make()
    with ThreadPoolExecutor(9) as pool:
        found = list(pool.map(work, [cones] * 9, methods * 3))
    assert np.array_equal(found, [work(make(), method) for method in methods] * 3)


def test_threads_share_cones_settings_and_caches_from_their_first_use():
    """A free-threaded Python must do so without the GIL, which an import could bring back."""
    code = """
        import pickle, sys, threading
        from concurrent.futures import ThreadPoolExecutor
        import numpy as np
        import conedist as cd

        def make(seed):
            a, b, c = np.random.default_rng(seed).normal(size=(3, 5, 4)) + 0.7
            whole = cd.InequalityCone((4 * b).astype(int))
            return cd.PolyhedralCone(a), whole, cd.Subspace(c[:2]), cd.RevolutionCone(c[2], 0.4)

        def work(cones, seed):
            P, Q = cones[:2]
            tol = 1e-4 * (1 + seed)  # new settings, which the threads enter in one cache
            found = [cd.theta(x, y, tol=tol) for x in cones[:3] for y in cones]
            found += [cd.project(Q, np.arange(4.0)), Q.to_generators().generators]
            found += [cd.solve(P.dual(), Q).u, cd.explain(P, Q).angles]
            found += [*cd.nearest_cones(cones[:3], k=1), pickle.loads(pickle.dumps(P)).generators]
            return np.concatenate([np.ravel(part) for part in found]).tobytes()

        def at_once(cones, seed):
            start.wait(60)
            return work(cones, seed)

        start = threading.Barrier(6)
        with ThreadPoolExecutor(6) as pool:
            for seed in range(int(sys.argv[1])):
                found = set(pool.map(at_once, [make(seed)] * 6, [seed] * 6))
                assert found == {work(make(seed), seed)}, seed
        print(getattr(sys, "_is_gil_enabled", lambda: True)())
    """
    free_threaded = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
    printed = run_python(code, 100 if free_threaded else 5, PYTHON_GIL="")
    assert printed.strip() == str(not free_threaded)


@posix_only
def test_fork_after_a_threaded_call():
    code = """
        import os, signal
        import numpy as np
        import conedist as cd

        X = np.random.default_rng(0).random((30, 8, 40))
        before = cd.pairwise_distances(X, n_jobs=4)
        if os.fork() == 0:
            signal.alarm(60)
            os._exit(0 if np.array_equal(cd.pairwise_distances(X, n_jobs=4), before) else 1)
        print(os.wait()[1])
    """
    assert run_python(code).strip() == "0"


@linux_only
def test_the_pool_waits_between_calls_and_is_ended_for_a_fork():
    code = """
        import os
        import numpy as np
        import conedist as cd

        def threads():
            return len(os.listdir("/proc/self/task"))

        X, counts = np.random.default_rng(0).random((30, 8, 40)), [threads()]
        for _ in range(2):
            cd.pairwise_distances(X, n_jobs=2)
            counts.append(threads())
        if os.fork() == 0:
            cd.pairwise_distances(X, n_jobs=2)
            raise SystemExit(threads())
        print(*counts, os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert run_python(code, OPENBLAS_NUM_THREADS="1").split() == ["1", "2", "2", "2"]


@linux_only
def test_no_more_threads_than_asked_for_or_allowed():
    code = """
        import os, threading, time
        import numpy as np
        import conedist as cd

        X = np.random.default_rng(0).random((70, 20, 200))

        def extra_threads(n_jobs):
            before = set(os.listdir("/proc/self/task"))
            call = threading.Thread(target=lambda: cd.pairwise_distances(X, n_jobs=n_jobs))
            call.start()
            before.add(str(call.native_id))
            most = 0
            while call.is_alive():
                most = max(most, len(set(os.listdir("/proc/self/task")) - before))
                time.sleep(0.0005)
            return most

        print(extra_threads(3) > 0, extra_threads(1), extra_threads(None))
        os.environ["OMP_NUM_THREADS"] = "1"  # as a pool of workers sets it
        print(extra_threads(-1))
        del os.environ["OMP_NUM_THREADS"]
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        print(extra_threads(-1), extra_threads(-5))
    """
    # An earlier test's Dask cluster leaves its own seed behind, which would mark the limit as its.
    printed = run_python(code, OPENBLAS_NUM_THREADS="2", PYTHONHASHSEED="0")
    assert printed.split() == ["True", *"00000"]


LONG_CALLS = {
    "matrix": "cd.pairwise_distances(rng.random((3000, 41, 16)), n_jobs=1)",
    "threaded matrix": "cd.pairwise_angles(rng.normal(size=(300, 40, 40)), n_jobs=3)",
    "nearest": "cd.nearest_cones(*rng.normal(size=(2, 300, 40, 40)), n_jobs=2)",
    "one angle": "cd.theta(*rng.normal(size=(2, 1200, 600)))",
    "global": "cd.solve(*hard, method='global', tol=0)",
    "kelley": "cd.solve(*hard, method='kelley', kelley_tol=0, kelley_max_iter=10**6)",
    "generator angles": "cd.pairwise_generator_angles(rng.normal(size=(300, 40, 40)), n_jobs=2)",
    "explain": "cd.explain(*rng.normal(size=(2, 500, 600)), time_limit=0.01, n_jobs=2)",
    "project": "cd.project(rng.normal(size=(400, 200)), rng.normal(size=(5000, 200)))",
    "point sets": "cd.set_distance(points, points[::-1] + 0)",
}


@pytest.fixture(scope="module")
def interpreter():
    """Evaluates each line that it reads, and says when it starts and how it ended."""
    code = """
        import signal, sys
        import numpy as np
        import conedist as cd

        signal.signal(signal.SIGINT, signal.default_int_handler)
        rng = np.random.default_rng(0)
        hard = rng.normal(size=(150, 150)), rng.normal(size=(220, 150))
        points = rng.normal(size=(200_000, 8))
        for line in sys.stdin:
            try:
                print("started", flush=True)
                eval(line)
                print("finished", flush=True)
            except KeyboardInterrupt:
                print("interrupted", cd.theta([[1, 0]], [[-1, 0]]), flush=True)
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(**python_command(code), **pipes) as child:
        yield child
        child.kill()


def processor_seconds(pid):
    with open(f"/proc/{pid}/stat") as file:
        user, system = file.read().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


@linux_only
@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_is_answered_within_a_second(name, interpreter):
    """Seconds are the child's processor time, which a busy machine does not stretch."""

    def answered_within(seconds):
        end = processor_seconds(interpreter.pid) + seconds
        for _ in range(6000):
            if answer.done() or processor_seconds(interpreter.pid) > end:
                break
            time.sleep(0.01)
        return answer.done()

    print(LONG_CALLS[name], file=interpreter.stdin, flush=True)
    assert interpreter.stdout.readline() == "started\n"
    with ThreadPoolExecutor(1) as reader:
        answer = reader.submit(interpreter.stdout.readline)
        assert not answered_within(0.3), "the call was too short to be interrupted"
        interpreter.send_signal(signal.SIGINT)
        if not answered_within(1):
            interpreter.kill()
    assert answer.result() == f"interrupted {np.pi}\n"


@linux_only
def test_20000_generators_against_100_fit_in_500_mb():
    code = """
        import pathlib, re
        import numpy as np
        import conedist as cd

        rng = np.random.default_rng(0)
        many, few = rng.random((20_000, 64)), rng.random((100, 64))
        for P, Q in ((many, few), (few, many)):
            result = cd.solve(P, Q)
            assert result.certified
            assert abs(np.cos(result.angle) - cd.support(Q, result.u)[0]) < 1e-12
        print(re.search(r"VmHWM:\\s*(\\d+) kB", pathlib.Path("/proc/self/status").read_text())[1])
    """
    assert int(run_python(code, OPENBLAS_NUM_THREADS="1")) * 1024 < 500e6


def test_the_environment_forces_a_kernel():
    code = "import conedist; print(conedist.vector_kernel())"
    slowest = cd.vector_kernels()[-1]
    assert run_python(code, CONEDIST_KERNEL=slowest).strip() == slowest
