"""The options that say how to read the inputs, and which input each of them is for."""

import argparse
import re
import shlex
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

from conedist._cli.notes import names_in, note_on
from conedist._cli.options import COUNT, Parser
from conedist._cli.output import say
from conedist._files import ReadOptions, Sets
from conedist._files.read import ARRAY_READERS, read_path
from conedist._files.space import Input, in_one_space
from conedist._files.text import TEXT_SUFFIXES, plain_name
from conedist._input.alignment import Missing
from conedist._input.names import listing
from conedist._input.no_data import NoDataWarning
from conedist._system.errors import FileError

#: A flag in the advice of a reader.
_ADVISED = re.compile(
    r"(?<!check )(?<!out )(?<!and )"
    r"--(key|set-axis|\w+-column|no-index|header|skip-rows|delimiter|decimal|encoding)\b"
)
_HEADED = re.compile(r"column (\d+) \('([^']+)'\) may not be")


class _Given(NamedTuple):
    """One use of an option. `only` is the number of its input, after `--for`."""

    field: str
    value: Any
    only: int | None


class _Record(argparse.Action):
    """Keeps every use of an option, in order."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        args.given = [*args.given, _Given(self.dest, value if self.nargs != 0 else True, args.only)]
        args.only = None


def _delimiter(text: str) -> str:
    mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)
    if len(mark) != 1:
        raise argparse.ArgumentTypeError(f"must be one character, tab or space, not {text!r}")
    return mark


def add_options(parser: Parser) -> None:
    """One flag for each field of ReadOptions, and two for the inputs together."""
    parser.set_defaults(given=[])
    about = (
        ".npy, .npz, .mat, .h5, .safetensors, .csv, .tsv, .txt (also .gz), .xlsx, .parquet, .ine,\n"
        ".ext, or a folder of them. `conedist inspect FILE` shows what is read.\n"
        "An option applies to every input, unless it follows --for. Two --key are for each input\n"
        "in turn."
    )
    group = parser.add_argument_group("input", about)

    def add(flag: str, **settings: Any) -> None:
        group.add_argument(flag, action=_Record, **settings)

    add("--columns", nargs=0, help="one generator is a column, not a row")
    add("--inequalities", nargs=0, help="a row a of a table or array says <a, x> >= 0")
    add("--sense", choices=("ge", "le"), help="with --inequalities: >= 0 (default) or <= 0")
    add("--key", metavar="NAME", help="the array, HDF5 group or sheet to read")
    add("--set-axis", choices=("first", "last"), help="the axis of a 3-D array that counts sets")
    add("--trust-values", nargs=0, help="give no warning that a value like -9999 may be no data")
    group.add_argument(
        "--missing",
        choices=get_args(Missing),
        default="error",
        help="a named coordinate that some set lacks is an error (default), is zero there, or is"
        " dropped from all; position ignores the names",
    )
    group.add_argument(
        "--for",
        dest="only",
        type=int,
        choices=(1, 2),
        help="the next option is for the first or the second input alone",
    )

    about = "Needed only where a message asks for them. COL is a heading, or a position from 1."
    group = parser.add_argument_group("tables", about)
    add("--set-column", metavar="COL", help="names each row's set (default: the heading set)")
    add("--label-column", metavar="COL", help="labels the sets (default: label or class)")
    add("--name-column", metavar="COL", help="names the rows (default: a first column of text)")
    add("--drop-column", metavar="COL", help="a column or an array to leave out; repeatable")
    add("--no-index", nargs=0, help="take nothing for row numbers or an axis")
    add("--header", choices=("yes", "no"), help="whether a first row of numbers is a header")
    add("--skip-rows", type=COUNT, metavar="N", help="ignore the first N lines")
    add("--delimiter", type=_delimiter, metavar="CHAR", help="one character, tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the code page, such as cp1252")


def count_keys(args: argparse.Namespace) -> int:
    return sum(given.field == "key" for given in args.given)


def _options_of(args: argparse.Namespace, count: int) -> list[ReadOptions]:
    if args.only is not None:
        raise ValueError("--for must come right before an option of the inputs, such as --columns")
    if any((given.only or 1) > count for given in args.given):
        raise ValueError("--for 2 needs a second input")
    fields: list[dict[str, Any]] = [{} for _ in range(count)]
    for field in {given.field for given in args.given}:
        uses = [given for given in args.given if given.field == field]
        shared = [given.value for given in uses if given.only is None]
        if field == "key" and len(shared) > count:
            raise ValueError(f"--key is given {len(shared)} times; give it once, or once an input")
        in_turn = field == "key" and len(shared) == count
        for i in range(count):
            own = [given.value for given in uses if given.only == i + 1]
            if field == "drop_column":
                fields[i][field] = (*shared, *own)
            elif values := own or (shared[i : i + 1] if in_turn else shared):
                fields[i][field] = values[-1]
    signed = [chosen for chosen in fields if "sense" in chosen]
    if signed and not any("inequalities" in chosen for chosen in signed):
        raise ValueError("--sense needs --inequalities for the same input")
    return [ReadOptions(**chosen) for chosen in fields]


def read_apart(args: argparse.Namespace, *paths: Path, exact: bool = False) -> list[Input]:
    """The sets of each path, in their own coordinates."""
    inputs, failures = [], {}
    for i, (path, options) in enumerate(zip(paths, _options_of(args, len(paths)), strict=True)):
        options = replace(options, exact=exact)
        try:
            inputs.append(Input(path, options, read_path(path, options)))
        except FileError as error:
            failures[i] = str(error)
    if failures:
        raise ValueError(_scoped(failures, paths, inputs))
    return inputs


def read(args: argparse.Namespace, *paths: Path, exact: bool = False) -> list[Sets]:
    """The sets of each path, all in one space. If `exact`, no number of a table is rounded."""
    return _together(read_apart(args, *paths, exact=exact), args.missing)


def _together(inputs: list[Input], missing: Missing) -> list[Sets]:
    found = in_one_space(inputs, missing)
    # That has warned in terms of the files, so the solvers need not. `main` undoes the filter.
    warnings.simplefilter("ignore", NoDataWarning)
    named = any(names_in(given.sets).get("coordinates") for given in inputs)
    for given, used in zip(inputs, found, strict=True):
        say("note", note_on(given.path, given.sets, used, named))
    return found


def require_generators(sets: Sets, purpose: str) -> None:
    for form in sets.forms or ():
        if form and form.inequalities:
            cause = f"{form.source} is given by inequalities, but {purpose} needs generators"
            raise ValueError(f"{cause}; list them with conedist convert IN -o OUT.ext")


def read_single_sets(args: argparse.Namespace, *paths: Path, exact: bool = False) -> list[Sets]:
    inputs = read_apart(args, *paths, exact=exact)
    for path, _, sets in inputs:
        if len(sets) != 1:
            advice = "use conedist pairwise" if len(paths) > 1 else "give each a file of its own"
            if sets.keyed:
                advice += f", or choose among {listing(sets.names)} with --key, once for each input"
            raise ValueError(f"{path} holds {len(sets)} sets, not one; {advice}")
    return _together(inputs, args.missing)


def _scoped(failures: dict[int, str], paths: tuple[Path, ...], read: list[Input]) -> str:
    """The first failure. Advice that suits only its own input would spoil the other one."""
    at = min(failures)
    cause, mark, advice = failures[at].partition("; ")
    in_folder = paths[at].is_dir() and _ADVISED.search(advice)
    note = " (options apply to every file of the folder)" if in_folder else ""
    suffixes = {plain_name(path).suffix.lower() for path in paths}
    unrelated = suffixes & ARRAY_READERS.keys() and suffixes & {*TEXT_SUFFIXES}
    if len(paths) == 1 or unrelated or failures.get(1 - at, "").partition("; ")[2] == advice:
        return cause + mark + advice + note
    if (headed := _HEADED.search(cause)) and any(_has(other.sets, headed[2]) for other in read):
        # The other input has that column too, although nothing gave it away there.
        by_heading = re.sub(
            rf"(?<=-column ){headed[1]}\b", lambda _: shlex.quote(headed[2]), advice
        )
        return cause + mark + by_heading + note
    if "names no single column" in cause or re.search("has no (array|sheet)", cause):
        advice += f"; if the option is for the other input, put --for {2 - at} before it"
    return cause + mark + _ADVISED.sub(rf"--for {at + 1} \g<0>", advice) + note


def _has(sets: Sets, heading: str) -> bool:
    rows = sets.rows(0)
    return heading in (*(rows.coordinates or ()), *(rows.generators or ()))
