"""The paper's image-set classification on ETH-80 (Leibe and Schiele), with two rivals.

Each of 10 experiments tests one object of each class, so that every object is tested once. A class
is trained on k = 1 to 5 of its other objects, drawn at random, each k adding one to the last.
The features are not the paper's, so its figures are comparable but from another experiment.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from matplotlib.figure import Figure

import common
import conedist as cd
from classification import Indices, basis_products, experiments, pooled, unit
from common import Array, Eth80
from conedist.learn import ConeClassifier, SetWhitener

SHOTS = (1, 2, 3, 4, 5)
#: Preprocessed sets cost several times more, so they run at fewer k.
PREPROCESSED_SHOTS = (1, 3, 5)
EXPONENTS = {"Dis_1": 1, "Dis_2": 2, "Dis_inf": np.inf}
DIRECTIONS = 10
RIVALS = ("nearest centroid", "mutual subspace")
#: The paper's table, in %: a row for each k, the classes in alphabetical order. It names no r.
PAPER = np.array(
    [
        [90, 100, 50, 100, 70, 60, 100, 100],
        [100, 100, 60, 100, 60, 90, 100, 100],
        [100, 100, 50, 100, 50, 90, 100, 100],
        [100, 100, 60, 100, 70, 90, 100, 100],
        [100, 100, 70, 100, 70, 90, 100, 100],
    ]
)


def centre_each_set(sets: list[Array]) -> list[Array]:
    """Each unit row less its set's mean, split into positive and negative parts."""
    offsets = [rows - rows.mean(axis=0) for rows in map(unit, sets)]
    return [np.hstack([z, -z]).clip(min=0) for z in offsets]


#: From the training sets, the map that is applied to them and to the test sets.
PREPROCESSING: dict[str, Callable[[list[Array]], Callable[[list[Array]], list[Array]]]] = {
    "whitened": lambda train: SetWhitener().fit(train).transform,
    "centred": lambda train: centre_each_set,
}


def cone_distances(
    train: list[Array], labels: Indices, test: list[Array], method: Literal["auto", "local"]
) -> dict[str, Array]:
    """A (test set, class) matrix for each rule; the same two angles serve them all."""
    classes = ConeClassifier().fit(train, labels).cones_
    queries = [cd.PolyhedralCone(rows) for rows in test]
    forward = cd.pairwise_angles(queries, classes, method=method, n_jobs=1)
    backward = cd.pairwise_angles(classes, queries, method=method, n_jobs=1).T
    chords = 2 * np.sin(np.stack([forward, backward]) / 2)
    metrics = {name: np.linalg.norm(chords, r, axis=0) for name, r in EXPONENTS.items()}
    return metrics | {"directed angle": forward}


def rival_distances(train: list[Array], labels: Indices, test: list[Array]) -> dict[str, Array]:
    """Minus the cosine of the mean unit rows; minus the squared principal cosines, summed."""
    sides = [unit(rows) for rows in test], pooled(train, labels)
    means = [unit(np.array([rows.mean(axis=0) for rows in sets])) for sets in sides]
    overlap = (basis_products(*sides, DIRECTIONS) ** 2).sum(axis=(2, 3))
    return dict(zip(RIVALS, (-means[0] @ means[1].T, -overlap), strict=True))


def successes(data: Eth80, seeds: range, preprocessing: str | None = None) -> dict[str, Array]:
    """For each rule, the % of correct labels by seed, k and class; NaN for a k not run."""
    count = len(np.unique(data.labels))
    shots = PREPROCESSED_SHOTS if preprocessing else SHOTS
    method = "local" if preprocessing else "auto"  # a few preprocessed pairs are slow to prove
    suffix = f", {preprocessing}" if preprocessing else ""
    blank = np.full((len(seeds), len(SHOTS), count), np.nan)
    blank[:, np.isin(SHOTS, shots)] = 0
    hits: dict[str, Array] = defaultdict(blank.copy)
    for row, seed in enumerate(seeds):
        splits = list(experiments(data.labels, seed))
        for tested, others in splits:
            for k in shots:
                train, test = list(data.sets[others[:, :k].ravel()]), list(data.sets[tested])
                labels = np.repeat(np.arange(count), k)
                if preprocessing:
                    train, test = map(PREPROCESSING[preprocessing](train), (train, test))
                found = cone_distances(train, labels, test, method)
                found |= rival_distances(train, labels, test)
                for name, distances in found.items():
                    correct = distances.argmin(axis=1) == np.arange(count)
                    hits[name + suffix][row, k - 1] += 100 * correct / len(splits)
    return dict(hits)


