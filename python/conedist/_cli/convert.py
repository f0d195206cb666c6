"""Write a cone as a file of cddlib and lrs.

An .ine file gets the inequalities, and an .ext file the generators. If IN holds the other
description, it is converted. The numbers of a text file, and integers, stay
exact. A polyhedron stays a polyhedron.

examples:
  conedist convert cube.ine -o cube.ext
  conedist convert rays.csv -o facets.ine
  conedist convert normals.csv --inequalities -o rays.ext
"""

import argparse
from pathlib import Path

from conedist._cli import inputs, options, output
from conedist._files.cdd.sets import POLYHEDRON_SUFFIXES
from conedist._files.cdd.write import write_polyhedron
from conedist._files.conversion import described
from conedist._input.names import listing


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "convert", __doc__, run)
    add = parser.add_argument
    add("input", type=Path, metavar="IN", help="one cone or polyhedron")
    add("-o", "--output", type=Path, metavar="FILE", required=True, help=".ine or .ext")
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> None:
    output.check_outputs([args.input], args.output, POLYHEDRON_SUFFIXES)
    (sets,) = inputs.read_single_sets(args, args.input, exact=True)
    inequalities = args.output.suffix.lower() == ".ine"
    written = write_polyhedron(args.output, *described(sets, str(args.input), inequalities))
    if names := sets.rows(0).coordinates:
        order = f"its coordinates are, in this order, {listing(names)}"
        output.say("note", f"{args.output} has no names; {order}")
    if args.json:
        representation = "H" if inequalities else "V"
        output.print_json("convert", representation=representation, **written._asdict())
        return
    kinds = ("inequalities", "equalities") if inequalities else ("generators", "lines")
    counts = f"{kinds[0]}: {written.rows - written.linearity}, {kinds[1]}: {written.linearity}"
    rounded = ", in double precision" if written.number_type == "real" else ""
    print(f"{counts}{rounded}; wrote {args.output}")
