"""What commands print and draw."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from conedist._files import MATRIX_SUFFIXES, stamp
from conedist._system.atomic import atomic_path, check_target
from conedist._system.extras import needs_extra
from conedist._system.text import aligned_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Whether the running command was given --quiet.
QUIET = ContextVar("quiet", default=False)


def say(kind: str, message: object) -> None:
    """Print one line on stderr, above the progress bar if there is one."""
    if kind == "note" and QUIET.get():
        return
    line = " ".join(part.strip() for part in str(message).splitlines())
    printable = line.encode(errors="backslashreplace").decode()
    tqdm.write(f"conedist: {kind}: {printable}", file=sys.stderr)


def print_json(kind: str, **entries: Any) -> None:
    if entries.get("r") == math.inf:
        entries["r"] = "inf"  # JSON has no infinity.
    print(json.dumps({**stamp(kind), **entries}, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """Print aligned columns, with distances to six decimals."""
    lines = [[f"{c:.6f}" if isinstance(c, float) else str(c) for c in r] for r in [header, *rows]]
    for line in aligned_lines(lines):
        print(line)


def check_outputs(
    inputs: Sequence[Path],
    output: Path | None = None,
    suffixes: Sequence[str] = MATRIX_SUFFIXES,
    plot: Path | None = None,
) -> None:
    """Refuse, before any work, an output that cannot be written or lacks its extra."""
    if output is not None:
        check_target(output, suffixes, inputs)
        if output.suffix.lower() == ".mat":
            with needs_extra("mat", "Writing .mat files"):
                import scipy.io  # noqa: F401
    if plot is not None:
        check_target(plot, (".png", ".svg", ".pdf"), inputs)
        with needs_extra("plot", "--plot"):
            import matplotlib  # noqa: F401


@contextmanager
def saved_figure(path: Path) -> Iterator["Figure"]:
    """Yield a figure that needs no display, and then save it."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 6), layout="constrained")
    yield figure
    with atomic_path(path) as temporary:
        figure.savefig(temporary, format=path.suffix[1:].lower(), dpi=150)


def advice(method: str) -> str:
    """What to do about values that this method left unproved."""
    if method.endswith("global"):
        return "a longer --time-limit or a larger --tol may prove more"
    return "--method global works on until it has a proof"


def records(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[dict[str, Any]]:
    """A table as JSON holds it: one object a row."""
    return [dict(zip(header, row, strict=True)) for row in rows]
