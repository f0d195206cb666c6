"""The paper's image-set classification on ETH-80 (Leibe and Schiele), with two rivals.

Each of 10 experiments tests one object of each class, so that every object is tested once. A class
is trained on k = 1 to 5 of its other objects, drawn at random, each k adding one to the last.
The features "resnet18" are from the paper's network, but with other weights.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

import common
import conedist as cd
from classification import (
    Indices,
    basis_products,
    experiments,
    labelled_sets,
    mean_and_spread,
    pooled,
    unit,
)
from common import Array
from conedist.learn import ConeClassifier, SetWhitener

Labels = NDArray[np.str_]

FEATURES = {"resnet18": "ResNet-18", "cnn": "EfficientNet-Lite0", "pixels": "pixels"}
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
    """A (test set, class) matrix for each rule of `ConeClassifier`."""
    classes = ConeClassifier().fit(train, labels).cones_
    queries = [cd.PolyhedralCone(rows) for rows in test]
    forward = cd.pairwise_angles(queries, classes, method=method, n_jobs=1)
    backward = cd.pairwise_angles(classes, queries, method=method, n_jobs=1).T
    chords = 2 * np.sin(np.stack([forward, backward]) / 2)
    metrics = {name: np.linalg.norm(chords, r, axis=0) for name, r in EXPONENTS.items()}
    by_vectors = {
        f'reduce="{reduce}"': cd.pairwise_generator_angles(queries, classes, reduce, n_jobs=1)
        for reduce in ("min", "mean")
    }
    return metrics | {"directed=True": forward} | by_vectors


def rival_distances(train: list[Array], labels: Indices, test: list[Array]) -> dict[str, Array]:
    """Minus the cosine of the mean unit rows; minus the squared principal cosines, summed."""
    sides = [unit(rows) for rows in test], pooled(train, labels)
    means = [unit(np.array([rows.mean(axis=0) for rows in sets])) for sets in sides]
    overlap = (basis_products(*sides, DIRECTIONS) ** 2).sum(axis=(2, 3))
    return dict(zip(RIVALS, (-means[0] @ means[1].T, -overlap), strict=True))


def successes(
    sets: Array, names: Labels, seeds: range, preprocessing: str | None = None
) -> dict[str, Array]:
    """For each rule, the % of correct labels by seed, k and class; NaN for a k not run."""
    count = len(np.unique(names))
    shots = PREPROCESSED_SHOTS if preprocessing else SHOTS
    method = "local" if preprocessing else "auto"  # a few preprocessed pairs are slow to prove
    suffix = f", {preprocessing}" if preprocessing else ""
    blank = np.full((len(seeds), len(SHOTS), count), np.nan)
    blank[:, np.isin(SHOTS, shots)] = 0
    hits: dict[str, Array] = defaultdict(blank.copy)
    for row, seed in enumerate(seeds):
        splits = list(experiments(names, seed))
        for tested, others in splits:
            for k in shots:
                train, test = list(sets[others[:, :k].ravel()]), list(sets[tested])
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


def seconds_a_set(sets: Array, names: Labels, seed: int) -> dict[str, list[float]]:
    """For each k, the mean time of a call on one raw array, with r = 1 and one thread."""
    seconds: dict[str, list[float]] = defaultdict(list)
    tested, others = next(experiments(names, seed))
    for k in SHOTS:
        train = others[:, :k].ravel()
        model = ConeClassifier(r=1, n_jobs=1).fit(sets[train], names[train])
        calls = {
            name: partial(one_at_a_time, getattr(model, name), sets[tested])
            for name in ("predict", "decision_function")
        }
        for name, best in common.best_of(calls, rounds=3).items():
            seconds[name].append(best / len(tested))
    return dict(seconds)


def report(
    names: Labels, hits: dict[str, Array], seconds: dict[str, list[float]], beside_paper: bool
) -> None:
    shots = [f"k = {k}" for k in SHOTS]
    print("Accuracy in %, and with several seeds its standard deviation over them")
    rows = []
    for name, table in hits.items():
        by_seed = table.mean(axis=2).T
        cells = ["" if np.isnan(k).any() else mean_and_spread(k) for k in by_seed]
        rows.append([name, *cells])
    if beside_paper:
        rows.append(["the paper", *(f"{mean:.2f}" for mean in PAPER.mean(axis=1))])
    common.print_table(["rule", *shots], rows)

    for name in EXPONENTS if beside_paper else ():
        print(f"{name} for each class, in %; the paper's figure is in brackets")
        rows = [
            [shot, *map("{:.0f} ({})".format, ours, theirs)]
            for shot, ours, theirs in zip(shots, hits[name].mean(axis=0), PAPER, strict=True)
        ]
        common.print_table(["", *np.unique(names)], rows)

    print("Time to classify one set on one thread; the paper reports under 30 s at k = 5")
    rows = [[name, *map(common.duration, times)] for name, times in seconds.items()]
    common.print_table(["call", *shots], rows)


#: The lines of the figure, and their styles. Those of preprocessed sets are drawn if they were run.
LINES = {
    'reduce="min"': {"color": "C3", "marker": "o", "linewidth": 2.5, "zorder": 3},
    'reduce="mean"': {"color": "C1", "marker": "D"},
    "Dis_1": {"color": "C0", "marker": "s"},
    "Dis_1, whitened": {"color": "C0", "marker": "s", "linestyle": "--", "fillstyle": "none"},
    "mutual subspace": {"color": "C7", "marker": "^"},
}


def plot_accuracy(hits: dict[str, dict[str, Array]]) -> Figure:
    figure = Figure(figsize=(max(4 * len(hits), 6), 4.2), layout="constrained")
    panels = figure.subplots(1, len(hits), squeeze=False)[0]
    for axes, (features, tables) in zip(panels, hits.items(), strict=True):
        for name, style in LINES.items():
            if name in tables:
                means = tables[name].mean(axis=(0, 2))
                run = ~np.isnan(means)
                axes.plot(np.array(SHOTS)[run], means[run], ms=4, label=name, **style)
        if features == "resnet18":
            axes.plot(SHOTS, PAPER.mean(axis=1), "kx:", label="the paper's own figures")
        axes.set(title=FEATURES[features], xticks=SHOTS)
        axes.set_xlabel("training objects in a class, k")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("correct labels (%)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--features", nargs="+", choices=FEATURES, default=list(FEATURES))
    parser.add_argument("--seeds", type=common.positive, default=1, help="how many (default: 1)")
    parser.add_argument(
        "--also", nargs="+", choices=PREPROCESSING, default=[], help="repeat on preprocessed sets"
    )
    args = parser.parse_args()
    print(common.machine(), end="\n\n", flush=True)
    hits = {}
    for features in args.features:
        with common.skipping(features):
            sets, names = labelled_sets(args.data, f"eth80/{features}.npz")
            print(f"## {features}, seeds: {args.seeds}\n", flush=True)
            hits[features] = successes(sets, names, range(args.seeds))
            for preprocessing in args.also:
                hits[features] |= successes(sets, names, range(args.seeds), preprocessing)
            seconds = seconds_a_set(sets, names, seed=0)
            report(names, hits[features], seconds, beside_paper=features == "resnet18")
    if hits:
        path = common.result_path("classification-accuracy.png")
        plot_accuracy(hits).savefig(path, dpi=110)
        print(f"wrote {path}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
