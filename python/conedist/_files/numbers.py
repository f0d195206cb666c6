"""Numbers as tables spell them: a decimal point or comma, and marks between thousands."""

import re
from pathlib import Path

import numpy as np

from conedist._files.sets import Array
from conedist._system.errors import FileError

_GROUP_MARKS = " '’\u00a0\u202f"


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}{_GROUP_MARKS}][0-9]{{3}})+)"
    exponent = r"(?:[eE][-+−]?[0-9]+|[dD][-+][0-9]+)?"  # D is Fortran's.
    return re.compile(rf"[-+−]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){exponent}")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    decimal: str.maketrans(f"{decimal}−dD", ".-ee", other + _GROUP_MARKS)
    for decimal, other in (".,", ",.")
}
# Over these characters, float() accepts just what the pattern does, and is far quicker.
_PLAIN = {decimal: re.compile(rf"[-+0-9eE{decimal}]*") for decimal in ".,"}


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return bool(_PATTERNS["."].fullmatch(cell) or _PATTERNS[","].fullmatch(cell))


class CellError(Exception):
    """The cell at a position of the grid is no finite number."""

    def __init__(self, row: int, column: int) -> None:
        self.row, self.column = row, column


def parse_grid(
    path: Path, grid: list[list[str]], lines: list[int], delimiter: str, decimal: str | None
) -> Array:
    """Convert the cells with the one decimal mark that fits them all."""
    if decimal is not None:
        return _parse(grid, decimal)
    readings, failures = {}, []
    for mark in ".,":
        try:
            readings[mark] = _parse(grid, mark)
        except CellError as failure:
            failures.append(failure)
    if not readings:  # The mark that reads further is taken to be the file's own.
        raise max(failures, key=lambda failure: (failure.row, failure.column))
    if len(readings) == 2:
        for i, j in np.argwhere(readings["."] != readings[","])[:1]:
            cell = grid[i][j]
            # Only spreadsheets put a point between thousands, and they then use ; or a tab.
            if "," in cell or delimiter in ";\t":
                raise FileError(
                    path,
                    f"{cell!r} may be {readings['.'][i, j]:.12g} or {readings[','][i, j]:.12g}; "
                    "pass --decimal . or --decimal ,",
                    lines[i],
                )
    return next(iter(readings.values()))


def _parse(grid: list[list[str]], decimal: str) -> Array:
    values = np.empty((len(grid), len(grid[0])))
    for i, cells in enumerate(grid):
        values[i] = _parse_row(cells, decimal)
        if not (finite := np.isfinite(values[i])).all():
            raise CellError(i, int(finite.argmin()))
    return values


def _parse_row(cells: list[str], decimal: str) -> list[float]:
    """The cells' values, with NaN for each that is no number."""
    if _PLAIN[decimal].fullmatch("".join(cells)):
        try:
            return [float(cell.replace(",", ".")) for cell in cells]
        except ValueError:
            pass
    pattern, to_plain = _PATTERNS[decimal], _TO_PLAIN[decimal]
    return [float(c.translate(to_plain)) if pattern.fullmatch(c) else np.nan for c in cells]
