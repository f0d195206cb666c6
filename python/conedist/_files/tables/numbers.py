"""The cells of a table as numbers, with the one decimal mark that fits them all."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import numpy as np

from conedist._files.sets import Array, ReadOptions
from conedist._input.exact import rational
from conedist._input.numerals import fraction, plain
from conedist._system.errors import FileError

# Over these characters, float() accepts just what the pattern does, and is far quicker.
_PLAIN = {decimal: re.compile(rf"[-+0-9eE{decimal}]*") for decimal in ".,"}


class Stored(str):
    """A number that its file stores as one. No decimal mark bears on it."""

    @classmethod
    def text_of(cls, value: object) -> str:
        """Any cell of a typed file."""
        if isinstance(value, (int, float, Decimal)):
            return cls(str(int(value) if isinstance(value, bool) else value).removesuffix(".0"))
        return "" if value is None else str(value)


def rough_values(cells: Sequence[str]) -> Array:
    """The values with whichever decimal mark reads more of the cells, and NaN for the rest."""
    readings = (np.array(_parse_row(cells, mark)) for mark in ".,")
    return min(readings, key=lambda values: int(np.isnan(values).sum()))


class CellError(Exception):
    """The cell at a position of the grid is no finite number."""

    def __init__(self, row: int, column: int) -> None:
        self.row, self.column = row, column


def parse_grid(
    path: Path,
    grid: Sequence[Sequence[str]],
    lines: Sequence[int],
    delimiter: str,
    options: ReadOptions,
) -> Array:
    """Convert the cells with the one decimal mark that fits them all."""
    parse = _parse_exactly if options.exact else _parse
    if options.decimal is not None:
        return parse(grid, options.decimal)
    readings, failures = {}, []
    for mark in ".,":
        try:
            readings[mark] = parse(grid, mark)
        except CellError as failure:
            failures.append(failure)
    if not readings:  # The mark that reads further is taken to be the file's own.
        raise max(failures, key=lambda failure: (failure.row, failure.column))
    if len(readings) == 2:
        for i, j in np.argwhere(readings["."] != readings[","])[:1]:
            cell = grid[i][j]
            # Only spreadsheets put a point between thousands, and they then use ; or a tab.
            if "," in cell or delimiter in (";", "\t"):
                both = " or ".join(f"{_parse_row([cell], mark)[0]:.12g}" for mark in ".,")
                cause = f"{cell!r} may be {both}; pass --decimal . or --decimal ,"
                raise FileError(path, cause, lines[i])
    return next(iter(readings.values()))


def _parse(grid: Sequence[Sequence[str]], decimal: str) -> Array:
    values = np.empty((len(grid), len(grid[0])))
    for i, cells in enumerate(grid):
        values[i] = _parse_row(cells, decimal)
        if not (finite := np.isfinite(values[i])).all():
            raise CellError(i, int(finite.argmin()))
    return values


def _parse_exactly(grid: Sequence[Sequence[str]], decimal: str) -> Array:
    values = np.empty((len(grid), len(grid[0])), object)
    for i, cells in enumerate(grid):
        for j, cell in enumerate(cells):
            try:
                text = _plain(cell, decimal)
                values[i, j] = rational(Decimal(text) if text else fraction(cell))
            except (ValueError, ArithmeticError):
                raise CellError(i, j) from None
    return values


def _parse_row(cells: Sequence[str], decimal: str) -> list[float]:
    """The cells' values, with NaN for each that is no number."""
    if _PLAIN[decimal].fullmatch("".join(cells)):
        try:
            return [float(cell.replace(",", ".")) for cell in cells]
        except ValueError:
            pass
    return [float(text) if (text := _plain(c, decimal)) else _nearest(c) for c in cells]


def _plain(cell: str, decimal: str) -> str:
    return cell if isinstance(cell, Stored) else plain(cell, decimal)


def _nearest(cell: str) -> float:
    try:
        return float(fraction(cell))
    except OverflowError:
        return math.inf
