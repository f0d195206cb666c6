"""Compute the distance matrix of many sets.

Entry (i, j) is Dis_r between set i of SETS and set j of OTHER, or of SETS again.
The matrix is printed, or written to the file given with -o. Until that file is
complete, the job is kept in the folder FILE.checkpoint, for --resume.

examples:
  conedist pairwise sets.npz -o d.npy
  conedist pairwise folder/ -r 1 -o d.csv --plot d.png
  conedist pairwise queries.mat gallery.mat --columns --angles -o angles.mat
  conedist pairwise sets.npz --reduce mean -o angles.npy
  conedist pairwise many.npy -o d.npy --condensed --resume
"""

import argparse
import math
import sys
import time
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from conedist._cli import inputs, jobs, options, output
from conedist._files import Sets, write_matrix
from conedist._files.cones import cones_of
from conedist._files.sets import Array
from conedist._jobs.job import Job
from conedist._jobs.run import run_job
from conedist._matrix.checkpoint import MatrixCheckpoint
from conedist._matrix.store import new_store, stored_shape
from conedist._solve.settings import (
    KELLEY_MAX_ITER,
    KELLEY_TOL,
    settings_from,
    settings_without_proof,
)
from conedist._system.errors import FileError
from conedist._system.memory import require_memory, size_text

if TYPE_CHECKING:
    from conedist._jobs.cluster import Cluster

#: The formats that hold the upper bounds too.
_WITH_BOUNDS = (".npz", ".mat")
#: About the memory that an entry takes as Python objects and text, and in a heat map.
_BYTES_TO_PRINT = 100
_BYTES_TO_PLOT = 24


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "pairwise", __doc__, run)
    add = parser.add_argument
    add("sets", type=Path, metavar="SETS", help="the sets of the rows")
    add("other", type=Path, metavar="OTHER", nargs="?", help="the sets of the columns")
    add("-o", "--output", type=Path, metavar="FILE", help=".npy, .npz, .mat, .csv or .tsv")
    quantity = parser.add_mutually_exclusive_group()
    quantity.add_argument(
        "--angles", action="store_true", help="give the directed angles, in radians, not Dis_r"
    )
    options.add_reduce(quantity, "give this of the angles from a set's generators to the other")
    add("--plot", type=Path, metavar="FILE", help="draw a heat map: .png, .svg or .pdf")
    add = jobs.add_options(parser).add_argument
    add("--condensed", action="store_true", help="write the upper triangle as SciPy's vector")
    options.add_solver_options(parser)
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> None:
    suffix = args.output.suffix.lower() if args.output else ""
    if args.other is None and inputs.count_keys(args) == 2:
        args.other = args.sets  # two arrays of one file
    _check_flags(args, suffix)
    paths = [path for path in (args.sets, args.other) if path is not None]
    output.check_outputs(paths, args.output, plot=args.plot)
    found = inputs.read(args, *paths)
    sets = {"names": found[0].names, "column_names": found[-1].names}
    details = _details(args)

    start = time.perf_counter()
    job = _job(args, found, suffix)
    _check_sizes(args, job, suffix)
    with jobs.connected(args, job) as cluster:
        if args.output:
            planes = _compute_to_file(args, job, cluster, sets, details)
        else:
            printing = _BYTES_TO_PRINT * math.prod(job.shape)
            store = new_store(job, False, printing, "write it to a file with -o FILE.npy")
            run_job(job, store, options.show_progress(), cluster)
            planes = store.planes
    seconds = time.perf_counter() - start

    if args.plot:
        from conedist.plot import heatmap

        with output.saved_figure(args.plot) as figure:
            axes = heatmap(planes[0], found[0].names, found[-1].names, figure.add_subplot())
            axes.set_title(details["quantity"])
    _report(args, job, planes, seconds, sets, details)


def _details(args: argparse.Namespace) -> dict[str, Any]:
    if args.reduce:
        return {"quantity": f"{args.reduce} generator angle"}
    quantity = "Theta" if args.angles else f"Dis_{args.r:g}"
    return {"quantity": quantity, "method": args.method, "tol": args.tol}


