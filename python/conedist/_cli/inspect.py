"""Show what is read from a file, and what is left out.

Lists the sets, the names and where they came from, every line, column or array that is not
used, and the first rows. Give the input options that the other commands will get.

examples:
  conedist inspect spectra.csv --columns
  conedist inspect tokens.npz --key token_embeddings --json
"""

import argparse
from pathlib import Path

from conedist._cli import index, inputs, notes, options, output
from conedist._files import Sets
from conedist._files.values import warn_of_marks
from conedist._input.names import listing

_ROWS, _COLUMNS, _SETS, _NAMES = 5, 8, 10, 30


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "inspect", __doc__, run)
    parser.add_argument("file", type=Path, metavar="FILE", help="any input of the other commands")
    inputs.add_options(parser)


def run(args: argparse.Namespace) -> None:
    if index.is_index(args.file):
        index.inspect(args)
        return
    (given,) = inputs.read_apart(args, args.file)
    warn_of_marks(*given)
    sets = given.sets
    header = ["set", "rows", "coordinates", *["label"] * bool(sets.labels)]
    table = [
        [name, *notes.shape_of(sets, i), *(sets.labels or [])[i : i + 1]]
        for i, name in enumerate(sets.names)
    ]
    names = notes.names_in(sets)
    if args.json:
        output.print_json(
            "inspection",
            sets=output.records(header, table),
            names=names,
            sources=sets.sources,
            left_out=sets.left_out,
            first_rows=sets.rows(0).values[:_ROWS].astype(float).tolist(),
        )
        return
    print(f"{args.file}: {notes.size_of(sets)}", *notes.spaces_of(sets), sep="\n")
    for role in "coordinates", "generators", "sets", "labels":
        if role in names:
            shown = listing(names[role], _NAMES) or "numbered in order"
            print(f"{role}, from {sets.sources[role]}: {shown}")
        elif role == "coordinates":
            print("coordinates: no names, so they are matched by position")
    print("left out:" if sets.left_out else "left out: nothing", *sets.left_out, sep="\n  ")
    if len(sets) > 1:
        print()
        output.print_table(header, [list(map(str, row)) for row in table[:_SETS]])
        if len(sets) > _SETS:
            print(f"and {len(sets) - _SETS} more, which --json lists")
    print()
    _print_first_rows(sets)


def _print_first_rows(sets: Sets) -> None:
    rows = sets.rows(0)
    height, width = rows.values.shape
    coordinates = rows.coordinates or tuple(map(str, range(width)))
    more = ["..."] * (width > _COLUMNS)
    names = rows.generators or map(str, range(height))
    shown = zip(names, rows.values[:_ROWS, :_COLUMNS].astype(float), strict=False)
    lines = [[name, *(f"{x + 0:.6g}" for x in row), *more] for name, row in shown]
    output.print_table([sets.names[0], *coordinates[:_COLUMNS], *more], lines)
    if height > _ROWS:
        print(f"and {height - _ROWS} more rows")
