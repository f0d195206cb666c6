"""The options that several commands share, and what they stand for."""

import argparse
import math
import sys
from collections.abc import Callable
from typing import Any, NoReturn, TypeAlias, get_args

from conedist._solve.settings import TOL, Method, Reduce

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"


class Parser(argparse.ArgumentParser):
    """A parser with one-line errors. It takes no abbreviations, which new flags would break."""

    def __init__(self, **settings: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"conedist: error: {message} (see {self.prog} --help)\n")


def add_command(
    commands: Commands, name: str, doc: str | None, run: Callable[[argparse.Namespace], int | None]
) -> Parser:
    """Add a command whose help is `doc`: a summary line, a description, then "examples:"."""
    description, heading, examples = (doc or "").partition("examples:")
    summary = description.partition("\n")[0]
    parser = commands.add_parser(
        name, help=summary, description=description, epilog=heading + examples
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("-q", "--quiet", action="store_true", help="print no notes on stderr")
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
POSITIVE = number(float, "a positive number", lambda x: 0 < x < math.inf)


def add_jobs(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "-j",
        "--jobs",
        type=number(int, "-1 or from 1 to 4096", lambda n: n == -1 or 1 <= n <= 4096),
        default=-1,
        metavar="N",
        help="threads (default: -1, all cores)",
    )


def add_reduce(parser: "argparse._ActionsContainer", purpose: str) -> None:
    parser.add_argument("--reduce", choices=get_args(Reduce), help=purpose)


def add_r(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "-r",
        type=number(float, "at least 1, or inf", lambda r: r >= 1),
        default=2.0,
        help="the r of Dis_r, from 1 to inf (default: 2)",
    )


def add_solver_options(parser: Parser, with_r: bool = True) -> None:
    group = parser.add_argument_group("solver")
    if with_r:
        add_r(group)
    group.add_argument(
        "--method",
        choices=get_args(Method),
        default="auto",
        help="global goes on until each angle is proved (default: auto, a fixed amount of work)",
    )
    group.add_argument(
        "--tol",
        type=POSITIVE,
        default=TOL,
        metavar="RADIANS",
        help="the gap that counts as proved (default: %(default)g)",
    )
    group.add_argument("--time-limit", type=POSITIVE, metavar="SECONDS", help="for one angle")
    add_jobs(group)


def solver_keywords(args: argparse.Namespace) -> dict[str, Any]:
    return {
        "method": args.method,
        "tol": args.tol,
        "time_limit": args.time_limit,
        "n_jobs": args.jobs,
    }


def show_progress() -> bool:
    return sys.stderr.isatty()
