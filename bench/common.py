"""What the benchmarks share: the machine's description, timing, and the data."""

import argparse
import json
import math
import os
import platform
import subprocess
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_info

import conedist as cd

Array = NDArray[np.float64]
Item = TypeVar("Item")

BENCH = Path(__file__).resolve().parent
FEATURES = ("cnn", "pixels")
FAMILIES = ("normal", "uniform")


def parser(description: str | None) -> argparse.ArgumentParser:
    """A parser whose one positional argument, `data`, is the folder of reference data."""
    made = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    made.add_argument("data", type=_data_folder, help="the folder that holds eth80/ and cases/")
    return made


def _data_folder(text: str) -> Path:
    if not any((Path(text) / part).is_dir() for part in ("eth80", "cases")):
        raise argparse.ArgumentTypeError(f"{text} holds neither eth80/ nor cases/")
    return Path(text)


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
    """A Markdown table whose columns line up."""
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("|", " | ".join(map(str.ljust, row, widths)), "|")
    print(flush=True)


def sample(items: Sequence[Item], size: int | None, seed: int = 0) -> list[Item]:
    """`size` of the items, or all for None. A smaller sample is the start of a larger one."""
    return [items[i] for i in np.random.default_rng(seed).permutation(len(items))[:size]]


@dataclass(frozen=True)
class Eth80:
    """80 image sets of 41 views, and the reference Θ(sets[i], sets[j]) as angles[i, j]."""

    sets: NDArray[Any]
    labels: NDArray[Any]
    names: NDArray[Any]
    angles: Array


def load_eth80(data: Path, features: str = "cnn") -> Eth80:
    """`features` is one of FEATURES."""
    angles = np.load(data / "eth80" / f"{features}-angles.npy")
    with np.load(data / "eth80" / f"{features}.npz") as stored:
        return Eth80(stored["sets"], stored["labels"], stored["names"], angles)


@dataclass(frozen=True, eq=False)
class Case:
    """One directed angle of a random family, with the reference lower <= Θ(P, Q) <= upper."""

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
        for pair in json.loads((data / "cases" / f"{family}.json").read_text()):
            p, q = np.array(pair["P"], float), np.array(pair["Q"], float)
            cases.append(Case(f"{pair['name']}-pq", family, p, q, *pair["theta_pq"]))
            cases.append(Case(f"{pair['name']}-qp", family, q, p, *pair["theta_qp"]))
    return cases