def one_at_a_time(call: Callable[[list[Array]], object], sets: Array) -> None:
    for rows in sets:
        call([rows])


def seconds_a_set(data: Eth80, seed: int) -> dict[str, list[float]]:
    """For each k, the mean time of a call on one raw array, with r = 1 and one thread."""
    seconds: dict[str, list[float]] = defaultdict(list)
    tested, others = next(experiments(data.labels, seed))
    for k in SHOTS:
        train = others[:, :k].ravel()
        model = ConeClassifier(r=1, n_jobs=1).fit(data.sets[train], data.labels[train])
        calls = {
            name: partial(one_at_a_time, getattr(model, name), data.sets[tested])
            for name in ("predict", "decision_function")
        }
        for name, best in common.best_of(calls, rounds=3).items():
            seconds[name].append(best / len(tested))
    return dict(seconds)


def report(data: Eth80, hits: dict[str, Array], seconds: dict[str, list[float]]) -> None:
    shots = [f"k = {k}" for k in SHOTS]
    print("Accuracy in %, and its standard deviation over the seeds")
    rows = []
    for name, table in hits.items():
        by_seed = table.mean(axis=2).T
        cells = ["" if np.isnan(k).any() else f"{k.mean():.1f} ± {k.std():.1f}" for k in by_seed]
        rows.append([name, *cells])
    rows.append(["the paper, on ResNet-18", *(f"{mean:.2f}" for mean in PAPER.mean(axis=1))])
    common.print_table(["rule", *shots], rows)

    for name in EXPONENTS:
        print(f"{name} for each class, in %; the paper's figure, on ResNet-18, is in brackets")
        rows = [
            [shot, *map("{:.0f} ({})".format, ours, theirs)]
            for shot, ours, theirs in zip(shots, hits[name].mean(axis=0), PAPER, strict=True)
        ]
        common.print_table(["", *np.unique(data.labels)], rows)

    print("Time to classify one set on one thread; the paper reports under 30 s at k = 5")
    rows = [[name, *map(common.duration, times)] for name, times in seconds.items()]
    common.print_table(["call", *shots], rows)


def plot_accuracy(hits: dict[str, dict[str, Array]]) -> Figure:
    figure = Figure(figsize=(4.2 * len(hits) + 2.2, 4), layout="constrained")
    panels = figure.subplots(1, len(hits), squeeze=False)[0]
    for axes, (features, tables) in zip(panels, hits.items(), strict=True):
        rules = [name for name in tables if ", " not in name]
        for name, table in tables.items():
            rule, _, preprocessing = name.partition(", ")
            if preprocessing and rule != "Dis_1":
                continue
            means = table.mean(axis=(0, 2))
            run = ~np.isnan(means)
            style = {"": "o-", "whitened": "s--", "centred": "^:"}[preprocessing]
            colour = f"C{rules.index(rule)}"
            axes.plot(np.array(SHOTS)[run], means[run], style, color=colour, ms=4, label=name)
        axes.set(title=f"ETH-80, {features}", xticks=SHOTS, xlabel="training objects a class, k")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("accuracy (%)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def plot_time(seconds: dict[str, dict[str, list[float]]]) -> Figure:
    figure = Figure(figsize=(5.5, 4), layout="constrained")
    axes = figure.subplots()
    for features, calls in seconds.items():
        for name, times in calls.items():
            axes.plot(SHOTS, 1e3 * np.array(times), "o-", label=f"{name}, {features}")
    axes.set(xticks=SHOTS, xlabel="training objects a class, k", ylabel="ms a set, one thread")
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--features", nargs="+", choices=common.FEATURES, default=common.FEATURES)
    parser.add_argument("--seeds", type=int, default=5, help="use seeds 0 to this, less one")
    parser.add_argument(
        "--also", nargs="+", choices=PREPROCESSING, default=[], help="repeat on preprocessed sets"
    )
    args = parser.parse_args()
    if args.seeds < 1:
        parser.error("--seeds must be at least 1")
    print(common.machine())
    hits, seconds = {}, {}
    for features in args.features:
        print(f"\n## {features}, {args.seeds} seeds\n", flush=True)
        data = common.load_eth80(args.data, features)
        hits[features] = successes(data, range(args.seeds))
        for preprocessing in args.also:
            hits[features] |= successes(data, range(args.seeds), preprocessing)
        seconds[features] = seconds_a_set(data, seed=0)
        report(data, hits[features], seconds[features])
    for name, figure in (("accuracy", plot_accuracy(hits)), ("time", plot_time(seconds))):
        path = common.result_path(f"classification-{name}.png")
        figure.savefig(path, dpi=120)
        print(f"wrote {path}")


if __name__ == "__main__":
    main()
