"""Where "auto" ends: cones with known angles, the normal family, tiny cones, and huge ones.

The data folder is not read. Every angle is solved on one thread.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

import common
import conedist as cd
from common import duration

#: Rows and dimensions. Each shape of 4,100 rows takes about a minute.
HUGE = ((600, 1200), (4100, 12800))
MORE_HUGE = ((4100, 1280), (4100, 2050))


def summary(name: str, pairs: list[tuple[common.Array, common.Array]]) -> list[object]:
    results, seconds = zip(*(common.timed(cd.solve, *pair) for pair in pairs), strict=True)
    proved = sum(result.certified for result in results)
    return [name, f"{proved} of {len(pairs)}", duration(np.mean(seconds)), duration(max(seconds))]


def families() -> None:
    sizes = range(2, 101)
    schur = {n: np.eye(n)[:-1] - np.eye(n)[1:] for n in sizes}
    rows = [
        summary("Schur to the orthant", [(schur[n], np.eye(n)) for n in sizes]),
        summary(
            "Schur to its dual", [(schur[n], np.vstack([np.tri(n), -np.ones(n)])) for n in sizes]
        ),
    ]
    for n in (50, 100):
        pairs = np.random.default_rng(n).normal(size=(20, 2, n, n))
        rows.append(summary(f"normal, n = {n}", [*map(tuple, pairs), *map(tuple, pairs[:, ::-1])]))
    common.print_table(["family", "proved", "mean", "slowest"], rows)


def tiny(pairs: int = 1_000_000) -> None:
    """Cones of 1 to 5 generators in R^2 to R^6, standard normal or moved off the origin."""
    rng = np.random.default_rng(0)
    count = math.ceil(math.sqrt(pairs / 5)) + 1
    tally: Counter[str] = Counter()
    for n in range(2, 7):
        for mean in (0, 1):
            sets = [rng.normal(mean, 1, (rng.integers(1, 6), n)) for _ in range(count)]
            (lower, upper), seconds = common.timed(
                cd.pairwise_angles, sets, n_jobs=1, return_bounds=True
            )
            tally.update(pairs=count * (count - 1) // 2, open=np.sum(upper - lower > 1e-4))
            tally["seconds"] += seconds
    each = duration(tally["seconds"] / tally["pairs"])
    print(f"{tally['pairs']:,} tiny pairs, {each} each: {tally['open']} angles open\n")


def huge(shapes: Sequence[tuple[int, int]]) -> None:
    rows = []
    for shape in shapes:
        arrays = np.random.default_rng(0).normal(size=(2, *shape))
        (P, Q), preparing = common.timed(list, map(cd.PolyhedralCone, arrays))
        late = [common.timed(cd.solve, P, Q, time_limit=t)[1] - t for t in (0.1, 1, 5)]
        result, seconds = common.timed(cd.solve, P, Q)
        bracket = f"[{result.angle:.4f}, {result.upper:.4f}]"
        times = map(duration, (preparing, max(0, *late), seconds))
        rows.append([f"{shape[0]} x {shape[1]}", *times, bracket])
    header = ["standard normal", "preparing", "overrun of time_limit", '"auto"', "bracket"]
    common.print_table(header, rows)


def main() -> None:
    parts = {"families": families, "tiny": tiny, "huge": partial(huge, HUGE)}
    usual = list(parts)
    parts["more-huge"] = partial(huge, MORE_HUGE)
    parser = common.parser(__doc__)
    parser.add_argument(
        "--only", nargs="+", choices=parts, default=usual, help="(default: all but more-huge)"
    )
    chosen = parser.parse_args().only
    print(common.machine(), end="\n\n")
    for name in chosen:
        parts[name]()


if __name__ == "__main__":
    main()
