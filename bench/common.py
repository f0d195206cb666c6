"""What the benchmarks share: the machine's description, timing, and the data."""

import argparse
import json
import math
import os
import platform
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_info

import conedist as cd
import workloads

Array = NDArray[np.float64]
Item = TypeVar("Item")

BENCH = Path(__file__).resolve().parent
FAMILIES = ("normal", "uniform")
NO_REFERENCE = (0.0, math.pi)


def parser(description: str | None) -> argparse.ArgumentParser:
    """A parser whose one positional argument, `data`, is the folder of data."""
    made = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    made.add_argument(
        "data",
        nargs="?",
        type=_folder,
        default=workloads.BUILT,
        help="a folder of data; what it lacks is taken from bench/data",
    )
    return made


def _folder(text: str) -> Path:
    if not Path(text).is_dir() and Path(text).resolve() != workloads.BUILT:
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def positive(text: str) -> int:
    """The type of an option that counts something."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


@contextmanager
def skipping(what: str) -> Iterator[None]:
    """Leaves the block if its data are absent, and says so."""
    try:
        yield
    except workloads.Absent as reason:
        print(f"skipped {what}: {reason}\n", flush=True)


def result_path(name: str) -> Path:
    """Where a plot or table of that file name goes."""
    (BENCH / "results").mkdir(exist_ok=True)
    return BENCH / "results" / name


def machine() -> str:
    """The processor, the software and the revision behind a figure."""
    blas = {
        f"{pool['internal_api']} {pool['version']}, kernel {pool.get('architecture', 'unknown')}"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    }
    return (
        f"machine:  {_processor()}, {os.cpu_count()} processors, {platform.system()}\n"
        f"conedist: {cd.__version__}, commit {_commit()}, kernel {cd.vector_kernel()}\n"
        f"Python:   {platform.python_version()}, NumPy {np.__version__}\n"
        f"BLAS:     {'; '.join(sorted(blas)) or 'unknown'}"
    )


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    for line in cpuinfo.read_text().splitlines() if cpuinfo.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _commit() -> str:
    command = ["git", "--no-optional-locks", "describe", "--always", "--dirty"]
    try:
        return subprocess.check_output(
            command, cwd=BENCH, text=True, stderr=subprocess.DEVNULL
        ).strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def timed(call: Callable[..., Item], *args: Any, **keywords: Any) -> tuple[Item, float]:
    """What one call returns, and its seconds."""
    start = time.perf_counter()
    value = call(*args, **keywords)
    return value, time.perf_counter() - start


def best_of(
    calls: Mapping[Item, Callable[[], object]], rounds: int = 5, seconds: float = math.inf
) -> dict[Item, float]:
    """The least seconds of each call. They take turns, so that a slow spell hits all alike.

    No further round starts once `seconds` have passed.
    """
    best = dict.fromkeys(calls, math.inf)
    deadline = time.perf_counter() + seconds
    for _ in range(rounds):
        for name, call in calls.items():
            best[name] = min(best[name], timed(call)[1])
        if time.perf_counter() > deadline:
            break
    return best


def peak_memory() -> int:
    """The most bytes that this process has held, on Linux. `ru_maxrss` starts at the parent's."""
    return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])


def duration(seconds: float) -> str:
    """Three digits and a unit."""
    for unit, size in (("µs", 1e-6), ("ms", 1e-3), ("s", 1.0)):
        if seconds < 999.5 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.0f} s"


def ratio(value: float) -> str:
    """Three digits, or all of the whole part."""
    return f"{value:.3g}" if value < 999.5 else f"{value:,.0f}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table whose columns line up, or nothing if there are no rows."""
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    if len(cells) == 1:
        return
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("|", " | ".join(map(str.ljust, row, widths)), "|")
    print(flush=True)


def sample(items: Sequence[Item], size: int | None, seed: int = 0) -> list[Item]:
    """`size` of the items, or all for None. A smaller sample is the start of a larger one."""
    return [items[i] for i in np.random.default_rng(seed).permutation(len(items))[:size]]


def floor(sets: workloads.Sets) -> float:
    """The seconds of a pair's share of NumPy's float64 product of all rows with all rows."""
    sets = sets[: max(2, 6000 // len(sets[0]))]  # so that the product fits in memory
    rows = np.vstack(sets, dtype=float)
    product = np.empty((len(rows), len(rows)))  # so that page faults do not flatter conedist
    best = best_of({"floor": lambda: np.matmul(rows, rows.T, out=product)}, seconds=1)["floor"]
    return best / (len(sets) ** 2 / 2)


def wide_image_sets(data: Path) -> NDArray[Any]:
    """80 sets of 41 rows in R^1280: ETH-80's CNN features, or else the photos. Says which."""
    try:
        name, sets = "cnn", workloads.cnn(data)
    except workloads.Absent:
        name, sets = "photos, for want of cnn", workloads.image_sets("photos", data)
    print(f"The image sets are {name}.\n")
    return sets


@dataclass(frozen=True, eq=False)
class Case:
    """One directed angle of a random family, with the reference lower <= Θ(P, Q) <= upper.

    Where the data have no reference, it is NO_REFERENCE.
    """

    name: str
    family: str
    P: Array
    Q: Array
    lower: float
    upper: float

    @property
    def n(self) -> int:
        return self.P.shape[1]


def load_cases(data: Path, families: Iterable[str] = FAMILIES) -> list[Case]:
    """Both directions of every pair."""
    cases = []
    for family in families:
        for pair in json.loads(workloads.find(data, f"cases/{family}.json").read_text()):
            p, q = np.array(pair["P"], float), np.array(pair["Q"], float)
            for way, cones in (("pq", (p, q)), ("qp", (q, p))):
                reference = pair.get(f"theta_{way}", NO_REFERENCE)
                cases.append(Case(f"{pair['name']}-{way}", family, *cones, *reference))
    return cases
