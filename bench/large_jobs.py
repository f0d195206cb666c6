"""Time a pair, and peak memory, for 80 image sets and for a multiple of that number.

The larger collection repeats the 80 with each feature scaled by its own factor within 1% of 1, so
that no two cones are equal. Input and output are mapped files. Each run is a process of its own.
Memory is the peak of its resident set, interpreter included, less the sizes of those two files.
"""

import math
import multiprocessing
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import common
import conedist as cd


def write_sets(path: Path, sets: common.Array, copies: int) -> None:
    rng = np.random.default_rng(0)
    shape = (copies * len(sets), *sets.shape[1:])
    stored = np.lib.format.open_memmap(path, "w+", np.float32, shape)
    for copy in np.split(stored, copies):
        copy[:] = sets * rng.uniform(0.99, 1.01, sets.shape)
    stored.flush()


def measure(path: Path, jobs: int, repeats: int) -> tuple[float, int]:
    """The mean seconds a pair, and the peak bytes beyond input and output."""
    sets = np.load(path, mmap_mode="r")
    out = np.lib.format.open_memmap(path.with_name("out.npy"), "w+", np.float64, (len(sets),) * 2)
    times = [
        common.timed(cd.pairwise_distances, sets, out=out, n_jobs=jobs)[1] for _ in range(repeats)
    ]
    beyond = common.peak_memory() - sets.nbytes - out.nbytes
    return np.mean(times) / math.comb(len(sets), 2), beyond


def main() -> None:
    parser = common.parser(f"{__doc__}Needs Linux.")
    parser.add_argument("--copies", type=common.positive, default=5, help="(default: 5)")
    parser.add_argument("--jobs", type=common.positive, default=1, help="threads (default: 1)")
    parser.add_argument("--rounds", type=common.positive, default=1, help="the best counts")
    args = parser.parse_args()
    print(common.machine(), end="\n\n")
    if sys.platform != "linux":
        print("skipped large jobs: the peak of memory is read from Linux's /proc")
        return
    sets = common.wide_image_sets(args.data)
    runs: dict[int, list[tuple[float, int]]] = {1: [], args.copies: []}
    with tempfile.TemporaryDirectory() as folder:
        for copies in runs:
            write_sets(Path(folder, f"{copies}.npy"), sets, copies)
        for copies in args.rounds * list(runs):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                path, repeats = Path(folder, f"{copies}.npy"), 5 if copies == 1 else 1
                runs[copies].append(pool.submit(measure, path, args.jobs, repeats).result())
    best = {copies: min(seconds for seconds, _ in found) for copies, found in runs.items()}
    common.print_table(
        ["cones", "time a pair", "ratio", "peak memory beyond input and output"],
        (
            [
                copies * len(sets),
                common.duration(best[copies]),
                f"{best[copies] / best[1]:.2f}",
                f"{max(size for _, size in found) / 1e6:.0f} MB",
            ]
            for copies, found in runs.items()
        ),
    )


if __name__ == "__main__":
    with common.skipping("large jobs"):
        main()
