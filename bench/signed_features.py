"""Signed features: the share of angles proved, and the time, on mean-centred ETH-80 sets.

Centring leaves no non-negative Gram matrix, so the residual certificate seldom applies. Sets are
centred by the mean of all images, or each by its own mean, which makes its cone a subspace. The
angles are a seeded sample of the 6,320, solved one by one, on one thread, from prepared cones.
"""

import itertools
import math
import statistics
from collections import Counter

from threadpoolctl import threadpool_limits

import common
import conedist as cd
from common import duration

#: The axes of the (set, image, feature) array that the mean is taken over.
CENTRES = {"all images": (0, 1), "each set": (1,)}
METHODS = ("auto", "local", "global")
HEADER = ("centred by", "method", "proved", "widest gap", "not acute", "mean time", "median")


def measure(pairs: list[tuple[cd.PolyhedralCone, cd.PolyhedralCone]], method: str) -> list[str]:
    limit = 10 if method == "global" else None
    runs = [common.timed(cd.solve, p, q, method=method, time_limit=limit) for p, q in pairs]
    results, seconds = zip(*runs, strict=True)
    proved = sum(result.certified for result in results)
    statuses = Counter(result.status for result in results)
    return [
        f"{proved} ({proved / len(pairs):.1%})",
        f"{max(result.upper - result.angle for result in results):.1e}",
        str(sum(result.angle >= math.pi / 2 - 1e-9 for result in results)),
        *map(duration, (statistics.mean(seconds), statistics.median(seconds), max(seconds))),
        ", ".join(f"{status} {count}" for status, count in statuses.most_common()),
    ]


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--sample", type=int, default=100, help="angles (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--features", nargs="+", choices=common.FEATURES, default=common.FEATURES)
    parser.add_argument(
        "--methods", nargs="+", choices=METHODS, default=METHODS[:2], help='"global" gets 10 s'
    )
    args = parser.parse_args()
    print(common.machine(), end="\n\n")
    for features in args.features:
        sets = common.load_eth80(args.data, features).sets.astype(float)
        every = list(itertools.permutations(range(len(sets)), 2))
        chosen = common.sample(every, args.sample, args.seed)
        rows = []
        for centre, axes in CENTRES.items():
            cones = [cd.PolyhedralCone(s) for s in sets - sets.mean(axis=axes, keepdims=True)]
            pairs = [(cones[i], cones[j]) for i, j in chosen]
            rows += [[centre, method, *measure(pairs, method)] for method in args.methods]
        print(f"{features}: {len(chosen)} of {len(every)} angles, seed {args.seed}")
        common.print_table([*HEADER, "longest", "statuses"], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
