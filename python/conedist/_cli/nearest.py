"""Find each set's nearest sets.

For each set of SETS, lists the k sets of GALLERY with the least Dis_r, or all within a
radius. With no GALLERY, each set is looked up among the others of SETS. Until the file
given with -o is complete, the job is kept in the folder FILE.checkpoint, for --resume.
GALLERY may be an index, from `conedist index build`.

examples:
  conedist nearest query.csv gallery.npz
  conedist nearest query.csv gallery.index -k 10
  conedist nearest queries/ gallery/ -k 3 -o nearest.csv
  conedist nearest sets.npz --radius 0.05 -o duplicates.csv --resume
  conedist nearest sets.npz -k 10 --reduce mean
"""

import argparse
import math
import warnings
from collections.abc import Iterator, Sequence, Sized
from pathlib import Path
from typing import Any, NamedTuple

from conedist._cli import index, inputs, jobs, options, output
from conedist._files import TABLE_SUFFIXES, Sets, write_table
from conedist._files.cones import cones_of
from conedist._index.checkpoint import SearchCheckpoint
from conedist._index.index import ConeIndex
from conedist._index.question import GAP, INDEX, QUERY, VALUE, Question, ranks_in
from conedist._index.search import Search
from conedist._input.arrays import Array
from conedist._jobs.run import run_job
from conedist._solve.result import Unproved
from conedist._solve.settings import KELLEY_MAX_ITER, KELLEY_TOL, Settings, settings_from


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
    k, radius = (args.k or 1, math.inf) if args.radius is None else (0, args.radius)
    question = Question(k, radius, args.r, args.reduce)
    settings = settings_from(
        kelley_tol=KELLEY_TOL, kelley_max_iter=KELLEY_MAX_ITER, **options.solver_keywords(args)
    )
    find = _in_index if args.gallery and index.is_index(args.gallery) else _in_sets
    _report(args, question, find(args, paths, question, settings))


class _Listing(NamedTuple):
    """A table of neighbours, and what to call its queries and each of its rows."""

    table: Array
    queries: list[str]
    names: Sequence[Any]
    labels: Sequence[str] | None

    @property
    def header(self) -> list[str]:
        return ["set", "rank", "neighbour", "distance", *(["label"] * (self.labels is not None))]

    def rows(self) -> Iterator[list[Any]]:
        for i, (row, rank) in enumerate(
            zip(self.table, ranks_in(self.table).tolist(), strict=True)
        ):
            label = [] if self.labels is None else [self.labels[i]]
            yield [
                self.queries[int(row[QUERY])],
                rank + 1,
                self.names[i],
                float(row[VALUE]),
                *label,
            ]


def _require_enough(args: argparse.Namespace, k: int, queries: Sets, gallery: Sized) -> None:
    if args.gallery and k > len(gallery):
        raise ValueError(f"-k is {k}, but {args.gallery} holds only {len(gallery)} sets")
    if not args.gallery and k >= len(queries):
        raise ValueError(f"-k is {k}, but each set of {args.queries} has {len(queries) - 1} others")
    if args.reduce:
        inputs.require_generators(queries, "--reduce")


def _in_index(
    args: argparse.Namespace, paths: list[Path], question: Question, settings: Settings
) -> _Listing:
    if args.scheduler is not None or args.resume:
        raise ValueError("an index is searched in one go; leave out --scheduler and --resume")
    (queries,), gallery = inputs.read(args, args.queries), ConeIndex.load(args.gallery)
    _require_enough(args, question.k, queries, gallery)
    cones = index.named_cones(queries)
    found = gallery._find(cones, question, None, settings, options.show_progress(), args.missing)
    keys = found.keys.tolist()
    labels = list(map(gallery._label, keys))
    shown = [label or "" for label in labels] if any(labels) else None
    listing = _Listing(found.table, queries.names, keys, shown)
    if args.output:
        write_table(args.output, listing.header, listing.rows())
    return listing


def _in_sets(
    args: argparse.Namespace, paths: list[Path], question: Question, settings: Settings
) -> _Listing:
    found = inputs.read(args, *paths)
    queries, gallery = found[0], found[-1]
    _require_enough(args, question.k, queries, gallery)
    others = cones_of(gallery) if args.gallery else None
    search = Search(cones_of(queries), others, question, settings)

    def listed() -> _Listing:
        table = search.neighbours.table()
        places = table[:, INDEX].astype(int).tolist()
        labels = [gallery.labels[j] for j in places] if gallery.labels else None
        return _Listing(table, queries.names, [gallery.names[j] for j in places], labels)

    progress = options.show_progress()
    with jobs.connected(args, search) as cluster:
        if args.output:
            checkpoint = SearchCheckpoint(args.output, search, jobs.kernel_of(cluster))
            with checkpoint.opened(args.resume):
                jobs.say_where_it_resumes(args, search, "search")
                run_job(search, search.neighbours, progress, cluster, checkpoint.after_tile)
                listing = listed()
                write_table(args.output, listing.header, listing.rows())
                return listing
        run_job(search, search.neighbours, progress, cluster)
    return listed()


def _report(args: argparse.Namespace, question: Question, listing: _Listing) -> None:
    tally, k, header, rows = Unproved(args.tol), question.k, listing.header, listing.rows()
    tally.add(listing.table[:, GAP])
    if args.json:
        rule = {"reduce": args.reduce} if args.reduce else {"r": args.r}
        output.print_json("nearest", **rule, neighbours=output.records(header, rows))
    elif args.output:
        what = f"the {k} nearest for each" if k else f"{tally.total} within {args.radius:g}"
        print(f"{what} of {len(listing.queries)} sets; wrote {args.output}")
    else:
        output.print_table(header, rows)
    if tally.count and args.method in ("auto", "global"):
        cause = f"{tally.count} distances are lower bounds, with gaps up to {tally.widest:.2g} rad"
        warnings.warn(f"{cause}; {output.advice(args.method)}", stacklevel=1)
