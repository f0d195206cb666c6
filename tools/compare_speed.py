"""Compares the speed of two installed builds, on ETH-80 and on the hard workloads of bench/.

The two run at once on one processor, so that every change in the machine's load meets both, and
processor time counts. By default they are a source build of HEAD and the wheel.
"""

import argparse
import os
import pickle
import platform
import statistics
import subprocess
import sys
from pathlib import Path

from common import ROOT, installed_commit, new_environment, wheel

sys.path.append(str(ROOT / "bench"))
import workloads

MOST_RATIO = 1.1
#: Writes the time of each run, until it is ended.
LOOP = """
import pickle, sys, time, conedist as cd
function, sets = pickle.load(sys.stdin.buffer)
while True:
    start = time.process_time()
    getattr(cd, function)(sets, n_jobs=1, return_bounds=True)
    print(time.process_time() - start, flush=True)
"""


def mean_times(
    pythons: list[Path], function: str, sets: workloads.Sets, seconds: float
) -> list[float]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    loops = [subprocess.Popen([py, "-c", LOOP], env=environment, **pipes) for py in pythons]
    times: list[list[float]] = [[] for _ in loops]
    try:
        for loop in loops:
            pickle.dump((function, sets), loop.stdin)
            loop.stdin.flush()
        for loop, taken in zip(loops, times, strict=True):
            while sum(taken) < seconds:
                taken.append(float(loop.stdout.readline()))
    finally:
        for loop in loops:
            loop.kill()
            loop.communicate()
    return [statistics.mean(taken[1:] or taken) for taken in times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of reference data")
    parser.add_argument("--pythons", nargs=2, type=Path, help="the interpreters of two builds")
    parser.add_argument("--seconds", type=float, default=3, help="for each build and workload")
    names = ["cnn", "pixels", *workloads.WORKLOADS]
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    args = parser.parse_args()
    version = "{}.{}".format(*sys.version_info)
    pythons = args.pythons or [
        installed_commit("source", "HEAD"),
        new_environment("speed", version, wheel(version, platform.machine())),
    ]
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    slow = []
    for name in args.only:
        if name in workloads.WORKLOADS:
            job = "pairwise_angles", workloads.load(name, args.data)
        else:
            job = "pairwise_distances", workloads.stored(args.data / "eth80" / f"{name}.npz")
        first, second = mean_times(pythons, *job, args.seconds)
        print(f"{name:14}{first:8.3f} s{second:8.3f} s   ratio {second / first:.2f}", flush=True)
        if second > MOST_RATIO * first:
            slow.append(name)
    if slow:
        sys.exit(f"the second build takes over {MOST_RATIO} times as long on {', '.join(slow)}")


if __name__ == "__main__":
    main()
