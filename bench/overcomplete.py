"""Time and open brackets over rows, dimensions and likeness, as a table and as a map.

Each cell is the mean processor time of `solve` from raw arrays. The first table has the three
families at a noise of 0.02. The map, results/overcomplete.png, varies the noise too.
"""

import itertools
import time

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads

ROWS, DIMENSIONS, NOISES = (30, 100, 300), (6, 12, 24, 64), (0.002, 0.02, 0.08)
TIME_LIMIT = 2


def cell(family: str, rows: int, dim: int, noise: float, count: int) -> tuple[float, int]:
    """The mean seconds of so many angles, and how many stay open."""
    pairs = [workloads.overcomplete(family, rows, dim, number, noise) for number in range(count)]
    start = time.process_time()
    results = [cd.solve(P, Q, time_limit=TIME_LIMIT) for P, Q in pairs]
    return (time.process_time() - start) / count, sum(not found.certified for found in results)


def draw_map(count: int) -> None:
    figure = Figure(figsize=(9, 6), layout="constrained")
    grid = figure.subplots(len(NOISES), len(workloads.FAMILIES), sharex=True, sharey=True)
    still_open = 0
    for axes, (noise, family) in zip(
        grid.flat, itertools.product(NOISES, workloads.FAMILIES), strict=True
    ):
        cells = np.array([[cell(family, p, n, noise, count) for n in DIMENSIONS] for p in ROWS])
        still_open += int(cells[..., 1].sum())
        image = axes.imshow(1e3 * cells[..., 0], "Blues", LogNorm(0.1, 2e3), aspect="auto")
        for (i, j), seconds in np.ndenumerate(cells[..., 0]):
            text = f"{1e3 * seconds:.{int(seconds < 0.01)}f}"
            text += f"\n{cells[i, j, 1]:.0f} open" if cells[i, j, 1] else ""
            axes.text(j, i, text, ha="center", va="center", color="w" if seconds > 0.05 else "k")
        change = f"less {10 * noise:.0%} of the rows" if family == "subset" else f"noise {noise}"
        axes.set_title(f"{family}, {change}", fontsize=10)
        axes.set_xticks(range(len(DIMENSIONS)), map(str, DIMENSIONS))
        axes.set_yticks(range(len(ROWS)), map(str, ROWS))
    figure.supxlabel("dimensions")
    figure.supylabel("rows")
    figure.colorbar(image, ax=grid, label=f"milliseconds an angle, the mean of {count}")
    figure.savefig(path := common.result_path("overcomplete.png"), dpi=100)
    print(f"wrote {path}, in which {still_open} brackets are open")


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--count", type=int, default=10, help="angles in a cell of the table")
    parser.add_argument(
        "--map-count", type=common.positive, default=4, help="angles in a cell of the map"
    )
    args = parser.parse_args()
    print(common.machine(), end="\n\n")
    rows, means = [], []
    for family, p in itertools.product(workloads.FAMILIES, ROWS if args.count else ()):
        cells = [cell(family, p, n, 0.02, args.count) for n in DIMENSIONS]
        means += [seconds for seconds, _ in cells]
        times = [common.duration(seconds) for seconds, _ in cells]
        rows.append([family, p, *times, sum(left for _, left in cells)])
    common.print_table(["family", "rows", *(f"n = {n}" for n in DIMENSIONS), "open"], rows)
    if means:
        angles, each = len(means) * args.count, common.duration(np.mean(means))
        print(f"{angles} angles, {each} each on average; {sum(row[-1] for row in rows)} open\n")
    draw_map(args.map_count)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
