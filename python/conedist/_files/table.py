"""CSV, TSV and plain text: one set, or many with a column that names them."""

import re
import unicodedata
from pathlib import Path

from conedist._files.layout import Roles, Table, find_roles, find_table
from conedist._files.names import SUMMARIES, unprotect
from conedist._files.numbers import CellError, is_number, parse_grid
from conedist._files.sets import Array, ReadOptions, Sets
from conedist._files.text import read_rows
from conedist._system.errors import FileError

_UNDECODED = re.compile("[\udc80-\udcff]")
_ASK_ENCODING = "is not UTF-8; pass the file's code page, such as --encoding cp1252"
# No number is written as 05, so 0,05 in a comma-separated file suggests a decimal comma.
_SPLIT_NUMBER = re.compile(r"(?:^|;)(-?\d+);(0\d+)(?:;|$)")


def read_table(path: Path, options: ReadOptions) -> Sets:
    rows, delimiter = read_rows(path, options)
    table = find_table(path, rows, delimiter, options)
    roles = find_roles(table, options)
    _check_last_row(table, roles)
    values = _coordinates(table, roles.coordinates, delimiter, options)
    names = [path.stem] * len(values) if roles.sets is None else _texts(table, roles.sets)
    members: dict[str, list[int]] = {}
    for i, name in enumerate(names):
        members.setdefault(name, []).append(i)
    labels = None if roles.labels is None else _set_labels(table, roles.labels, members)
    headings = None
    if table.header and not options.columns:
        headings = [table.header[j].lower() for j in roles.coordinates]
    return Sets([values[indices] for indices in members.values()], list(members), labels, headings)


def _check_last_row(table: Table, roles: Roles) -> None:
    last = table.rows[-1]
    for i in set(range(len(last.cells))).difference(roles.coordinates, [roles.labels]):
        cell = last.cells[i]
        if cell.lower() in SUMMARIES and table.column(i).count(cell) == 1:
            cause = f'{cell!r} looks like a summary; delete the line, or write ="{cell}" for a name'
            raise FileError(table.path, cause, last.line)


def _coordinates(table: Table, columns: list[int], delimiter: str, options: ReadOptions) -> Array:
    grid = [[row.cells[j] for j in columns] for row in table.rows]
    lines = [row.line for row in table.rows]
    try:
        values = parse_grid(table.path, grid, lines, delimiter, options.decimal)
    except CellError as error:
        cause = _explain(table, error.row, columns[error.column])
        raise FileError(table.path, cause, lines[error.row]) from None
    if delimiter == "," and options.delimiter is None:
        for line, cells in zip(lines, grid, strict=True):
            if split := _SPLIT_NUMBER.search(";".join(cells)):
                cause = f"'{split[1]},{split[2]}' may be one number or two"
                hint = "pass --delimiter , for two, or --delimiter ';' for one number a line"
                raise FileError(table.path, f"{cause}; {hint}", line)
    return values


def _explain(table: Table, row: int, column: int) -> str:
    cells = table.column(column)
    cell, place = cells[row], table.describe(column)
    hint = ""
    if row == 0 and table.header is None:
        hint = "; if this line is a header or a title, pass --header yes or --skip-rows"
    if not cell:
        return f"{place} is empty{hint}"
    if _UNDECODED.search(cell):
        return f"{place} {_ASK_ENCODING}"
    if is_number(cell):
        return f"{place}: {cell[:40]!r} is too large, or has another decimal mark than the rest"
    if not any(map(is_number, cells)):
        flags = (f"--{flag}-column {column + 1}" for flag in ("set", "label", "drop"))
        hint = "; for a column of text pass {}, {} or {}, or else check --delimiter".format(*flags)
    return f"{place}: {cell[:40]!r} is not a finite number{hint}"


def _texts(table: Table, column: int) -> list[str]:
    spellings: dict[str, str] = {}
    texts = []
    for row in table.rows:
        cell = row.cells[column]
        if not cell or _UNDECODED.search(cell):
            cause = _ASK_ENCODING if cell else "is empty"
            raise FileError(table.path, f"{table.describe(column)} {cause}", row.line)
        text = unprotect(cell)  # An accent typed in two ways is still one name.
        texts.append(spellings.setdefault(unicodedata.normalize("NFC", text), text))
    return texts


def _set_labels(table: Table, column: int, members: dict[str, list[int]]) -> list[str]:
    labels = _texts(table, column)
    for name, (first, *others) in members.items():
        for i in others:
            if labels[i] != labels[first]:
                raise FileError(
                    table.path,
                    f"set {name!r} has the labels {labels[first]!r} and {labels[i]!r}; "
                    "give each set its own name, in the column that --set-column selects",
                    table.rows[i].line,
                )
    return [labels[indices[0]] for indices in members.values()]
