"""Find the nearest sets of a gallery.

For each set of QUERIES, lists the k sets of GALLERY with the least Dis_r.

examples:
  conedist nearest query.csv gallery.npz
  conedist nearest queries/ gallery/ -k 3 -o nearest.csv
"""

import argparse
from pathlib import Path
from typing import Any

from conedist._cli import inputs, options, output
from conedist._files import TABLE_SUFFIXES, write_table
from conedist._files.cones import cones_of
from conedist._matrix.nearest import nearest_cones


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "nearest", __doc__, run)
    add = parser.add_argument
    add("queries", type=Path, metavar="QUERIES", help="the sets to look up")
    add("gallery", type=Path, metavar="GALLERY", help="the sets to search")
    add("-k", type=options.COUNT, default=1, help="neighbours for each query (default: 1)")
    add("-o", "--output", type=Path, metavar="FILE", help="write the table: .csv or .tsv")
    options.add_solver_options(parser)
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> None:
    paths = args.queries, args.gallery
    output.check_outputs(paths, args.output, TABLE_SUFFIXES)
    queries, gallery = inputs.read(args, *paths)
    if args.k > len(gallery):
        raise ValueError(f"-k is {args.k}, but {args.gallery} holds only {len(gallery)} sets")
    keywords = {**options.solver_keywords(args), "progress": options.show_progress()}
    distances, indices = nearest_cones(
        cones_of(queries), cones_of(gallery), k=args.k, r=args.r, **keywords
    )
    header = ["set", "rank", "neighbour", "distance", *(["label"] if gallery.labels else [])]
    rows: list[list[Any]] = [
        [name, rank + 1, gallery.names[j], float(distances[i, rank])]
        + ([gallery.labels[j]] if gallery.labels else [])
        for i, name in enumerate(queries.names)
        for rank, j in enumerate(indices[i])
    ]
    if args.output:
        write_table(args.output, header, rows)
    if args.json:
        output.print_json("nearest", r=args.r, neighbours=output.records(header, rows))
    elif args.output:
        print(f"the {args.k} nearest for each of {len(queries)} sets; wrote {args.output}")
    else:
        output.print_table(header, rows)
