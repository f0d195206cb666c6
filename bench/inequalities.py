"""Inequalities, on one thread: conversions, metric cones, and knockouts in E. coli core."""

import itertools
import json
import statistics
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import common
import conedist as cd
import workloads
from common import Array, duration, timed

#: Rays by dimensions, of standard normal cones that lean towards one axis.
CONVERTED = [(500, 3), (19, 10), (30, 10), (40, 10), (41, 1280)]


def cuts(points: int) -> Array:
    """For each split of the points, which of their pairs it parts."""
    sides = np.array([(0, *side) for side in itertools.product((0, 1), repeat=points - 1)])[1:]
    first, second = np.triu_indices(points, 1)
    return (sides[:, first] != sides[:, second]).astype(float)


def triangles(points: int) -> Array:
    """The normals of d(i, k) + d(k, j) - d(i, j) >= 0."""
    pairs = list(itertools.combinations(range(points), 2))
    d = dict(zip(map(frozenset, pairs), np.eye(len(pairs)), strict=True))
    return np.array(
        [
            d[frozenset((i, k))] + d[frozenset((k, j))] - d[frozenset((i, j))]
            for i, j in pairs
            for k in set(range(points)) - {i, j}
        ]
    )


def conversions() -> None:
    rng = np.random.default_rng(0)
    cones = {"the cuts of 6 points": cuts(6)}
    for count, n in CONVERTED:
        cones[f"{count} rays in R^{n}"] = rng.normal(size=(count, n)) + 4 * np.eye(n)[0]

    def facets(rays: Array) -> str:
        try:
            return str(len(cd.PolyhedralCone(rays).to_inequalities().normals))
        except ValueError:
            return "refused"

    found = {name: timed(facets, rays) for name, rays in cones.items()}
    rows = [[name, count, duration(seconds)] for name, (count, seconds) in found.items()]
    common.print_table(["to_inequalities", "facets", "time"], rows)


def metric_cones() -> None:
    rows = []
    for points in (5, 6, 7):
        result, seconds = timed(cd.solve, cd.InequalityCone(triangles(points)), cuts(points))
        bracket = f"[{result.angle:.12f}, {result.upper:.12f}]"
        rows.append([points, bracket, result.status, duration(seconds)])
    common.print_table(["points", "Θ(metric cone, cut cone)", "status", "time"], rows)


def knockouts(data: Path) -> None:
    with np.load(workloads.find(data, "metabolism/ecoli_core.npz")) as network:
        S, irreversible, names = network["S"], network["irreversible"], network["reactions"]
    axes = np.eye(len(names))

    def knock_out(axis: Array) -> cd.AngleResult:
        return cd.solve(wild_type, cd.InequalityCone(axes[irreversible], np.vstack([S, axis])))

    wild_type = cd.InequalityCone(axes[irreversible], S)
    results, seconds = zip(*(timed(knock_out, axis) for axis in axes), strict=True)
    print(f"{len(names)} knockouts in {duration(sum(seconds))}", end=", ")
    print(f"with a median of {duration(statistics.median(seconds))}:", end=" ")
    print(f"{sum(result.certified for result in results)} proved")
    for name, result in zip(names, results, strict=True):
        if not result.certified:
            print(f"  {name}: [{result.angle:.6f}, {result.upper:.6f}], {result.status}")
    try:
        reference = json.loads(workloads.find(data, "metabolism/knockouts.json").read_text())
    except workloads.Absent:
        print("skipped the comparison: there is no metabolism/knockouts.json")
        return
    agree = sum(
        min(result.angle, np.pi / 2) <= upper + 1e-7 and lower - 1e-7 <= result.upper
        for result, (lower, upper) in zip(results, map(reference.get, names), strict=True)
    )
    print(f"{agree} agree with the reference")


def main() -> None:
    args = common.parser(__doc__).parse_args()
    print(common.machine(), end="\n\n")
    conversions()
    metric_cones()
    with common.skipping("the knockouts"):
        knockouts(args.data)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
