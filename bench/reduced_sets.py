"""What `SetReducer` costs and gains, on collections of labelled sets.

The accuracy is the percentage of sets whose nearest other set, by Dis_1, has their label. A set's
loss is Dis_1 to its reduction. Times are processor time on one thread.
"""

import time
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads
from common import duration
from conedist.learn import SetReducer
from vectors import least_seconds

#: The file of each collection, and how many of its first sets are taken.
COLLECTIONS = {
    "resnet18": ("eth80/resnet18.npz", 80),
    "dino": ("eth80/dino.npz", 24),
    "regions": ("sets/regions.npz", 80),
    "virus": ("sets/virus.npz", 75),
    "news": ("sets/news.npz", 150),
}
SIZES = (None, 16, 8, 3)
SEEDS = 3


def labelled(name: str, data: Path) -> tuple[workloads.Sets, np.ndarray]:
    file, count = COLLECTIONS[name]
    # The regions are those of ETH-80's objects, in their order.
    with np.load(
        workloads.find(data, COLLECTIONS["resnet18"][0] if name == "regions" else file)
    ) as stored:
        return workloads.stored(workloads.find(data, file))[:count], stored["labels"][:count]


def accuracy_and_time(sets: workloads.Sets, labels: np.ndarray) -> tuple[float, float]:
    start = time.process_time()
    distances = cd.pairwise_distances(sets, r=1, n_jobs=1)
    seconds = (time.process_time() - start) / (len(sets) * (len(sets) - 1) / 2)
    np.fill_diagonal(distances, np.inf)
    return 100 * float(np.mean(labels[distances.argmin(axis=1)] == labels)), seconds


def cell(sets: workloads.Sets, labels: np.ndarray, size: int | None) -> str:
    """The means over the seeds."""
    if size is None:
        accuracy, seconds = accuracy_and_time(sets, labels)
        return f"{accuracy:.1f}%, {duration(seconds)}"
    versions = [SetReducer(size, seed).fit_transform(sets) for seed in range(SEEDS)]
    accuracy, seconds = np.mean([accuracy_and_time(few, labels) for few in versions], axis=0)
    losses = [cd.dis_r(*pair, r=1) for pair in zip(sets[:10], versions[0], strict=False)]
    return f"{accuracy:.1f}%, {duration(seconds)}, loss {np.median(losses):.2f}"


def large_pair(data: Path) -> None:
    """Two sets that each hold the regions of eleven images."""
    regions = workloads.load("regions", data, whole=True)
    pair = [np.vstack(regions[first : first + 11]) for first in (0, 40)]
    reduce = partial(SetReducer(random_state=0).fit_transform, pair)
    distance = partial(cd.dis_r, r=1)
    calls = {
        f"Dis_1 of two sets of {len(pair[0])} rows": partial(distance, *pair),
        "reducing both to 16": reduce,
        "Dis_1 of those": partial(distance, *reduce()),
    }
    common.print_table(list(calls), [map(duration, least_seconds(calls, 2).values())])


def main() -> None:
    args = common.parser(__doc__).parse_args()
    print(common.machine(), end="\n\n", flush=True)
    rows = []
    with threadpool_limits(1):
        for name in COLLECTIONS:
            with common.skipping(name):
                sets, labels = labelled(name, args.data)
                rows.append([name, *(cell(sets, labels, size) for size in SIZES)])
        common.print_table(["sets", *(f"{size or 'all'} rows" for size in SIZES)], rows)
        with common.skipping("the large pair"):
            large_pair(args.data)


if __name__ == "__main__":
    main()
