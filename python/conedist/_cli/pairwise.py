"""Compute the distance matrix of many sets.

Entry (i, j) is Dis_r between set i of SETS and set j of OTHER, or of SETS again.
The matrix is printed, or written to the file given with -o.

examples:
  conedist pairwise sets.npz -o d.npy
  conedist pairwise folder/ -r 1 -o d.csv --plot d.png
  conedist pairwise queries.mat gallery.mat --columns --angles -o angles.mat
"""

import argparse
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import conedist as cd

from .._files import Sets, write_matrix
from .._files.sets import Array
from . import options, output


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "pairwise", __doc__, run)
    add = parser.add_argument
    add("sets", type=Path, metavar="SETS", help="the sets of the rows")
    add("other", type=Path, metavar="OTHER", nargs="?", help="the sets of the columns")
    add("-o", "--output", type=Path, metavar="FILE", help=".npy, .npz, .mat, .csv or .tsv")
    add("--angles", action="store_true", help="give the directed angles, in radians, not Dis_r")
    add("--plot", type=Path, metavar="FILE", help="draw a heat map: .png, .svg or .pdf")
    options.add_solver_options(parser)
    options.add_input_options(parser)


def run(args: argparse.Namespace) -> None:
    paths = [path for path in (args.sets, args.other) if path is not None]
    output.check_outputs(paths, args.output, plot=args.plot)
    inputs = options.read_inputs(args, *paths)
    names, column_names = inputs[0].names, inputs[-1].names

    start = time.perf_counter()
    matrix, upper = _compute(args, inputs)
    seconds = time.perf_counter() - start

    quantity = "Theta" if args.angles else f"Dis_{args.r:g}"
    details = {"quantity": quantity, "method": args.method, "tol": args.tol}
    if args.output:
        write_matrix(args.output, matrix, names, column_names, {**details, "upper": upper})
    if args.plot:
        from ..plot import heatmap

        with output.saved_figure(args.plot) as figure:
            heatmap(matrix, names, column_names, figure.add_subplot()).set_title(quantity)

    proof = count_proved(matrix, upper, args.tol, None if args.angles else args.r)
    if args.json:
        values = {} if args.output else {"matrix": matrix.tolist(), "upper": upper.tolist()}
        sets = {"names": names, "column_names": column_names}
        output.print_json("pairwise", **details, **proof, seconds=seconds, **sets, **values)
    else:
        if not args.output:
            rows = ([name, *row] for name, row in zip(names, matrix.tolist(), strict=True))
            output.print_table(["set", *column_names], rows)
        summary = summarise(quantity, matrix, proof, seconds)
        if args.output:
            print(f"{summary}; wrote {args.output}")
        else:
            print(summary, file=sys.stderr)
    if unproved := proof["entries"] - proof["proved"]:
        bounds = f"{unproved} entries are lower bounds, at most {proof['widest_gap']:.2g} too small"
        warnings.warn(f"{bounds}; {output.advice(args.method)}", stacklevel=1)


def _compute(args: argparse.Namespace, inputs: list[Sets]) -> tuple[Array, Array]:
    keywords = {**options.solver_keywords(args), "progress": options.show_progress()}
    X, Y = inputs[0].arrays, inputs[1].arrays if args.other else None
    if args.angles:
        lower, upper = cd.pairwise_angles(X, Y, return_bounds=True, **keywords)
    else:
        lower, upper = cd.pairwise_distances(X, Y, r=args.r, return_bounds=True, **keywords)
    return lower, upper


def count_proved(matrix: Array, upper: Array, tol: float, r: float | None) -> dict[str, Any]:
    """Count the proved entries of a matrix of Dis_r, or of angles if `r` is None, row by row.

    2 sin(Θ/2) has slope at most 1, so two angles within tol put Dis_r within |(tol, tol)|_r.
    """
    allowed = tol if r is None else tol * 2 ** (1 / r)
    proved, widest = 0, 0.0
    for lower_row, upper_row in zip(matrix, upper, strict=True):
        gaps = upper_row - lower_row
        proved += int(np.count_nonzero(gaps <= allowed))
        widest = max(widest, float(gaps.max()))
    return {"entries": matrix.size, "proved": proved, "widest_gap": widest}


def summarise(quantity: str, matrix: Array, proof: dict[str, Any], seconds: float) -> str:
    return (
        f"{len(matrix)} x {matrix.shape[1]} matrix of {quantity} in {seconds:.2f} s: "
        f"{proof['proved']} of {proof['entries']} entries proved"
    )
