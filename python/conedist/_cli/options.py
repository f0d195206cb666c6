"""The options that several commands share, and what they stand for."""

import argparse
import dataclasses
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, TypeAlias, get_args

from conedist._files import ReadOptions, Sets, read_sets
from conedist._files.sets import check_same_order
from conedist._solve.settings import TOL, Method

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"


class Parser(argparse.ArgumentParser):
    """A parser with one-line errors. It takes no abbreviations, which new flags would break."""

    def __init__(self, **settings: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"conedist: error: {message} (see {self.prog} --help)\n")


def add_command(
    commands: Commands, name: str, doc: str | None, run: Callable[[argparse.Namespace], None]
) -> Parser:
    """Add a command whose help is `doc`: a summary line, a description, then "examples:"."""
    description, heading, examples = (doc or "").partition("examples:")
    summary = description.partition("\n")[0]
    parser = commands.add_parser(
        name, help=summary, description=description, epilog=heading + examples
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.set_defaults(run=run)
    return parser


def number(kind: type, wanted: str, test: Callable[[float], bool]) -> Callable[[str], Any]:
    """An argument type whose error states the condition."""

    def convert(text: str) -> Any:
        try:
            if test(value := kind(text)):
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"must be {wanted}, not {text!r}")

    return convert


COUNT = number(int, "a whole number of at least 1", lambda n: n >= 1)
_POSITIVE = number(float, "a positive number", lambda x: 0 < x < math.inf)


def add_jobs(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "-j",
        "--jobs",
        type=number(int, "-1 or from 1 to 4096", lambda n: n == -1 or 1 <= n <= 4096),
        default=-1,
        metavar="N",
        help="threads (default: -1, all cores)",
    )


def add_solver_options(parser: Parser, batch: bool = True) -> None:
    group = parser.add_argument_group("solver")
    group.add_argument(
        "-r",
        type=number(float, "at least 1, or inf", lambda r: r >= 1),
        default=2.0,
        help="the r of Dis_r, from 1 to inf (default: 2)",
    )
    group.add_argument(
        "--method",
        choices=get_args(Method),
        default="auto",
        help="global goes on until each angle is proved (default: auto, a fixed amount of work)",
    )
    group.add_argument(
        "--tol",
        type=_POSITIVE,
        default=TOL,
        metavar="RADIANS",
        help="the gap that counts as proved (default: %(default)g)",
    )
    group.add_argument("--time-limit", type=_POSITIVE, metavar="SECONDS", help="for one angle")
    if batch:
        add_jobs(group)


def solver_keywords(args: argparse.Namespace) -> dict[str, Any]:
    keywords = {"method": args.method, "tol": args.tol, "time_limit": args.time_limit}
    return {**keywords, "n_jobs": args.jobs} if "jobs" in args else keywords


def show_progress() -> bool:
    return sys.stderr.isatty()


def _delimiter(text: str) -> str:
    mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)
    if len(mark) != 1:
        raise argparse.ArgumentTypeError(f"must be one character, tab or space, not {text!r}")
    return mark


def add_input_options(parser: Parser) -> None:
    """One flag for each field of ReadOptions."""
    about = ".npy, .npz, .mat, .csv, .tsv, .txt, or a folder of them. These apply to every input."
    add = parser.add_argument_group("input", about).add_argument
    add("--columns", action="store_true", help="one generator is a column, not a row")
    add("--key", metavar="NAME", help="the array to read from an .npz or .mat file")
    add("--set-axis", choices=("first", "last"), help="the axis of a 3-D array that counts sets")

    about = "Needed only where a message asks for them. COL is a heading, or a position from 1."
    add = parser.add_argument_group("text tables", about).add_argument
    add("--set-column", metavar="COL", help="names each row's set (default: the heading set)")
    add("--label-column", metavar="COL", help="labels the sets (default: label or class)")
    add("--drop-column", metavar="COL", action="append", default=[], help="ignored; repeatable")
    add("--no-index", action="store_true", help="take no column for row numbers")
    add("--header", choices=("yes", "no"), help="whether a first row of numbers is a header")
    add("--skip-rows", type=COUNT, default=0, metavar="N", help="ignore the first N lines")
    add("--delimiter", type=_delimiter, metavar="CHAR", help="one character, tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the code page, such as cp1252")


def read_inputs(args: argparse.Namespace, *paths: Path) -> list[Sets]:
    """Read each path with the input options, and check that all have the same dimension."""
    fields = dataclasses.fields(ReadOptions)
    options = ReadOptions(**{field.name: getattr(args, field.name) for field in fields})
    first, *others = inputs = [read_sets(path, options) for path in paths]
    for path, other in zip(paths[1:], others, strict=True):
        check_same_order(path, other, paths[0], first)
        if other.dimension != first.dimension:
            hint = ""
            if len(other.arrays[0]) == len(first.arrays[0]):
                hint = f"; they would agree {'without' if args.columns else 'with'} --columns"
            found = f"{paths[0]} is in dimension {first.dimension} and {path} in {other.dimension}"
            raise ValueError(found + hint)
    return inputs
