"""The `conedist` command. Each subcommand is a module with `register` and `run`."""

import os
import sys
import warnings
from collections.abc import Sequence

from conedist._cli import (
    classify,
    convert,
    demo,
    distance,
    embed,
    explain,
    index,
    inspect,
    nearest,
    pairwise,
    verify,
)
from conedist._cli.options import Parser
from conedist._cli.output import QUIET, say
from conedist._core import __version__

_COMMANDS = (
    demo,
    inspect,
    distance,
    explain,
    pairwise,
    nearest,
    index,
    classify,
    verify,
    convert,
    embed,
)
_EXAMPLES = """\
examples:
  conedist demo
  conedist distance a.csv b.csv
  conedist explain new.csv old.csv
  conedist pairwise sets.npz -o d.npy
  conedist classify --help"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say("warning", message)
        warnings.simplefilter("always", UserWarning)
        try:
            status = _run(argv)
            sys.stdout.flush()
        except KeyboardInterrupt:
            say("error", "interrupted")
            return 130
        except BrokenPipeError:
            _abandon_stdout()
            return 141
        except MemoryError as error:
            say("error", f"out of memory. {error}")
            return 1
        except (
            ValueError,
            TypeError,
            OSError,
            ImportError,
            RuntimeError,
            ArithmeticError,
        ) as error:
            say("error", error)
            return 1
    return status


def _run(argv: Sequence[str] | None) -> int:
    parser = Parser(
        prog="conedist",
        description="Proved max-min angles and distances between convex cones.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"conedist {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in _COMMANDS:
        module.register(commands)
    if hasattr(sys.stdout, "reconfigure"):  # A name may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = parser.parse_args((sys.argv[1:] if argv is None else argv) or ["--help"])
    except SystemExit as stop:
        return int(stop.code or 0)
    QUIET.set(args.quiet)
    return args.run(args) or 0


def _abandon_stdout() -> None:
    """Keep the interpreter from reporting the closed pipe again when it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