def _job(args: argparse.Namespace, found: list[Sets], suffix: str) -> Job:
    X, Y = cones_of(found[0]), cones_of(found[1]) if args.other else None
    if args.reduce:
        inputs.require_generators(found[0], "--reduce")
        return Job(X, Y, None, settings_without_proof(args.jobs), False, reduce=args.reduce)
    settings = settings_from(
        kelley_tol=KELLEY_TOL, kelley_max_iter=KELLEY_MAX_ITER, **options.solver_keywords(args)
    )
    bounds = not args.output or suffix in _WITH_BOUNDS
    return Job(X, Y, None if args.angles else args.r, settings, bounds)


def _check_flags(args: argparse.Namespace, suffix: str) -> None:
    jobs.check_flags(args)
    if args.condensed:
        unsuited = {"OTHER": args.other, "--angles": args.angles, "--reduce": args.reduce}
        for name, given in (*unsuited.items(), ("--plot", args.plot)):
            if given:
                raise ValueError(f"--condensed is half of a symmetric matrix: it takes no {name}")
        if suffix not in (".npy", *_WITH_BOUNDS):
            raise ValueError("--condensed needs -o with a file that ends in .npy, .npz or .mat")


def _check_sizes(args: argparse.Namespace, job: Job, suffix: str) -> None:
    """Refuse now what would fail during the work, or after it."""
    entries = math.prod(stored_shape(job, args.condensed))
    if suffix == ".mat":
        if 8 * entries >= 2**31:
            cause = f"holds arrays of up to 2 GiB, and this one has {size_text(8 * entries)}"
            raise FileError(args.output, f"{cause}; write .npy or .npz")
        require_memory(8 * entries, "writing a .mat file", "write .npy or .npz")
    if args.plot:
        require_memory(_BYTES_TO_PLOT * entries, "the heat map", "leave out --plot")


def _compute_to_file(
    args: argparse.Namespace,
    job: Job,
    cluster: "Cluster | None",
    sets: dict[str, list[str]],
    details: dict[str, Any],
) -> list[Array]:
    """Write the output, and return the matrix if it is to be drawn."""
    checkpoint = MatrixCheckpoint(args.output, job, args.condensed, jobs.kernel_of(cluster))
    with checkpoint.opened(args.resume):
        jobs.say_where_it_resumes(args, job, "matrix")
        store = checkpoint.store
        run_job(job, store, options.show_progress(), cluster, checkpoint.after_tile)
        if args.output.suffix.lower() == ".npy":
            checkpoint.rename_to_output()
            return [np.load(args.output, mmap_mode="r")] if args.plot else []
        names = sets["names"], sets["column_names"]
        upper = {"upper": store.planes[1]} if len(store.planes) == 2 else {}
        write_matrix(args.output, store.planes[0], *names, details | upper)
        return [np.array(store.planes[0])] if args.plot else []


def _report(
    args: argparse.Namespace,
    job: Job,
    planes: list[Array],
    seconds: float,
    sets: dict[str, list[str]],
    details: dict[str, Any],
) -> None:
    tally = job.tally(args.condensed)
    proof: dict[str, Any] = {"entries": tally.total}
    if not args.reduce:
        proof.update(proved=tally.total - tally.count, widest_gap=tally.widest)
    summary = summarise(details["quantity"], job, proof, seconds)
    if args.json:
        printed = zip(("matrix", "upper"), [] if args.output else planes, strict=False)
        values = {name: plane.tolist() for name, plane in printed}
        output.print_json("pairwise", **details, **proof, seconds=seconds, **sets, **values)
    elif args.output:
        print(f"{summary}; wrote {args.output}")
    else:
        rows = zip(sets["names"], planes[0].tolist(), strict=True)
        output.print_table(["set", *sets["column_names"]], ([name, *row] for name, row in rows))
        print(summary, file=sys.stderr)
    if tally.count:
        bounds = f"{tally.count} entries are lower bounds, with gaps up to {tally.widest:.2g} rad"
        warnings.warn(f"{bounds}; {output.advice(args.method)}", stacklevel=1)


def summarise(quantity: str, matrix: Array | Job, proof: dict[str, Any], seconds: float) -> str:
    summary = f"{matrix.shape[0]} x {matrix.shape[1]} matrix of {quantity} in {seconds:.2f} s"
    if "proved" in proof:
        summary += f": {proof['proved']} of {proof['entries']} entries proved"
    return summary
