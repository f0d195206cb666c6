"""The numbers in the columns that were chosen, or the cause of a cell that holds none."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from conedist._files.arrays.padding import is_mask
from conedist._files.sets import Array, ReadOptions
from conedist._files.tables.bulk import HEAD_LINES, Bulk
from conedist._files.tables.numbers import CellError, parse_grid
from conedist._files.tables.roles import advice_on
from conedist._files.tables.table import Table
from conedist._files.tables.vectors import entries_of, is_value
from conedist._files.text import UNDECODED
from conedist._input.exact import joined, rationals
from conedist._input.numerals import DECIMALS, is_number

ASK_ENCODING = "is not UTF-8; pass the file's code page, such as --encoding cp1252"
# No number is written as 05, so 0,05 in a comma-separated file suggests a decimal comma.
_SPLIT_NUMBER = re.compile(r"(?:^|;)(-?\d+);(0\d+)(?:;|$)")
_LEADING_ZERO = re.compile(r',[\s"]*0\d')

_Grid = list[Sequence[str]]


def numbers_in(table: Table, columns: list[int], options: ReadOptions) -> Array:
    typed = {j: c for j in columns if isinstance(c := table.columns[j], np.ndarray)}
    if not typed:
        return _parsed(table, columns, options)
    _finite(table, np.column_stack(list(typed.values())), list(typed))
    if spelt := [j for j in columns if j not in typed]:
        typed |= dict(zip(spelt, _parsed(table, spelt, options).T, strict=True))
    parts = [typed[j] for j in columns]
    values = joined(np.column_stack, parts) if options.exact else np.column_stack(parts)
    return rationals(values) if values.dtype == object else values


def _parsed(table: Table, columns: list[int], options: ReadOptions) -> Array:
    bulk = table.bulk
    first = slice(-len(bulk) if bulk else None)
    grid: _Grid = list(zip(*(table.cells(j, first) for j in columns), strict=True))
    values = _with_bulk(table, bulk, grid, columns, options) if bulk else None
    if values is None:
        grid += [_picked(bulk, i, columns) for i in range(len(bulk))] if bulk else []
        try:
            values = parse_grid(table.path, grid, table.lines, table.delimiter, options)
        except CellError as error:
            cause = _explain(table, error.row, columns[error.column], options)
            raise table.error(cause, error.row) from None
    if table.delimiter == "," and options.delimiter is None:
        later = _padded_with_zeros(bulk, columns) if bulk and len(grid) < len(values) else {}
        for i, cells in chain(enumerate(grid), later.items()):
            if split := _SPLIT_NUMBER.search(";".join(cells)):
                cause = f"'{split[1]},{split[2]}' may be one number or two"
                hint = "pass --delimiter , for two, or --delimiter ';' for one number a line"
                raise table.error(f"{cause}; {hint}", i)
    return values


def _picked(bulk: Bulk, i: int, columns: list[int]) -> list[str]:
    cells = bulk.row(i)
    return [cells[j] if j < len(cells) else "" for j in columns]


def _with_bulk(
    table: Table, bulk: Bulk, first: _Grid, columns: list[int], options: ReadOptions
) -> Array | None:
    """The numbers, if the bulk has them, and was read with the only mark that can be meant."""
    mark = bulk.decimal
    if not bulk.places.keys() >= set(columns) or options.decimal not in (None, mark):
        return None
    try:
        values = parse_grid(table.path, first, table.lines, "", replace(options, decimal=mark))
    except CellError:
        return None
    commas = mark == "," or any("," in "".join(cells) for cells in first)
    if options.decimal is None and (commas or table.delimiter in ";\t"):
        rest = (_picked(bulk, i, columns) for i, text in enumerate(bulk.texts) if mark in text)
        marked = (
            cell for cells in chain(first, rest) for cell in cells if "." in cell or "," in cell
        )
        fits = map(DECIMALS[".,".replace(mark, "")].fullmatch, marked)
        if next(fits, None) and all(fits):
            return None
    return bulk.under(values, columns)


def _padded_with_zeros(bulk: Bulk, columns: list[int]) -> dict[int, Sequence[str]]:
    """The rows that may have a whole number such as 05 after another, counted from the end."""
    rows = bulk.matrix[HEAD_LINES:]
    blocks = np.array_split(rows, rows.size // 2**15 + 1)  # They stay in the cache.
    wholes = np.concatenate([np.count_nonzero(np.rint(block) == block, 1) for block in blocks])
    found = (i for i in np.flatnonzero(wholes > 1).tolist() if _LEADING_ZERO.search(bulk.texts[i]))
    return {i - len(bulk): _picked(bulk, i, columns) for i in found}


def _finite(table: Table, values: Array, columns: Sequence[int]) -> Array:
    for row, at in np.argwhere(~np.isfinite(values))[:1]:
        raise table.error(f"{table.describe(columns[at])} is empty, NaN or infinite", row)
    return values


def vectors_in(table: Table, column: int, free: list[int], options: ReadOptions) -> Array:
    place = table.describe(column)
    if others := [j for j in free if j != column]:
        drop = " ".join(f"--drop-column {j + 1}" for j in others)
        advice = advice_on(table, others[0], options) if len(others) == 1 else f"pass {drop}"
        if any(is_mask(table.title(j)) for j in others) and not table.holds_matrices(column):
            advice = f"delete the rows that are padding, and then {advice}"
        cause = f"{place} holds whole vectors, so {table.describe(others[0])} has no place"
        raise table.error(f"{cause}; to use those vectors, {advice}", 0)
    cells = table.columns[column]
    if isinstance(cells, np.ndarray):
        return cells if cells.ndim == 1 else _finite(table, cells, [column] * cells.shape[1])
    grid: list[list[str]] = []
    for i, cell in enumerate(cells):
        if "..." in cell:
            cause = 'was cut short with "..." when it was written; write it again as a list'
            raise table.error(f"the vector in {place} {cause}", i)
        grid.append(entries_of(cell) or [])
        if not grid[i]:
            raise table.error(f"{place}: {cell[:40]!r} is not a vector", i)
        if len(grid[i]) != len(grid[0]):
            raise table.error(f"{place} has {len(grid[i])} entries, and {len(grid[0])} above", i)
    try:
        return parse_grid(table.path, grid, table.lines, "", options)
    except CellError as error:
        entry = f"entry {error.column + 1}, {grid[error.row][error.column][:40]!r},"
        raise table.error(f"{place}: {entry} is not a finite number", error.row) from None


def _explain(table: Table, row: int, column: int, options: ReadOptions) -> str:
    cells = table.cells(column)
    cell, place = cells[row], table.describe(column)
    line = (table.cells(j, slice(row, row + 1))[0] for j in range(len(table.columns)))
    hint = ""
    if row == 0 and table.header is None:
        hint = "; if this line is a header, pass --header yes, and if it is a title, --skip-rows"
        hint += f" {table.lines[0]}"
    if UNDECODED.search(cell):
        return f"{place} {ASK_ENCODING}"
    if is_number(cell):
        return f"{place}: {cell[:40]!r} is too large, or has another decimal mark than the rest"
    if not hint and any(map(is_number, cells)) and not any(map(is_value, line)):
        hint = "; the line holds no numbers, so if it gives units or more headings, delete it"
    elif cell and 2 * sum(map(is_number, cells)) < len(cells):
        hint = f"; for a column of text, {advice_on(table, column, options)}"
        hint += "; for numbers, check --delimiter" if table.delimiter else ""
    return (
        f"{place}: {cell[:40]!r} is not a finite number{hint}"
        if cell
        else f"{place} is empty{hint}"
    )
