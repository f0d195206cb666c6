"""From a table to sets: one, or many with a column that names them."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from conedist._files.names import unprotect
from conedist._files.sets import Array, ReadOptions, Sets
from conedist._files.tables.clues import counts_from
from conedist._files.tables.layout import find_table
from conedist._files.tables.lines import read_lines
from conedist._files.tables.roles import Roles, find_roles, refuse_axes
from conedist._files.tables.table import Table
from conedist._files.tables.values import ASK_ENCODING, numbers_in, vectors_in
from conedist._files.text import UNDECODED, plain_name
from conedist._input.names import Names, names_from
from conedist._input.spelling import exact
from conedist._system.errors import FileError, parsing

_FOREIGN = re.compile(r"(amb_space|_application|inequalities|equations|INEQUALITIES|EQUATIONS)\b")


def read_text(path: Path, options: ReadOptions) -> Sets:
    """CSV, TSV and plain text."""
    lines = read_lines(path, options)
    try:
        table = find_table(path, lines, options)
        if lines.rows[0].cells[0].startswith("%%MatrixMarket"):
            raise FileError(path, "is a Matrix Market file, which lists entries and not rows")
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
        values, headings = vectors_in(table, chief, roles.numbers, options), None
        if table.holds_matrices(chief):
            return _of_matrices(table, values, roles, options)
    else:
        values = numbers_in(table, roles.numbers, options)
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
    cells = [list(table.cells(j)) for j in roles.names]
    arrays = [values[_as_index(rows)] for rows in members.values()]
    sets = _described(arrays, members, table, roles, options)
    sets = replace(
        sets,
        coordinates=[headings] * len(members),
        generators=[
            _row_names([[c[i] for i in rows] for c in cells], table, roles, options)
            for rows in members.values()
        ],
        sources=sets.sources | ({} if headings is None else {"coordinates": "the header"}),
    )
    if options.columns and not (vectors or options.no_index):
        refuse_axes(table, roles, sets.rows(0).transposed(), options)
    return sets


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


def _as_index(rows: list[int]) -> slice | list[int]:
    """Rows that follow each other need no copy."""
    return slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else rows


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
    names = tuple(map(", ".join, zip(*(map(unprotect, cells) for cells in columns), strict=True)))
    if options.name_column is not None:
        return names
    if not names:
        return None
    if options.columns and counts_from(names, 1) and not table.heading(roles.names[0]):
        return ()  # R's default numbers
    return names_from(names)


def _texts(table: Table, column: int) -> list[str]:
    spellings: dict[str, str] = {}
    texts = []
    for row, cell in enumerate(table.cells(column)):
        if not cell or UNDECODED.search(cell):
            cause = ASK_ENCODING if cell else "is empty"
            raise table.error(f"{table.describe(column)} {cause}", row)
        text = unprotect(cell)  # An accent typed in two ways is still one name, as 1.0 is 1.
        key = exact(text) if text == cell else unicodedata.normalize("NFC", text)
        texts.append(spellings.setdefault(key, text))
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
