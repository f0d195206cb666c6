"""Label sets by the nearest class.

The sets of each class in TRAIN are pooled into one cone, and each set of TEST gets the class
with the least Dis_r. --reduce compares by the angles from the set's own vectors to the class,
which is usually more accurate. If TEST has labels too, the accuracy is reported.

Labels come from class/set folders, a `labels` array, or a table's `label` column.

examples:
  conedist classify train.npz test.npz --reduce min
  conedist classify train/ test/ -r 1 -o predictions.csv --plot confusion.png
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
from tqdm import tqdm

from conedist._cli import inputs, options, output
from conedist._files import TABLE_SUFFIXES, Sets, write_table
from conedist._files.cones import cones_of

_SETS_A_STEP = 16  # Test sets between two updates of the progress bar.


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "classify", __doc__, run)
    add = parser.add_argument
    add("train", type=Path, metavar="TRAIN", help="labelled sets")
    add("test", type=Path, metavar="TEST", help="the sets to label")
    add("-o", "--output", type=Path, metavar="FILE", help="write the table: .csv or .tsv")
    add("--plot", type=Path, metavar="FILE", help="draw the confusion matrix; TEST needs labels")
    add("--no-pool", action="store_true", help="keep one cone for each training set")
    rule = parser.add_mutually_exclusive_group()
    options.add_reduce(rule, "use this of the angles from the set's generators to the class")
    rule.add_argument("--directed", action="store_true", help="use Theta from the set to the class")
    add("--subspace-dim", type=options.COUNT, metavar="K", help="compare subspaces, not cones")
    options.add_solver_options(parser)
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> None:
    paths = args.train, args.test
    output.check_outputs(paths, args.output, TABLE_SUFFIXES, args.plot)
    train, test = inputs.read(args, *paths)
    if train.labels is None:
        ways = "class/set folders, a 'labels' array, or --label-column"
        raise ValueError(f"{args.train} has no labels; give them by {ways}")
    if args.plot and test.labels is None:
        raise ValueError(f"--plot draws the confusion matrix, but {args.test} has no labels")
    if unseen := sorted(set(test.labels or ()) - set(train.labels)):
        message = f"{len(unseen)} label(s) of {args.test} are not in {args.train}"
        warnings.warn(f"{message}, such as {unseen[0]!r}; they count as errors", stacklevel=1)

    predicted = _predict(args, train, test)
    columns = {"set": test.names, "predicted": predicted}
    correct = accuracy = None
    if test.labels is not None:
        columns["label"] = test.labels
        correct = sum(a == b for a, b in zip(predicted, test.labels, strict=True))
        accuracy = correct / len(test)
    header, rows = list(columns), list(zip(*columns.values(), strict=True))

    if args.output:
        write_table(args.output, header, rows)
    if args.plot and test.labels is not None:
        _plot_confusion(args.plot, test.labels, predicted)
    if args.json:
        predictions = output.records(header, rows)
        output.print_json("classify", accuracy=accuracy, correct=correct, predictions=predictions)
        return
    if args.output:
        print(f"labelled {len(test)} sets; wrote {args.output}")
    else:
        output.print_table(header, rows)
    if accuracy is not None:
        print(f"accuracy: {accuracy:.1%} ({correct} of {len(test)})")


def _predict(args: argparse.Namespace, train: Sets, test: Sets) -> list[str]:
    from conedist.learn import ConeClassifier

    if args.subspace_dim:
        inputs.require_generators(train, "--subspace-dim")
    if args.reduce or args.subspace_dim:
        inputs.require_generators(test, "--reduce" if args.reduce else "--subspace-dim")
    queries = cones_of(test)
    classifier = ConeClassifier(
        r=args.r,
        reduce=args.reduce,
        pool=not args.no_pool,
        directed=args.directed,
        subspace_dim=args.subspace_dim,
        **options.solver_keywords(args),
    ).fit(cones_of(train), np.array(train.labels))
    predicted: list[str] = []
    with tqdm(total=len(test), unit="set", disable=not options.show_progress(), leave=False) as bar:
        for start in range(0, len(test), _SETS_A_STEP):
            labels = classifier.predict(queries[start : start + _SETS_A_STEP])
            predicted.extend(map(str, labels))
            bar.update(len(labels))
    return predicted


def _plot_confusion(path: Path, labels: list[str], predicted: list[str]) -> None:
    from conedist.plot import heatmap

    classes, codes = np.unique([*labels, *predicted], return_inverse=True)
    counts = np.zeros((len(classes), len(classes)), dtype=int)
    np.add.at(counts, (codes[: len(labels)], codes[len(labels) :]), 1)
    with output.saved_figure(path) as figure:
        axes = heatmap(counts, classes.tolist(), ax=figure.add_subplot())
        axes.set(xlabel="predicted", ylabel="label")
