"""Find each set's nearest sets.

For each set of SETS, lists the k sets of GALLERY with the least Dis_r, or all within a
radius. With no GALLERY, each set is looked up among the others of SETS. Until the file
given with -o is complete, the job is kept in the folder FILE.checkpoint, for --resume.

examples:
  conedist nearest query.csv gallery.npz
  conedist nearest queries/ gallery/ -k 3 -o nearest.csv
  conedist nearest sets.npz --radius 0.05 -o duplicates.csv --resume
  conedist nearest sets.npz -k 10 --reduce mean
"""

import argparse
import math
import warnings
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from conedist._cli import inputs, jobs, options, output
from conedist._files import TABLE_SUFFIXES, Sets, write_table
from conedist._files.cones import cones_of
from conedist._matrix.checkpoint import SearchCheckpoint
from conedist._matrix.run import run_job
from conedist._matrix.search import QUERY, Search
from conedist._solve.settings import KELLEY_MAX_ITER, KELLEY_TOL, settings_from


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "nearest", __doc__, run)
    add = parser.add_argument
    add("queries", type=Path, metavar="SETS", help="the sets to look up")
    add("gallery", type=Path, metavar="GALLERY", nargs="?", help="the sets to search")
    extent = parser.add_mutually_exclusive_group().add_argument
    extent("-k", type=options.COUNT, help="neighbours for each set (default: 1)")
    radius = options.number(float, "a number of at least 0", lambda x: 0 <= x < math.inf)
    extent("--radius", type=radius, metavar="R", help="list all that are no further than this")
    options.add_reduce(parser, "go by this of the angles from a set's generators to the other")
    add("-o", "--output", type=Path, metavar="FILE", help="write the table: .csv or .tsv")
    jobs.add_options(parser)
    options.add_solver_options(parser)
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> None:
    if args.gallery is None and inputs.count_keys(args) == 2:
        args.gallery = args.queries  # two arrays of one file
    jobs.check_flags(args)
    paths = [path for path in (args.queries, args.gallery) if path is not None]
    output.check_outputs(paths, args.output, TABLE_SUFFIXES)
    found = inputs.read(args, *paths)
    queries, gallery = found[0], found[-1]
    search = _search(args, queries, gallery)
    header = ["set", "rank", "neighbour", "distance", *(["label"] if gallery.labels else [])]
    progress = options.show_progress()
    with jobs.connected(args, search) as cluster:
        if args.output:
            checkpoint = SearchCheckpoint(args.output, search, jobs.kernel_of(cluster))
            with checkpoint.opened(args.resume):
                jobs.say_where_it_resumes(args, search, "search")
                run_job(search, search.neighbours, progress, cluster, checkpoint.after_tile)
                write_table(args.output, header, _rows(search, queries, gallery))
        else:
            run_job(search, search.neighbours, progress, cluster)
    _report(args, search, header, _rows(search, queries, gallery))


def _search(args: argparse.Namespace, queries: Sets, gallery: Sets) -> Search:
    k, radius = (args.k or 1, math.inf) if args.radius is None else (0, args.radius)
    if args.gallery and k > len(gallery):
        raise ValueError(f"-k is {k}, but {args.gallery} holds only {len(gallery)} sets")
    if not args.gallery and k >= len(queries):
        raise ValueError(f"-k is {k}, but each set of {args.queries} has {len(queries) - 1} others")
    if args.reduce:
        inputs.require_generators(queries, "--reduce")
    settings = settings_from(
        kelley_tol=KELLEY_TOL, kelley_max_iter=KELLEY_MAX_ITER, **options.solver_keywords(args)
    )
    others = cones_of(gallery) if args.gallery else None
    return Search(cones_of(queries), others, k, radius, args.r, args.reduce, settings)


def _rows(search: Search, queries: Sets, gallery: Sets) -> Iterator[list[Any]]:
    for i, found in groupby(search.neighbours.table(), lambda row: int(row[QUERY])):
        for rank, (_, j, distance, _) in enumerate(found, 1):
            label = [gallery.labels[int(j)]] if gallery.labels else []
            yield [queries.names[i], rank, gallery.names[int(j)], float(distance), *label]


def _report(
    args: argparse.Namespace, search: Search, header: list[str], rows: Iterator[list[Any]]
) -> None:
    tally, k = search.unproved_neighbours(), search.neighbours.k
    if args.json:
        rule = {"reduce": args.reduce} if args.reduce else {"r": args.r}
        output.print_json("nearest", **rule, neighbours=output.records(header, rows))
    elif args.output:
        what = f"the {k} nearest for each" if k else f"{tally.total} within {args.radius:g}"
        print(f"{what} of {search.shape[0]} sets; wrote {args.output}")
    else:
        output.print_table(header, rows)
    if tally.count and args.method in ("auto", "global"):
        cause = f"{tally.count} distances are lower bounds, with gaps up to {tally.widest:.2g} rad"
        warnings.warn(f"{cause}; {output.advice(args.method)}", stacklevel=1)
