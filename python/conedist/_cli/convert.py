"""Write a cone as a file of cddlib and lrs.

An .ine file gets the inequalities, and an .ext file the generators. If IN holds the other
description, it is converted exactly. A polyhedron stays a polyhedron.

examples:
  conedist convert cube.ine -o cube.ext
  conedist convert rays.csv -o facets.ine
  conedist convert normals.csv --inequalities -o rays.ext
"""

import argparse
from pathlib import Path
from typing import Any

from conedist._cli import inputs, options, output
from conedist._files.cdd_sets import POLYHEDRON_SUFFIXES
from conedist._files.cdd_write import write_polyhedron
from conedist._files.cones import only_cone


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "convert", __doc__, run)
    add = parser.add_argument
    add("input", type=Path, metavar="IN", help="one cone or polyhedron")
    add("-o", "--output", type=Path, metavar="FILE", required=True, help=".ine or .ext")
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> None:
    output.check_outputs([args.input], args.output, POLYHEDRON_SUFFIXES)
    (sets,) = inputs.read_single_sets(args, args.input)
    form = sets.form(0)
    cone: Any = only_cone(sets, str(args.input))
    inequalities = args.output.suffix.lower() == ".ine"
    if inequalities != bool(form and form.inequalities):
        try:
            cone = cone.to_inequalities() if inequalities else cone.to_generators()
        except ValueError as error:
            raise ValueError(f"{args.input}: {error}") from None
    written = write_polyhedron(args.output, cone, over=bool(form and form.space == "polyhedron"))
    if args.json:
        representation = "H" if inequalities else "V"
        output.print_json("convert", representation=representation, **written._asdict())
        return
    kinds = ("inequalities", "equalities") if inequalities else ("generators", "lines")
    counts = f"{kinds[0]}: {written.rows - written.linearity}, {kinds[1]}: {written.linearity}"
    rounded = ", in double precision" if written.number_type == "real" else ""
    print(f"{counts}{rounded}; wrote {args.output}")
