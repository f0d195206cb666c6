"""From a table to sets: one, or many with a column that names them."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.arrays.padding import is_mask
from conedist._files.names import unprotect
from conedist._files.sets import Array, ReadOptions, Sets
from conedist._files.tables.clues import counts_from
from conedist._files.tables.layout import find_table
from conedist._files.tables.lines import read_lines
from conedist._files.tables.numbers import CellError, is_number, parse_grid
from conedist._files.tables.roles import Roles, advice_on, find_roles
from conedist._files.tables.table import Table
from conedist._files.tables.vectors import entries_of, is_value
from conedist._files.text import UNDECODED, plain_name
from conedist._input.exact import joined, rationals
from conedist._input.names import Names, names_from
from conedist._system.errors import FileError, parsing

_ASK_ENCODING = "is not UTF-8; pass the file's code page, such as --encoding cp1252"
# No number is written as 05, so 0,05 in a comma-separated file suggests a decimal comma.
_SPLIT_NUMBER = re.compile(r"(?:^|;)(-?\d+);(0\d+)(?:;|$)")
_FOREIGN = re.compile(r"(amb_space|_application|inequalities|equations|INEQUALITIES|EQUATIONS)\b")


def read_text(path: Path, options: ReadOptions) -> Sets:
    """CSV, TSV and plain text."""
    lines = read_lines(path, options)
    try:
        table = find_table(path, lines, options)
        sets = sets_in(table, plain_name(path).stem, options)
    except FileError:
        # The usual advice would merge its sections, or take its inequalities for generators.
        for row in (r for r in lines.rows if len(r.cells) < 3 and _FOREIGN.match(r.cells[0])):
            cause = f"{row.cells[0]!r} marks a file of polymake or Normaliz, which has no reader"
            raise FileError(path, f"{cause}; write it as .ine or .ext", row.line) from None
        raise
    if table.header is None and not options.columns and len(lines.comment) == sets.dimension:
        return replace(sets, commented={lines.comment: path})
    return sets


def sets_in(table: Table, name: str, options: ReadOptions) -> Sets:
    """The sets with their rows and columns as they stand. `name` is that of a single set."""
    roles = find_roles(table, options)
    if vectors := [j for j in roles.numbers if table.holds_vectors(j)]:
        chief = max(vectors, key=lambda j: (table.holds_matrices(j), j))
        values, headings = _vectors(table, chief, roles.numbers, options), None
        if table.holds_matrices(chief):
            return _of_matrices(table, values, roles, options)
    else:
        values = _numbers(table, roles.numbers, options)
        headings = (
            names_from(unprotect(table.header[j]) for j in roles.numbers) if table.header else None
        )
    members = _members([name] * len(values) if roles.sets is None else _texts(table, roles.sets))
    if options.columns and roles.sets is not None and len(members) == len(values):
        advice = (
            "leave out --set-column"
            if options.set_column
            else f"pass --name-column {roles.sets + 1}"
        )
        raise FileError(
            table.path,
            f"{table.describe(roles.sets)} makes each row a set, which with --columns has a single"
            f" coordinate; if it names the coordinates, {advice}, and if each row is a generator,"
            " leave out --columns",
        )
    cells = [table.cells(j) for j in roles.names]
    sets = _described([values[rows] for rows in members.values()], members, table, roles, options)
    return replace(
        sets,
        coordinates=[headings] * len(members),
        generators=[
            _row_names([[c[i] for i in rows] for c in cells], table, roles, options)
            for rows in members.values()
        ],
        sources=sets.sources | ({} if headings is None else {"coordinates": "the header"}),
    )


def _of_matrices(table: Table, matrices: Array, roles: Roles, options: ReadOptions) -> Sets:
    """Each row holds a set, so what would name the rows names the sets."""
    distinct = [j for j in roles.names if len(set(table.cells(j))) == len(matrices)]
    naming = distinct[:1] if roles.sets is None else [roles.sets]
    owners = _texts(table, naming[0]) if naming else list(map(str, range(len(matrices))))
    members = _members(owners)
    join: Any = np.hstack if options.columns else np.vstack
    with parsing(table.path, "sets of equally long vectors"):
        arrays = [join(list(matrices[rows])) for rows in members.values()]
    roles = replace(roles, sets=next(iter(naming), None), names=[])
    return _described(arrays, members, table, roles, options)


def _members(owners: list[str]) -> dict[str, list[int]]:
    members: dict[str, list[int]] = {}
    for i, owner in enumerate(owners):
        members.setdefault(owner, []).append(i)
    return members


def _described(
    arrays: list[Array],
    members: dict[str, list[int]],
    table: Table,
    roles: Roles,
    options: ReadOptions,
) -> Sets:
    """The sets with their labels, and with what became of each column."""
    labels = None if roles.labels is None else _set_labels(table, roles.labels, members, options)
    naming: dict[str, Sequence[int | None]]
    naming = {"generators": roles.names, "sets": [roles.sets], "labels": [roles.labels]}
    naming["numbers"] = roles.numbers[:1] * table.holds_vectors(roles.numbers[0])
    sources = {
        role: " and ".join(table.describe(j) for j in columns if j is not None)
        for role, columns in naming.items()
    }
    used = {*roles.numbers, *roles.names, roles.sets, roles.labels, *table.spent}
    unused = [table.describe(j) for j in range(len(table.columns)) if j not in used]
    return Sets(
        arrays,
        list(members),
        labels,
        not_dropped=roles.not_dropped,
        sources={role: source for role, source in sources.items() if source},
        left_out=(*unused, *table.left_out),
    )


def _row_names(
    columns: list[list[str]], table: Table, roles: Roles, options: ReadOptions
) -> Names | None:
    names = tuple(", ".join(map(unprotect, cells)) for cells in zip(*columns, strict=True))
    if options.name_column is not None:
        return names
    if not names:
        return None
    if options.columns and counts_from(names, 1) and not table.heading(roles.names[0]):
        return ()  # R's default numbers
    return names_from(names)


def _numbers(table: Table, columns: list[int], options: ReadOptions) -> Array:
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
    grid = list(zip(*map(table.cells, columns), strict=True))
    try:
        values = parse_grid(table.path, grid, table.lines, table.delimiter, options)
    except CellError as error:
        raise table.error(
            _explain(table, error.row, columns[error.column], options), error.row
        ) from None
    if table.delimiter == "," and options.delimiter is None:
        for i, cells in enumerate(grid):
            if split := _SPLIT_NUMBER.search(";".join(cells)):
                cause = f"'{split[1]},{split[2]}' may be one number or two"
                hint = "pass --delimiter , for two, or --delimiter ';' for one number a line"
                raise table.error(f"{cause}; {hint}", i)
    return values


def _finite(table: Table, values: Array, columns: Sequence[int]) -> Array:
    for row, at in np.argwhere(~np.isfinite(values))[:1]:
        raise table.error(f"{table.describe(columns[at])} is empty, NaN or infinite", row)
    return values


def _vectors(table: Table, column: int, free: list[int], options: ReadOptions) -> Array:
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
        return f"{place} {_ASK_ENCODING}"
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


def _texts(table: Table, column: int) -> list[str]:
    spellings: dict[str, str] = {}
    texts = []
    for row, cell in enumerate(table.cells(column)):
        if not cell or UNDECODED.search(cell):
            cause = _ASK_ENCODING if cell else "is empty"
            raise table.error(f"{table.describe(column)} {cause}", row)
        text = unprotect(cell)  # An accent typed in two ways is still one name.
        texts.append(spellings.setdefault(unicodedata.normalize("NFC", text), text))
    alike: dict[str, str] = {}
    for text in spellings.values():
        first = alike.setdefault(unicodedata.normalize("NFKC", text).casefold().rstrip("."), text)
        if first != text:
            cause = f"{table.describe(column)} has {first[:40]!r} and {text[:40]!r}"
            warnings.warn(f"{table.path}: {cause}, which are taken to differ", stacklevel=2)
            break
    return texts


def _set_labels(
    table: Table, column: int, members: dict[str, list[int]], options: ReadOptions
) -> list[str]:
    labels = _texts(table, column)
    advice = f"if each label is one set, pass --set-column {column + 1} --label-column {column + 1}"
    advice += "; otherwise give each set its own name, in a column headed 'set'"
    if options.columns and len(set(labels)) == len(labels):
        advice = f"if they name the coordinates, pass --name-column {column + 1}"
        advice += " and leave out --label-column" if options.label_column else ""
    for name, (first, *others) in members.items():
        for i in others:
            if labels[i] != labels[first]:
                cause = f"set {name!r} has the labels {labels[first]!r} and {labels[i]!r}"
                raise table.error(f"{cause}; {advice}", i)
    return [labels[indices[0]] for indices in members.values()]
