"""Certificates of the paper's random angles, of the image sets and of the hard workloads.

An angle counts if its certificate, saved and loaded again, verifies to within 1.1 tol. Times are
processor times on one thread, from raw arrays; "making" includes the solve, and the verifier's run
on the new certificate. The angles of a collection are a seeded sample.
"""

import itertools
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads
from common import Array, duration

TOL = 1e-4
#: What the last digits of the core's lower end may be off by.
ROUNDING = 2e-12
NAMES = ["random", *workloads.IMAGE_SETS, *workloads.WORKLOADS]
#: These run only when they are named, since one certificate can take a minute.
SLOW = ("passages", "patches")


def pairs_of(name: str, data: Path, count: int) -> Iterator[tuple[Array, Array]]:
    if name == "random":
        return ((case.P, case.Q) for case in common.sample(common.load_cases(data), 20 * count))
    sets = workloads.load(name, data, whole=True)
    chosen = common.sample(list(itertools.permutations(range(len(sets)), 2)), count)
    return ((sets[i], sets[j]) for i, j in chosen)


def size(count: float) -> str:
    return f"{count / 1e3:.3g} kB" if count < 999_500 else f"{count / 1e6:.3g} MB"


def spread(values: list[float], text: Callable[[float], str]) -> list[str]:
    return [text(statistics.median(values)), text(max(values))] if values else ["", ""]


def measure(pairs: Iterator[tuple[Array, Array]], file: Path) -> list[object]:
    making, verifying, sizes = [], [], []
    verified = contradictions = 0
    for P, Q in pairs:
        start = time.process_time()
        result = cd.solve(P, Q, tol=TOL, certificate=True)
        making.append(time.process_time() - start)
        if result.certificate is None:
            continue
        result.certificate.save(file)
        sizes.append(file.stat().st_size)
        start = time.process_time()
        lower, upper = cd.verify(P, Q, cd.Certificate.load(file))
        verifying.append(time.process_time() - start)
        verified += upper - lower <= 1.1 * TOL
        contradictions += lower > result.upper or upper < result.angle - ROUNDING
    times = spread(making, duration) + spread(verifying, duration)
    return [f"{verified} of {len(making)}", *times, *spread(sizes, size), contradictions]


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument(
        "--count",
        type=common.positive,
        default=10,
        help="angles from each collection, and 20 times as many random ones (default: 10)",
    )
    usual = [name for name in NAMES if name not in SLOW]
    parser.add_argument(
        "--only", nargs="+", choices=NAMES, default=usual, help=f"(default: all but {SLOW})"
    )
    args = parser.parse_args()
    print(common.machine(), end="\n\n")
    rows = []
    for name in args.only:
        with tempfile.TemporaryDirectory() as folder, common.skipping(name):
            pairs = pairs_of(name, args.data, args.count)
            rows.append([name, *measure(pairs, Path(folder) / "certificate.json")])
    times = ["making: median", "longest", "verifying: median", "longest"]
    header = ["angles", "verified", *times, "size: median", "largest", "contradictions"]
    common.print_table(header, rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
