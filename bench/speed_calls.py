"""The sections of speed.py on single calls, subspaces and memory."""

import itertools
import math
import subprocess
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from scipy.linalg import subspace_angles

import baselines
import common
import conedist as cd
from common import Array, best_of, duration, print_table, ratio


def _both_ways(angle: Callable[..., Any], P: Any, Q: Any) -> tuple[Any, Any]:
    return angle(P, Q), angle(Q, P)


def latency(args: Namespace) -> None:
    """Both angles of one pair with n = p = q = 10: median and range over each family's pairs."""
    rows = []
    for family in common.FAMILIES:
        found, proved = [], 0
        for case in common.load_cases(args.data, [family])[::2]:
            if case.n != 10:
                continue
            raw = case.P, case.Q
            calls = {
                "dis_r": partial(cd.dis_r, *raw),
                "dis_r, prepared cones": partial(cd.dis_r, *map(cd.PolyhedralCone, raw)),
                'dis_r, "local"': partial(cd.dis_r, *raw, method="local"),
                'dis_r, "kelley"': partial(cd.dis_r, *raw, method="kelley"),
                "the paper's method, with nnls": partial(_both_ways, baselines.paper_theta, *raw),
            }
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", cd.UncertifiedWarning)
                found.append(best_of(calls, args.rounds, 0.5))
            proved += all(result.certified for result in _both_ways(cd.solve, *raw))
        print(f"{family}: dis_r proves {proved} of {len(found)} pairs\n")
        for name in found[0]:
            times = [seconds[name] for seconds in found]
            rows.append([family, name, *(duration(f(times)) for f in (median, min, max))])
    print_table(["family", "call", "median", "least", "most"], rows)


def small_calls(args: Namespace) -> None:
    """The mean time of `dis_r` on 1,000 pairs of prepared cones of three generators."""
    rng = np.random.default_rng(0)

    def run(cones: list[cd.PolyhedralCone]) -> None:
        for p, q in itertools.pairwise(cones):
            cd.dis_r(p, q)

    calls = {
        f"{name}, in R^{n}": partial(run, list(map(cd.PolyhedralCone, draw((1001, 3, n)))))
        for name, draw in (("non-negative", rng.random), ("signed", rng.standard_normal))
        for n in (3, 64)
    }
    best = best_of(calls, args.rounds)
    print_table(["generators", "a call"], ([name, duration(t / 1000)] for name, t in best.items()))


def projections(args: Namespace) -> None:
    """NNLS alone: the time of one projection, and SciPy's time over it."""
    rng = np.random.default_rng(0)
    workloads = {}
    with common.skipping("the image set"):
        sets = common.wide_image_sets(args.data).astype(float)
        workloads["an image set, 41 in R^1280"] = sets[0], sets[11]
    for q, n in ((10, 10), (50, 100), (200, 200), (500, 64)):
        workloads[f"Gaussian, {q} in R^{n}"] = rng.normal(size=(q, n)), rng.normal(size=(20, n))
    header = ["SciPy's nnls", "all vectors at once", "one a call", "one a call, unprepared"]
    print_table(
        ["generators", *header, "largest difference"],
        ([name, *_project(*arrays, args.rounds)] for name, arrays in workloads.items()),
    )


def _project(generators: Array, vectors: Array, rounds: int) -> list[str]:
    h, vectors = baselines.unit_rows(generators), baselines.unit_rows(vectors)
    cone, weights = cd.PolyhedralCone(h), baselines.nnls_projector(h)
    calls = {
        "scipy": lambda: [weights(u) @ h for u in vectors],
        "batch": lambda: cd.project(cone, vectors),
        "single": lambda: [cd.project(cone, u) for u in vectors],
        "raw": lambda: [cd.project(h, u) for u in vectors],
    }
    theirs, *ours = (t / len(vectors) for t in best_of(calls, rounds, 2).values())
    difference = np.abs(calls["batch"]() - calls["scipy"]()).max()
    cells = [f"{duration(t)} ({ratio(theirs / t)})" for t in ours]
    return [duration(theirs), *cells, f"{difference:.1e}"]


def subspaces(args: Namespace) -> None:
    """The matrix of 400 subspaces of dimension 10 in R^512, from raw bases."""
    rng = np.random.default_rng(0)
    bases = rng.normal(size=(400, 10, 512))
    count = math.comb(len(bases), 2)
    pairs = [rng.choice(len(bases), 2, replace=False) for _ in range(300)]
    found: dict[str, Any] = {}

    def ours() -> None:
        found["ours"] = cd.pairwise_distances([cd.Subspace(b) for b in bases], n_jobs=1)

    def loop() -> None:
        found["loop"] = [subspace_angles(bases[i].T, bases[j].T).max() for i, j in pairs]

    matrix, sampled = best_of({"ours": ours, "loop": loop}, args.rounds, 5).values()
    whole_loop = sampled * count / len(pairs)
    expected = 2 * math.sqrt(2) * np.sin(np.array(found["loop"]) / 2)
    difference = np.abs([found["ours"][i, j] for i, j in pairs] - expected).max()
    rows = {"conedist": matrix, f"subspace_angles, from {len(pairs)} pairs": whole_loop}
    print_table(
        ["method", "matrix", "a pair", "over conedist"],
        ([name, duration(t), duration(t / count), ratio(t / matrix)] for name, t in rows.items()),
    )
    print(f"largest difference in Dis_2: {difference:.1e}\n")


# Linux's ru_maxrss starts at the size of the parent, so VmHWM is read where there is one.
_ONE_LARGE_CONE = """
import pathlib, resource, sys, time
import numpy as np, conedist as cd
draw = getattr(np.random.default_rng(0), sys.argv[1])
P, Q = (draw(size=(int(count), 64)) for count in sys.argv[2:])
start = time.perf_counter()
found = cd.solve(P, Q)
seconds = time.perf_counter() - start
if sys.platform == "linux":
    status = pathlib.Path("/proc/self/status").read_text()
    peak = 1024 * int(status.partition("VmHWM:")[2].split()[0])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak, seconds, found.angle, found.upper, found.status)
"""
_MOST_SECONDS = 60


def memory(args: Namespace) -> None:
    """20,000 generators against 100 in R^64: the peak of a whole process, Python included."""
    rows = []
    for kind, draw in (("non-negative", "uniform"), ("Gaussian", "normal")):
        for sizes in (("20000", "100"), ("100", "20000")):
            command = [sys.executable, "-c", _ONE_LARGE_CONE, draw, *sizes]
            try:
                printed = subprocess.check_output(command, text=True, timeout=_MOST_SECONDS)
            except subprocess.TimeoutExpired:
                rows.append([kind, *sizes, "", f"over {_MOST_SECONDS} s", "", "stopped"])
                continue
            *numbers, status = printed.split()
            peak, seconds, angle, upper = map(float, numbers)
            cells = f"{peak / 1e6:.0f} MB", duration(seconds), f"[{angle:.6f}, {upper:.6f}]"
            rows.append([kind, *sizes, *cells, status])
    print_table(["generators", "p", "q", "peak memory", "time", "Θ", "status"], rows)
